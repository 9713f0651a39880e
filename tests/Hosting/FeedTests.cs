using System.Net;
using System.Net.ServerSentEvents;
using System.Text;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;

namespace ViRealtime.Tests.Hosting;

public sealed class FeedTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task A_followed_file_may_be_missing_half_written_bad_rotated_and_cut_back_and_is_not_read_twice()
    {
        string log = _scratch["updates.jsonl"];
        string[] arguments = [Tally.Write(_scratch), "--follow", log, "--state", _scratch["state"]];
        using (Service service = await Service.StartAsync(arguments))
        {
            await Eventually.True(async () => (string)(await service.FeedAsync())["state"] == "failing");
            string second = Tally.Update(1, 22);
            File.WriteAllText(log, $"{Tally.Update(0, 1)}\r\n{second[..^4]}");
            await Tally.ReadAsync(service, 1);
            string badLines = $"not JSON\0\n{new string('x', 9 << 20)}\n{Tally.Update(9, 1)}";
            File.AppendAllText(log, $"{second[^4..]}\n{badLines}\n{Tally.Update(2, 3)}\n");
            Assert.Equal(new long[] { 1, 22, 3, 0 }, (await Tally.ReadAsync(service, 3)).X);
            Assert.Equal(3, (int)(await service.FeedAsync())["rejected"]);
            await Eventually.True(() => service.Log.Contains("set[0].index: a whole number from 0 to 3"));

            File.Move(log, log + ".1");
            File.AppendAllText(log + ".1", Tally.Update(3, 4));
            File.WriteAllText(log, $"{Tally.Update(0, 5)}\n{Tally.Update(0, 6)}\n");
            Assert.Equal(new long[] { 6, 22, 3, 4 }, (await Tally.ReadAsync(service, 6)).X);
            File.WriteAllText(log, $"{Tally.Update(0, 7)}\n{Tally.Update(0, 8)}\n{Tally.Update(1, 9)}\n");
            await Tally.ReadAsync(service, 9);
            await service.PostAsync($"{Tally.Route}/updates?wait=true", Tally.Update(0, 10));
        }

        File.AppendAllText(log, $"{Tally.Update(2, 11)}\n");
        using Service again = await Service.StartAsync(arguments);
        (long sequence, long[] x) = await Tally.ReadAsync(again, 11);
        Assert.Equal([11, 10, 9, 11, 4], [sequence, .. x]);
    }

    [Fact]
    public async Task A_followed_file_is_not_read_again_when_its_folder_moves_or_it_is_saved_anew_and_fails_once_it_is_gone()
    {
        string first = $"{Tally.Update(0, 1)}\n";
        string model = Tally.Write(_scratch);
        Task<Service> StartInAsync(string folder) =>
            Service.StartAsync(model, "--follow", _scratch[$"{folder}/updates.jsonl"], "--state", _scratch[$"{folder}/state"]);
        _scratch.Write("a/updates.jsonl", first);
        using (Service service = await StartInAsync("a"))
        {
            await Tally.ReadAsync(service, 1);
            await service.UpdateAsync("tally", Tally.Update(0, 2));
        }

        Directory.Move(_scratch["a"], _scratch["b"]);
        using (Service moved = await StartInAsync("b"))
        {
            await moved.FeedInStateAsync("connected");
            _scratch.Write("b/updates.jsonl", "");
            await Task.Delay(300);
            _scratch.Write("b/updates.jsonl", $"{first}{Tally.Update(1, 3)}\n");
            await Tally.ReadAsync(moved, 3);
        }

        Directory.Move(_scratch["b"], _scratch["a"]);
        using Service back = await StartInAsync("a");
        File.AppendAllText(_scratch["a/updates.jsonl"], $"{Tally.Update(2, 4)}\n");
        (long sequence, long[] x) = await Tally.ReadAsync(back, 4);
        Assert.Equal([4, 2, 3, 4, 0], x.Prepend(sequence));
        File.Delete(_scratch["a/updates.jsonl"]);
        Assert.Contains("no such file", (string)(await back.FeedInStateAsync("failing"))["lastError"]);
    }

    [Fact]
    public async Task A_followed_file_that_turns_to_nonsense_is_failing_and_fills_no_log()
    {
        const int Lines = 20_000;
        string log = _scratch.Write("updates.jsonl", $"{Tally.Update(0, 1)}\n{string.Concat(Enumerable.Repeat("x\n", Lines))}");
        using Service service = await Service.StartAsync(Tally.Write(_scratch), "--follow", log);
        await Eventually.True(async () => (int)(await service.FeedAsync())["rejected"] == Lines);
        Assert.Equal("failing", (string)(await service.FeedAsync())["state"]);
        File.AppendAllText(log, $"{Tally.Update(0, 2)}\n");
        await service.FeedInStateAsync("connected");
        await service.StopAsync();
        Assert.InRange(service.Log.Split('\n').Length, 10, 50);
        Assert.Contains("further lines about it are left out", service.Log);
    }

    [Fact]
    public async Task A_feed_that_is_stuck_on_a_pipe_does_not_hold_up_the_stop()
    {
        Tool.Run("mkfifo", _scratch["pipe"]);
        using Service service = await Service.StartAsync(Tally.Write(_scratch), "--follow", _scratch["pipe"]);
        await service.StopAsync();
        Assert.Contains("is left behind", service.Log);
    }

    [Fact]
    public async Task A_followed_CSV_file_keeps_its_header_over_a_restart()
    {
        byte[] firstRows = Encoding.Unicode.GetBytes("Time;Index;Offset\r\n08:00;0;-1,0\r\n");
        string log = _scratch.Write("updates.csv", [0xFF, 0xFE, .. firstRows]);
        string[] arguments = [Tally.Write(_scratch), "--follow", log, "--state", _scratch["state"]];
        using (Service service = await Service.StartAsync(arguments))
            await Tally.ReadAsync(service, 1);
        File.AppendAllBytes(log, Encoding.Unicode.GetBytes("08:01;1\r\n08:02;1;-2\r\n"));
        using Service again = await Service.StartAsync(arguments);
        Assert.Equal(new long[] { 1, 2, 0, 0 }, (await Tally.ReadAsync(again, 2)).X);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(40_000)]
    public async Task A_followed_CSV_file_goes_on_with_its_last_overlay_after_a_restart(int rowsBefore)
    {
        string rows = string.Concat(Enumerable.Repeat("0,-1.00,\n", rowsBefore));
        string log = _scratch.Write("updates.csv", $"index,offset,overlay\n{rows}1,-2,o\n");
        string[] arguments = [Tally.Write(_scratch), "--follow", log, "--state", _scratch["state"]];
        using (Service service = await Service.StartAsync(arguments))
            await Tally.ReadAsync(service, rowsBefore + 1);
        File.AppendAllText(log, "2,-3,o\n");
        using Service again = await Service.StartAsync(arguments);
        Assert.Equal(new long[] { 1, 2, 3, 0 }, (await Tally.ReadAsync(again, rowsBefore + 2)).X);
    }

    [Fact]
    public async Task A_polled_URL_is_applied_when_it_changes_and_is_tried_again_when_it_fails()
    {
        (string? body, int requests) = (Tally.Update(0, 1), 0);
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        await using WebApplication source = builder.Build();
        source.Run(context =>
        {
            Interlocked.Increment(ref requests);
            string? text = body;
            context.Response.StatusCode = text is not null && context.Request.Headers["X-Key"] == "secret" ? 200 : 500;
            return context.Response.WriteAsync(text ?? "");
        });
        await source.StartAsync();
        Tally.Write(_scratch);
        using Service service = await Service.StartAsync("--config", _scratch.Write("config.json", $$"""
            {"ViRealtime":{"Models":[{"Path":"tally.json",
              "Feeds":[{"Url":"{{source.Urls.Single()}}/feed?key=hidden","IntervalSeconds":0.02,
                        "Headers":{"X-Key":"secret"} }]}]} }
            """));
        await Eventually.True(() => requests > 5);
        body = null;
        await Eventually.True(async () => (string)(await service.FeedAsync())["state"] == "failing");
        body = $"[{Tally.Update(1, 2)}, {{\"set\":7}}, {Tally.Update(2, 3)}]";
        (long sequence, long[] x) = await Tally.ReadAsync(service, 3);
        Assert.Equal([3, 1, 2, 3, 0], [sequence, .. x]);
        Assert.DoesNotContain("hidden", service.Log + await service.FeedAsync());
    }

    [Fact]
    public async Task Events_give_one_summary_for_each_solution_and_end_at_shutdown()
    {
        using Service service = await Service.StartAsync(Tally.Write(_scratch));
        using HttpResponseMessage response =
            await service.Http.GetAsync($"{Tally.Route}/events", HttpCompletionOption.ResponseHeadersRead);
        Assert.Equal("text/event-stream", response.Content.Headers.ContentType.MediaType);
        IAsyncEnumerable<long> sequences = SseParser.Create(await response.Content.ReadAsStreamAsync())
            .EnumerateAsync().Select(item => (long)JsonNode.Parse(item.Data)["sequence"]);
        await using IAsyncEnumerator<long> events = sequences.GetAsyncEnumerator();
        for (int i = 0; i < 20; i++)
        {
            Assert.True(await events.MoveNextAsync());
            Assert.Equal(i, events.Current);
            await service.PostAsync($"{Tally.Route}/updates", Tally.Update(0, i), HttpStatusCode.Accepted);
        }

        Assert.True(await events.MoveNextAsync());
        Assert.Equal(20, events.Current);
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Signals need Unix.");
        service.Signal("TERM");
        Assert.False(await events.MoveNextAsync());
        await service.Process.WaitForExitAsync();
        Assert.Equal(0, service.Process.ExitCode);
    }
}
