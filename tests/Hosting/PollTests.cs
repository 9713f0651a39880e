using System.Diagnostics;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Time.Testing;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Feeds;
using ViRealtime.Hosting;

namespace ViRealtime.Tests.Hosting;

public sealed class PollTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task Nothing_old_is_applied_again_after_a_blip_a_longer_body_or_a_new_URL()
    {
        string body = Tally.Update(0, 1);
        await using var source = new WebSource(body);
        using (Service service = await StartAsync(Feed($"{source.Url}/first")))
        {
            await Tally.ReadAsync(service, 1);
            await service.UpdateAsync("tally", Tally.Update(0, 2));
            (string Body, int Status)[] blips = [("", 204), ("[]", 200), ("<html>", 200), ("{\"error\":1}", 200), ("", 503)];
            foreach ((string blip, int status) in blips)
            {
                source.Give(blip, status);
                await source.PolledAsync();
                source.Give(body);
                await source.PolledAsync();
            }

            source.Give($"{body}\n{Tally.Update(1, 3)}");
            await Tally.ReadAsync(service, 3);

            int rejected = (int)(await service.FeedAsync())["rejected"];
            source.Give($"{body}\n{Tally.Update(1, 3)}\n{string.Concat(Enumerable.Repeat("junk\n", 1000))}");
            Assert.Equal(rejected + 1, (int)(await service.FeedInStateAsync("failing"))["rejected"]);
            source.Give($"{body}\n{Tally.Update(1, 3)}");
        }

        using Service moved = await StartAsync(Feed($"{source.Url}/second"));
        await source.PolledAsync();
        (long sequence, long[] x) = await Tally.ReadAsync(moved);
        Assert.Equal([3, 2, 3, 0, 0], x.Prepend(sequence));
    }

    [Theory]
    [InlineData("u.json", """{"set":[{"index":0,"offset":-1}]}|{"set":[{"ind""", """ex":1,"offset":-25}]}""")]
    [InlineData("u.csv", "index,offset|0,-1|1,-2", "5")]
    [InlineData("u.csv", "index,offset,overlay|0,-1,|1,-25,o|", "2,0,o")]
    public async Task A_body_whose_last_update_grows_gives_only_that_again(string name, string start, string rest)
    {
        await using var source = new WebSource(start.Replace('|', '\n'));
        using Service service = await StartAsync(Feed($"{source.Url}/{name}"));
        await source.PolledAsync();
        long sequence = (long)(await service.UpdateAsync("tally", Tally.Update(0, 2)))["sequence"];
        source.Give(start.Replace('|', '\n') + rest);
        Assert.Equal(new long[] { 2, 25, 0, 0 }, (await Tally.ReadAsync(service, sequence + 1)).X);
    }

    [Fact]
    public async Task The_body_that_release_0_1_0_took_last_is_not_applied_again()
    {
        string body = Tally.Update(0, 1);
        string cursor = Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(body)));
        await using var source = new WebSource(body);
        var url = new PolledUrl(new Uri(source.Url), "source", new Dictionary<string, string>());
        var feed = new PollFeed(url, TimeSpan.FromSeconds(0.02));
        await using var harness = new FeedHarness(Model.Load(Tally.Write(_scratch)), feed, cursor);
        _ = harness.RunAsync();
        await source.PolledAsync();
        Assert.Equal((0, true), (harness.Sequence, harness.IsConnected));
    }

    [Theory]
    [InlineData("page", "HTML or XML")]
    [InlineData("error", "none of it fits: line 1: the field 'set' is missing")]
    [InlineData("junk", "none of it fits")]
    [InlineData("endless junk", "more lines than the limit")]
    [InlineData("packed", "the limit of 32 MiB")]
    [InlineData("encoded", "the limit of 32 MiB")]
    public async Task A_bad_body_is_refused_once_and_the_feed_is_failing_until_a_good_one_comes(string kind, string reason)
    {
        byte[] packed = Resaved.Gzip(Tally.Update(0, 1) + new string(' ', 33 << 20));
        await using var source = new WebSource();
        source.Answer = context =>
        {
            context.Response.Headers.ContentEncoding = kind == "encoded" ? "gzip" : null;
            return kind switch
            {
                "page" => context.Response.WriteAsync($"<html>\n<p>Please log in, visitor {source.Requests.Count}</p>"),
                "error" => context.Response.WriteAsync("""{"error":"Your key has expired."}"""),
                "junk" => context.Response.WriteAsync(string.Concat(Enumerable.Repeat("x\n", 500_000))),
                "endless junk" => context.Response.WriteAsync(string.Concat(Enumerable.Repeat("x\n", 4 << 20))),
                _ => context.Response.Body.WriteAsync(packed).AsTask(),
            };
        };
        using Service service = await StartAsync(Feed(source.Url));
        await source.PolledAsync();
        JsonNode feed = await service.FeedAsync();
        Assert.Equal(("failing", 1, null), ((string)feed["state"], (int)feed["rejected"], (string)feed["lastGoodAt"]));
        Assert.Contains(reason, (string)feed["lastError"]);
        Assert.Equal(0, await service.MetricAsync("feed_up", "poll"));
        Assert.Single(service.Log.Split('\n'), line => line.Contains("warn"));

        source.Give(Tally.Update(0, 7));
        await Tally.ReadAsync(service, 1);
        await source.PolledAsync();
        feed = await service.FeedAsync();
        Assert.Equal("connected", (string)feed["state"]);
        Assert.Equal("""{"set":[{"index":0,"offset":-7}]}""", (string)feed["lastGoodUpdate"]);
        await service.StopAsync();
    }

    [Fact]
    public async Task Requests_carry_credentials_a_user_agent_and_the_entity_tag_and_no_secret_is_shown()
    {
        await using var source = new WebSource();
        source.Answer = context =>
        {
            if (context.Request.Headers.IfNoneMatch == "W/\"a\"")
            {
                context.Response.StatusCode = 304;
                return Task.CompletedTask;
            }

            context.Response.Headers.ETag = "W/\"a\"";
            context.Response.ContentType = "text/csv; charset=utf-8";
            return context.Response.WriteAsync($"index,offset\n{context.Request.Query["row"]},-5\n");
        };
        string withUser = source.Url.Replace("//", "//me:SECRET%40x@");
        using Service service = await StartAsync(
            Feed($"{withUser}/export?row=0&key=SECRET"),
            Feed($"{source.Url}/export?row=1", """ "Headers":{"Authorization":"abc/SECRET+x=="} """),
            Feed($"{source.Url}/SECRET?row=2", """ "Name":"third" """));
        Assert.Equal(new long[] { 5, 5, 5, 0 }, (await Tally.ReadAsync(service, 3)).X);
        await Eventually.True(() => source.Requests.Count(request => request.ContainsKey("If-None-Match")) > 6);

        string basic = $"Basic {Convert.ToBase64String("me:SECRET@x"u8)}";
        IEnumerable<string> credentials = source.Requests.Select(request => request.GetValueOrDefault("Authorization"));
        Assert.Equal([null, basic, "abc/SECRET+x=="], credentials.Distinct().Order(StringComparer.Ordinal));
        Assert.All(source.Requests, request => Assert.StartsWith("ViRealtime/", request["User-Agent"]));
        JsonNode models = await service.GetAsync("v1/models");
        Assert.All(models[0]["feeds"].AsArray(), feed => Assert.Equal("connected", (string)feed["state"]));
        Assert.DoesNotContain("SECRET", service.Log + models + await service.Http.GetStringAsync("metrics"));
    }

    [Fact]
    public void A_header_that_cannot_be_sent_is_refused_without_its_value()
    {
        ProgramRun run = Virealtime.Run(StartInfo(Feed("http://127.0.0.1:1", """ "Headers":{"X-Key":"SECRET\nmore"} """)));
        run.IsRefused("Feeds:0: the header X-Key");
        Assert.DoesNotContain("SECRET", run.Error);
    }

    [Theory]
    [InlineData(429, "120", 120)]
    [InlineData(503, "date", 120)]
    [InlineData(401, null, 3600)]
    public async Task A_source_is_left_alone_for_as_long_as_it_asks(int status, string? retryAfter, int seconds)
    {
        var clock = new FakeTimeProvider();
        await using var source = new WebSource();
        source.Answer = context =>
        {
            context.Response.StatusCode = status;
            context.Response.Headers.Date = $"{clock.GetUtcNow():R}";
            context.Response.Headers.RetryAfter = retryAfter == "date" ? $"{clock.GetUtcNow().AddSeconds(120):R}" : retryAfter;
            return Task.CompletedTask;
        };
        var settings = new ModelSettings { Path = Tally.Write(_scratch) };
        settings.Feeds.Add(new FeedSettings { Url = source.Url, IntervalSeconds = 3600 });
        HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Services.AddSingleton<TimeProvider>(clock).AddViRealtime(options => options.Models.Add(settings));
        using IHost host = builder.Build();
        await host.StartAsync();
        await Eventually.True(() => source.Requests.Count == 1);

        DateTimeOffset start = clock.GetUtcNow();
        await Eventually.True(() =>
        {
            clock.Advance(TimeSpan.FromSeconds(seconds / 50.0));
            return source.Requests.Count > 1;
        });
        Assert.InRange((clock.GetUtcNow() - start).TotalSeconds, seconds, 20 * seconds);
        await host.StopAsync();
    }

    [Fact]
    public async Task A_feed_that_brings_nothing_new_for_too_long_is_silent()
    {
        await using var source = new WebSource(Tally.Update(0, 1));
        using Service service = await StartAsync(Feed(source.Url, """ "MaxSilenceSeconds":1 """));
        await Tally.ReadAsync(service, 1);
        await service.FeedInStateAsync("silent");
        Assert.Equal(0, await service.MetricAsync("feed_up", "poll"));
        Assert.InRange(await service.MetricAsync("feed_age_seconds", "poll"), 1, 1000);
        source.Answer = context => context.Response.WriteAsync(Tally.Update(0, source.Requests.Count));
        await service.FeedInStateAsync("connected");
    }

    private static string Feed(string url, string more = "") => $$"""{"Url":"{{url}}","IntervalSeconds":0.02,{{more}} }""";

    private ProcessStartInfo StartInfo(params string[] feeds)
    {
        Tally.Write(_scratch);
        return Service.StartInfo("--config", _scratch.Write("config.json", $$"""
            {"ViRealtime":{"State":"state","Models":[{"Path":"tally.json","Feeds":[{{string.Join(',', feeds)}}]}]} }
            """));
    }

    private Task<Service> StartAsync(params string[] feeds) => Service.StartAsync(StartInfo(feeds));
}
