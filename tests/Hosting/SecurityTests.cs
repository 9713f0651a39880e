using System.Diagnostics;
using System.Net;
using System.Text.Json.Nodes;
using ViRealtime.Hosting.Routes;

namespace ViRealtime.Tests.Hosting;

public sealed class SecurityTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("http://0.0.0.0:0")]
    [InlineData("http://127.0.0.1:0;http://*:0")]
    public void Beyond_loopback_it_does_not_start_without_a_token(string urls)
    {
        Virealtime.Run("serve", Tally.Write(_scratch), "--urls", urls).IsRefused("VIREALTIME_TOKEN");
        string config = _scratch.Write("config.json", """{"Kestrel":{"Endpoints":{"All":{"Url":"http://0.0.0.0:0"}}}}""");
        Virealtime.Run("serve", Tally.Write(_scratch), "--config", config).IsRefused("VIREALTIME_TOKEN");
    }

    [Fact]
    public async Task Told_to_run_open_it_answers_to_any_name_but_not_to_other_origins()
    {
        ProcessStartInfo info = Virealtime.StartInfo("serve", Tally.Write(_scratch), "--urls", "http://0.0.0.0:0", "--open");
        using Service service = await Service.StartAsync(info);
        Assert.Equal(HttpStatusCode.OK, await StatusAsync(service, "v1/models", "Host", "edge.example"));
        Assert.Equal(HttpStatusCode.Forbidden, await StatusAsync(service, "v1/models", "Origin", "http://other.example"));
    }

    [Fact]
    public async Task With_a_token_all_but_health_and_the_dashboard_need_it()
    {
        ProcessStartInfo info = Service.StartInfo(Tally.Write(_scratch));
        info.Environment["VIREALTIME_TOKEN"] = "sesame";
        using Service service = await Service.StartAsync(info);
        foreach ((string path, JsonNode methods) in JsonNode.Parse(ApiDescription.Json)["paths"].AsObject())
        {
            string route = path.Replace("{name}", "tally");
            string? body = methods["post"] is null ? null : Tally.Update(0, 1);
            HttpMethod? method = methods["delete"] is null ? null : HttpMethod.Delete;
            HttpStatusCode expected = path is "/" or "/healthz" or "/readyz" ? HttpStatusCode.OK : HttpStatusCode.Unauthorized;
            Assert.Equal(expected, await StatusAsync(service, route, "Accept", "*/*", body, method));
            Assert.Equal(expected, await StatusAsync(service, route, "Authorization", "Bearer sesam", body, method));

            // The model is not a road network.
            int allowed = Path.GetFileName(path) switch
            {
                "skims" or "routes" or "select-link" or "select-link-flows" or "multipliers" => 400,
                "updates" or "set-aside" => 202,
                "{overlay}" => 404,
                _ => 200,
            };
            Assert.Equal(allowed, (int)await StatusAsync(service, route, "Authorization", "Bearer sesame", body, method));
        }
    }

    [Theory]
    [InlineData("Origin", "http://other.example")]
    [InlineData("Origin", "http://127.0.0.1:1")]
    [InlineData("Origin", "null")]
    [InlineData("Sec-Fetch-Site", "cross-site")]
    [InlineData("Host", "rebound.example")]
    public async Task A_page_from_elsewhere_can_neither_post_nor_read(string header, string value)
    {
        using Service service = await Service.StartAsync(Tally.Write(_scratch));
        string update = Tally.Update(0, 1);
        Assert.Equal(HttpStatusCode.Forbidden, await StatusAsync(service, $"{Tally.Route}/updates", header, value, update));
        Assert.Equal(HttpStatusCode.Forbidden, await StatusAsync(service, $"{Tally.Route}/solution", header, value));
        Assert.Equal(1, (int)(await service.PostAsync($"{Tally.Route}/updates?wait=true", Tally.Update(0, 2)))["sequence"]);
    }

    [Fact]
    public async Task Size_nesting_and_the_number_of_changes_are_limited()
    {
        using Service service = await Service.StartAsync(Tally.Write(_scratch));
        async Task Refuses(string body, HttpStatusCode status, string reason) =>
            Assert.Contains(reason, (string)(await service.PostAsync($"{Tally.Route}/updates", body, status))["detail"]);
        await Refuses(Tally.Update(0, 1).PadRight((4 << 20) + 1), HttpStatusCode.RequestEntityTooLarge, "4 MiB");
        await Refuses($"{{\"set\":{new string('[', 1000)}", HttpStatusCode.BadRequest, "depth of 32");
        string tooManyChanges = string.Join(',', Enumerable.Repeat("{}", 100_001));
        await Refuses($"{{\"set\":[{tooManyChanges}]}}", HttpStatusCode.BadRequest, "limit of 100000");
        await Refuses(Tally.Update(0, 1, new string('x', 257)), HttpStatusCode.BadRequest, "256 characters");
    }

    private static async Task<HttpStatusCode> StatusAsync(
        Service service, string route, string header, string value, string? body = null, HttpMethod? method = null)
    {
        using var request = new HttpRequestMessage(method ?? (body is null ? HttpMethod.Get : HttpMethod.Post), route);
        request.Content = body is null ? null : new StringContent(body);
        request.Headers.TryAddWithoutValidation(header, value);
        using HttpResponseMessage response = await service.Http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
        return response.StatusCode;
    }
}
