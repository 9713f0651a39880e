using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.Json.Nodes;
using PuppeteerSharp;

namespace ViRealtime.Tests.Hosting;

public sealed class DashboardTests : IAsyncLifetime
{
    private readonly Scratch _scratch = new();
    private readonly ConcurrentQueue<string> _faults = new();
    private IBrowser _browser;
    private IPage _page;

    public ValueTask InitializeAsync() => ValueTask.CompletedTask;

    public async ValueTask DisposeAsync()
    {
        if (_browser is not null)
            await _browser.DisposeAsync();
        _scratch.Dispose();
        Assert.Empty(_faults);
    }

    [Fact]
    public async Task A_click_on_the_map_tries_and_applies_an_incident_and_the_map_pans_and_zooms()
    {
        using Service service = await Service.StartAsync(Folders.Sample("city/riverton_net.tntp"));
        await OpenAsync(service.Http.BaseAddress.ToString());
        await ShowsAsync("#figures", "converged");
        string whole = await PictureAsync();
        BoundingBox map = await (await _page.QuerySelectorAsync(".map")).BoundingBoxAsync();
        await _page.Mouse.MoveAsync(map.X + (map.Width / 2), map.Y + (map.Height / 2));
        await _page.Mouse.WheelAsync(0, -100);
        await Eventually.True(async () => await PictureAsync() != whole);
        string zoomed = await PictureAsync();
        await _page.Mouse.DownAsync();
        await _page.Mouse.MoveAsync(map.X + (map.Width / 2) + 40, map.Y + (map.Height / 2));
        await _page.Mouse.UpAsync();
        await Eventually.True(async () => await PictureAsync() != zoomed);

        await _page.Mouse.ClickAsync(map.X + (map.Width / 2), map.Y + (map.Height / 3));
        await ShowsAsync("#details", "Capacity");
        await _page.SelectAsync("select", "Close");
        await _page.ClickAsync("#try");
        await ShowsAsync("#details", "The trial moves");
        Assert.Equal(0, (int)(await service.GetAsync("v1/models/riverton"))["sequence"]);
        await _page.ClickAsync("#apply");
        await ShowsAsync("#details", "The last update moved");
        JsonNode solution = await service.GetAsync("v1/models/riverton/solution?sequence=1");
        Assert.Single(solution["links"].AsArray(), link => (bool)link["closed"]);
        await ShowsAsync("#feeds", "connected1");
    }

    [Fact]
    public async Task It_is_not_live_while_it_cannot_get_the_solution_and_it_follows_a_reload()
    {
        string model = Tally.Write(_scratch);
        using Service service = await Service.StartAsync(model);
        await OpenAsync(service.Http.BaseAddress.ToString());
        await ShowsAsync("#connection", "live");
        await _page.EvaluateExpressionAsync("""
            const realFetch = window.fetch;
            window.fetch = (url, options) =>
              window.isBroken && url.includes('/solution') ? Promise.reject(new Error('No luck.')) : realFetch(url, options);
            window.isBroken = true;
            """);
        await service.UpdateAsync("tally", Tally.Update(0, 1));
        await ShowsAsync("#connection", "not up to date: No luck.");
        await _page.EvaluateExpressionAsync("window.isBroken = false");
        await ShowsAsync("#connection", "live");

        File.WriteAllText(model, File.ReadAllText(model).Replace(",0]", ",-123]"));
        await service.PostAsync("v1/reload", "");
        await ShowsAsync("main", "123");
        await ShowsAsync("#feeds", "has changed from version");
    }

    [Fact]
    public async Task It_asks_for_the_token_and_shows_each_kind_of_model()
    {
        string[] models = [Village.Write(_scratch), Tally.Write(_scratch), Folders.Sample("market/isles.json")];
        ProcessStartInfo info = Service.StartInfo(models);
        info.Environment["VIREALTIME_TOKEN"] = "sesame";
        using Service service = await Service.StartAsync(info);
        await OpenAsync(service.Http.BaseAddress.ToString());
        await _page.WaitForSelectorAsync("dialog[open]");
        await _page.TypeAsync("#token", "sesame\n");
        await ShowsAsync("#view", "Most congested links");
        await _page.ClickAsync("nav a:nth-child(2)");
        await ShowsAsync("#view", "x[3]");
        await _page.ClickAsync("nav a:nth-child(3)");
        await ShowsAsync("#view", "Fjord Power");

        service.Http.DefaultRequestHeaders.Add("Authorization", "Bearer sesame");
        await Eventually.True(async () =>
        {
            await service.PostAsync("v1/models/isles/updates?wait=true", """{"set":[{"zone":"Isle","quantity":400}]}""");
            return (await _page.QuerySelectorAllAsync("polyline")).Length == 4;
        });
    }

    [Fact]
    public async Task A_report_needs_no_service_and_shows_markup_in_a_name_as_text()
    {
        const string Name = "</script><img src=x onerror=alert(1)>{{script}}";
        string model = _scratch.Write("m.json", File.ReadAllText(Folders.Sample("market/isles.json")).Replace("Meridian", Name));
        string updates = Folders.Sample("market/evening.jsonl");
        Virealtime.Run("replay", model, "--updates", updates, "--out", _scratch["report.html"]).Succeeds();
        await OpenAsync(new Uri(_scratch["report.html"]).ToString());
        await ShowsAsync("#view", Name);
        await ShowsAsync("#view", "21:00");
        Assert.Empty(await _page.QuerySelectorAllAsync("img"));
    }

    private async Task OpenAsync(string address)
    {
        string[] sandbox = Environment.IsPrivilegedProcess ? ["--no-sandbox"] : [];
        _browser = await Puppeteer.LaunchAsync(new LaunchOptions
        {
            ExecutablePath = Tool.Find("chromium"),
            Timeout = 120_000,
            DefaultViewport = new ViewPortOptions { Width = 1400, Height = 860 },
            Args = ["--disable-gpu", "--disable-quic", "--disable-component-update", .. sandbox],
        });
        _page = await _browser.NewPageAsync();
        _page.PageError += (_, fault) => _faults.Enqueue(fault.Message);
        _page.Request += (_, sent) =>
        {
            string url = sent.Request.Url;
            if (!url.StartsWith(address, StringComparison.Ordinal) && !url.StartsWith("data:", StringComparison.Ordinal))
                _faults.Enqueue($"The page asked for {url}");
        };
        await _page.GoToAsync(address);
    }

    private Task ShowsAsync(string selector, string text) => Eventually.True(async () =>
    {
        const string ReadText = "selector => document.querySelector(selector).textContent";
        return (await _page.EvaluateFunctionAsync<string>(ReadText, selector)).Contains(text);
    });

    private Task<string> PictureAsync() => _page.EvaluateExpressionAsync<string>("document.querySelector('canvas').toDataURL()");
}
