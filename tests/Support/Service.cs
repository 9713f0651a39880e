using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace ViRealtime.Tests.Support;

/// <summary>A running <c>virealtime serve</c> on a free loopback port.</summary>
internal sealed partial class Service : IDisposable
{
    private readonly ConcurrentQueue<string> _log = new();
    private readonly TaskCompletionSource<string> _address = new();

    private Service(ProcessStartInfo info)
    {
        Process = new Process { StartInfo = info };
        void Note(object sender, DataReceivedEventArgs line)
        {
            _log.Enqueue(line.Data);
            if (line.Data is null)
                _address.TrySetException(new InvalidOperationException($"The service ended: {Log}"));
            else if (Listening().Match(line.Data) is { Success: true } match)
                _address.TrySetResult(match.Groups[1].Value);
        }

        Process.ErrorDataReceived += Note;
        Process.OutputDataReceived += Note;
        Process.Start();
        Process.BeginOutputReadLine();
        Process.BeginErrorReadLine();
    }

    public Process Process { get; }

    public HttpClient Http { get; } = new();

    public string Log => string.Join('\n', _log);

    public static ProcessStartInfo StartInfo(params string[] arguments) =>
        Virealtime.StartInfo(["serve", "--urls", "http://127.0.0.1:0", .. arguments]);

    public static Task<Service> StartAsync(params string[] arguments) => StartAsync(StartInfo(arguments));

    public static async Task<Service> StartAsync(ProcessStartInfo info, string prefix = "", bool waits = true)
    {
        var service = new Service(info);
        try
        {
            string address = await service._address.Task.WaitAsync(Eventually.Patience);
            service.Http.BaseAddress = new Uri(address.Replace("0.0.0.0", "127.0.0.1") + prefix);
            await Eventually.True(async () => !waits || (await service.Http.GetAsync("readyz")).IsSuccessStatusCode);
            return service;
        }
        catch
        {
            service.Dispose();
            throw;
        }
    }

    public async Task<JsonNode> GetAsync(string route) => JsonNode.Parse(await Http.GetStringAsync(route));

    public async Task<JsonNode> PostAsync(string route, string body, HttpStatusCode expected = HttpStatusCode.OK)
    {
        var content = new StringContent(body, Encoding.UTF8, "application/json");
        using HttpResponseMessage response = await Http.PostAsync(route, content);
        string text = await response.Content.ReadAsStringAsync();
        Assert.True(response.StatusCode == expected, $"{response.StatusCode}: {text}");
        return JsonNode.Parse(text);
    }

    /// <summary>Posts an update to a model, and returns a summary that includes it.</summary>
    public Task<JsonNode> UpdateAsync(string model, string update) => PostAsync($"v1/models/{model}/updates?wait=true", update);

    public async Task<HttpStatusCode> DeleteAsync(string route)
    {
        using HttpResponseMessage response = await Http.DeleteAsync(route);
        return response.StatusCode;
    }

    /// <summary>One column of a table of a model's newest solution.</summary>
    public async Task<List<T>> ColumnAsync<T>(string model, string table, string column) =>
        [.. (await GetAsync($"v1/models/{model}/solution"))[table].AsArray().Select(row => row[column].GetValue<T>())];

    /// <summary>The texts of the first model's notices, on a line each.</summary>
    public async Task<string> NoticesAsync() =>
        string.Join('\n', (await GetAsync("v1/models"))[0]["notices"].AsArray().Select(notice => (string)notice["text"]));

    /// <summary>The value of the first series of a metric.</summary>
    public async Task<double> MetricAsync(string name, string label = "")
    {
        string[] lines = (await Http.GetStringAsync("metrics")).Split('\n');
        string line = lines.First(each => each.Split('{')[0] == $"virealtime_{name}" && each.Contains(label));
        return double.Parse(line[(line.LastIndexOf('}') + 2)..].Split(' ')[0], CultureInfo.InvariantCulture);
    }

    /// <summary>Ends it as systemd would, and asserts that it ends cleanly.</summary>
    public async Task StopAsync()
    {
        Signal("TERM");
        await Process.WaitForExitAsync().WaitAsync(Eventually.Patience);
        Assert.Equal(0, Process.ExitCode);
    }

    /// <summary>The health of the first model's last feed.</summary>
    public async Task<JsonNode> FeedAsync() => (await GetAsync("v1/models"))[0]["feeds"].AsArray()[^1];

    /// <summary>Waits until the first model's last feed is in a state, and returns its health.</summary>
    public async Task<JsonNode> FeedInStateAsync(string state)
    {
        JsonNode feed = null;
        await Eventually.True(async () =>
        {
            feed = await FeedAsync();
            return (string)feed["state"] == state;
        });
        return feed;
    }

    public void Signal(string name) => Process.Signal(name);

    public void Dispose()
    {
        Process.Kill(entireProcessTree: true);
        Process.WaitForExit();
        Process.Dispose();
        Http.Dispose();
    }

    [GeneratedRegex(@"listening on: (http://[\d.:]+)")]
    private static partial Regex Listening();
}

internal static class Eventually
{
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(90);

    public static async Task True(Func<Task<bool>> condition)
    {
        for (var clock = Stopwatch.StartNew(); !await condition(); await Task.Delay(20))
            Assert.True(clock.Elapsed < Patience, "The condition never came true.");
    }

    public static Task True(Func<bool> condition) => True(() => Task.FromResult(condition()));
}
