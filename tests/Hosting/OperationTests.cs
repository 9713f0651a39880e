using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using ViRealtime.Hosting;
using ViRealtime.Hosting.Routes;

namespace ViRealtime.Tests.Hosting;

public sealed class OperationTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task A_what_if_builds_on_the_updates_so_far_and_is_not_kept()
    {
        using Service service = await Service.StartAsync(Village.Write(_scratch));
        async Task<double> FirstFlow(string change)
        {
            JsonNode trial = await service.PostAsync("v1/models/village/what-if", $$"""{"set":[{{change}}]}""");
            return (double)trial["links"][0]["flow"];
        }

        Assert.Equal(100, await FirstFlow("""{"link":3,"closed":true}"""), 1e-6);
        await service.PostAsync("v1/models/village/updates?wait=true", """{"set":[{"demandFactor":2}]}""");
        Assert.Equal(220, await FirstFlow("""{"origin":1,"demandFactor":2}"""), 1e-6);
        await service.PostAsync("v1/models/village/what-if", """{"set":[{"link":9,"closed":true}]}""", HttpStatusCode.BadRequest);
        JsonNode solution = await service.GetAsync("v1/models/village/solution?format=columns");
        Assert.Equal((1, 120), ((int)solution["sequence"], Math.Round((double)solution["links"]["flow"][0])));
    }

    [Fact]
    public async Task Metrics_count_what_happened_and_pass_promtool()
    {
        string promtool = Tool.Find("promtool");
        string tally = Tally.Write(_scratch);
        string oddlyNamed = _scratch.Write("a \"b\\.json", File.ReadAllText(tally));
        using Service service = await Service.StartAsync(oddlyNamed, tally);
        await service.PostAsync($"{Tally.Route}/updates?wait=true", Tally.Update(0, 1));
        await service.PostAsync($"{Tally.Route}/updates", "{}", HttpStatusCode.BadRequest);
        string text = "";
        await Eventually.True(async () =>
        {
            text = await service.Http.GetStringAsync("metrics");
            return text.Contains("update_latency_seconds_count");
        });
        string[] gauges = ["solution_gap", "solution_age_seconds", "queue_depth"];
        Assert.All(gauges, name => Assert.Contains($"\nvirealtime_{name}{{", text));
        Assert.Matches(@"virealtime_updates_total\{.*model=""tally"".*outcome=""accepted""\} 1\b", text);
        Assert.Matches(@"virealtime_updates_total\{.*model=""tally"".*outcome=""rejected""\} 1\b", text);
        Assert.Matches(@"virealtime_update_latency_seconds_count\{.*model=""tally"".*\} 1\b", text);

        using var check = Process.Start(new ProcessStartInfo(promtool, ["check", "metrics"])
        {
            RedirectStandardInput = true,
            RedirectStandardError = true,
        });
        await check.StandardInput.WriteAsync(text);
        check.StandardInput.Close();
        Assert.Equal("", (await check.StandardError.ReadToEndAsync()).Trim());
        await check.WaitForExitAsync();
        Assert.Equal(0, check.ExitCode);
    }

    [Fact]
    public async Task The_health_routes_answer_HEAD_and_every_log_line_has_its_time()
    {
        using Service service = await Service.StartAsync(Tally.Write(_scratch));
        foreach (string route in (string[])["healthz", "readyz"])
            Assert.Equal(HttpStatusCode.OK, (await service.Http.SendAsync(new(HttpMethod.Head, route))).StatusCode);
        await service.StopAsync();
        Assert.All(service.Log.Trim().Split('\n'), line => Assert.Matches(@"^\d{4}-\d\d-\d\dT[\d:.]{12}Z info: ", line));
    }

    [Fact]
    public async Task A_port_or_a_state_that_is_in_use_gives_a_code_on_which_systemd_tries_again()
    {
        string[] arguments = [Tally.Write(_scratch), "--state", _scratch["state"]];
        using Service first = await Service.StartAsync(arguments);
        ProgramRun samePort = Virealtime.Run("serve", arguments[0], "--urls", first.Http.BaseAddress.ToString());
        ProgramRun sameState = Virealtime.Run(Service.StartInfo(arguments));
        Assert.Equal((3, 3), (samePort.Code, sameState.Code));
        Assert.Contains("already in use", samePort.Error);
        Assert.Contains("another process is using this state", sameState.Error);
        Assert.Contains("RestartPreventExitStatus=2\n", File.ReadAllText($"{Folders.Repository}/deploy/virealtime.service"));
    }

    [Fact]
    public void The_API_description_lists_exactly_the_routes_there_are()
    {
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore();
        builder.Services.AddRoutingCore().AddViRealtime();
        using WebApplication app = builder.Build();
        app.MapViRealtime();

        // A route that answers any method is described as GET.
        IEnumerable<string> mapped =
            from source in ((IEndpointRouteBuilder)app).DataSources
            from route in source.Endpoints.Cast<RouteEndpoint>()
            from method in route.Metadata.GetMetadata<HttpMethodMetadata>()?.HttpMethods ?? ["GET"]
            select $"{method} {route.RoutePattern.RawText}";
        JsonNode description = JsonNode.Parse(ApiDescription.Json);
        IEnumerable<string> described =
            from path in description["paths"].AsObject()
            from entry in path.Value.AsObject()
            where entry.Key != "parameters"
            select $"{entry.Key.ToUpperInvariant()} {path.Key}";
        Assert.Equal(described.Order(), mapped.Order());
    }

    [Theory]
    [InlineData("""{"ViRealtime":{"Modles":[]}}""", "Modles")]
    [InlineData("""{"ViRealtime":{"Models":[{"Path":"tally.json","Tolerence":1}]}}""", "Tolerence")]
    [InlineData("""{"ViRealtime":{"Models":[{"Path":"tally.json","DeadlineMs":"soon"}]}}""", "DeadlineMs")]
    [InlineData("""{"ViRealtime":{"Models":[{"Path":"tally.json","Threads":0}]}}""", "threads must be")]
    [InlineData("""{"ViRealtime":{"Models":[{"Name":"x"}]}}""", "Models:0: Path is missing")]
    [InlineData(
        """{"ViRealtime":{"Models":[{"Path":"tally.json","Feeds":[{"Url":"ftp://x"}]}]}}""", "Models:0:Feeds:0: Url must")]
    [InlineData("""{"ViRealtime":{"Models":[{"Path":"tally.json"}],"Mqtt":{"Url":"broker"}}}""", "mqtt://HOST:PORT")]
    [InlineData("""{"State":"s","ViRealtime":{"Models":[{"Path":"tally.json"}]}}""", "State belongs under ViRealtime")]
    [InlineData("""{"ViRealtim":{"Models":[{"Path":"tally.json"}]}}""", "the section 'ViRealtim' is unknown")]
    [InlineData("""{"ViRealtime":{}}""", "lists no model")]
    [InlineData("""{"ViRealtime":""", "config.json")]
    public void A_wrong_configuration_is_refused_at_start(string config, string reason)
    {
        Tally.Write(_scratch);
        Virealtime.Run(Service.StartInfo("--config", _scratch.Write("config.json", config))).IsRefused(reason);
    }

    [Fact]
    public async Task The_sample_configuration_runs_and_logs_can_be_JSON()
    {
        ProcessStartInfo info = Service.StartInfo("--config", Folders.Sample("config.json"), "--state", _scratch["state"]);
        info.Environment["Logging__Console__FormatterName"] = "json";
        using Service service = await Service.StartAsync(info);
        await service.GetAsync("v1/models/power?sequence=6");
        static bool IsJsonOfCity(string line) =>
            line.StartsWith('{') && (string)JsonNode.Parse(line)["State"]?["Model"] == "city";
        await Eventually.True(() => service.Log.Split('\n').Any(IsJsonOfCity));
    }

    [Fact]
    public async Task Systemd_is_told_when_the_service_is_ready()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "systemd needs Linux.");
        using var socket = new Socket(AddressFamily.Unix, SocketType.Dgram, ProtocolType.Unspecified);
        socket.Bind(new UnixDomainSocketEndPoint(_scratch["notify"]));
        ProcessStartInfo plain = Service.StartInfo(Tally.Write(_scratch));

        // .NET knows systemd by the name of the parent process.
        string parent = File.CreateSymbolicLink(_scratch["systemd"], Tool.Find("bash")).FullName;
        string[] asChild = ["-c", "\"$@\"; exit", "-", plain.FileName, .. plain.ArgumentList];
        using Service service = await Service.StartAsync(new ProcessStartInfo(parent, asChild)
        {
            RedirectStandardError = true,
            RedirectStandardOutput = true,
            Environment = { ["NOTIFY_SOCKET"] = _scratch["notify"] },
        });
        var message = new byte[100];
        int length = await socket.ReceiveAsync(message).WaitAsync(TimeSpan.FromSeconds(20));
        Assert.Equal("READY=1", Encoding.ASCII.GetString(message, 0, length));
    }

    [Fact]
    public async Task The_embedding_sample_runs_with_its_own_feed_and_route()
    {
        string configuration = new DirectoryInfo(AppContext.BaseDirectory).Name == "debug" ? "Debug" : "Release";
        string program = Path.Combine(Folders.Repository, "samples/embedded/bin", configuration, "net10.0/Embedded.dll");
        var info = new ProcessStartInfo("dotnet", [program, "--urls", "http://127.0.0.1:0"])
        {
            RedirectStandardError = true,
            RedirectStandardOutput = true,
            WorkingDirectory = _scratch.Root,
        };
        using Service app = await Service.StartAsync(info, "/engine/");
        await app.GetAsync("v1/models/isles?sequence=2");
        Assert.Equal(4, (await app.GetAsync("/prices"))["prices"].AsArray().Count);
        JsonNode closed = await app.PostAsync("/bridge?closed=true", "");
        Assert.Equal([0, 5000], closed["flows"].AsArray().Select(flow => (double)flow));
        Assert.Contains("virealtime_feed_up", await app.Http.GetStringAsync("metrics"));
    }
}
