using System.Diagnostics;
using System.Text.Json.Nodes;
using PuppeteerSharp;

namespace ViRealtime.Tests.Hosting;

public sealed class DashboardTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task A_click_on_the_map_tries_and_applies_an_incident_and_the_map_pans_and_zooms()
    {
        using Service service = await Service.StartAsync(Folders.Sample("city/riverton_net.tntp"));
        await using Chromium browser = await Chromium.OpenAsync(service);
        await browser.ShowsAsync("#figures", "converged");
        string whole = await browser.PictureAsync();
        BoundingBox map = await (await browser.Page.QuerySelectorAsync(".surface")).BoundingBoxAsync();
        await browser.Page.Mouse.MoveAsync(map.X + (map.Width / 2), map.Y + (map.Height / 2));
        await browser.Page.Mouse.WheelAsync(0, -100);
        await Eventually.True(async () => await browser.PictureAsync() != whole);
        string zoomed = await browser.PictureAsync();
        await browser.Page.Mouse.DownAsync();
        await browser.Page.Mouse.MoveAsync(map.X + (map.Width / 2) + 40, map.Y + (map.Height / 2));
        await browser.Page.Mouse.UpAsync();
        await Eventually.True(async () => await browser.PictureAsync() != zoomed);

        await browser.Page.Mouse.ClickAsync(map.X + (map.Width / 2), map.Y + (map.Height / 3));
        await browser.ShowsAsync("#link", "Capacity");
        await browser.Page.SelectAsync("#incident", "Close");
        await browser.Page.ClickAsync("#try");
        await browser.ShowsAsync("#details", "The trial moves");
        Assert.Equal(0, (int)(await service.GetAsync("v1/models/riverton"))["sequence"]);
        await browser.Page.ClickAsync("#apply");
        await browser.ShowsAsync("#moves", "Change");
        JsonNode solution = await service.GetAsync("v1/models/riverton/solution?sequence=1");
        Assert.Single(solution["links"].AsArray(), link => (bool)link["closed"]);
        await browser.ShowsAsync("#feeds", "connected1");
    }

    [Fact]
    public async Task It_is_not_live_while_it_cannot_get_the_solution_and_it_follows_a_reload()
    {
        string model = Tally.Write(_scratch);
        using Service service = await Service.StartAsync(model);
        await using Chromium browser = await Chromium.OpenAsync(service);
        await browser.ShowsAsync("#connection", "live");
        await browser.Page.EvaluateExpressionAsync("""
            const realFetch = window.fetch;
            window.fetch = (url, options) =>
              window.isBroken && url.includes('/solution') ? Promise.reject(new Error('No luck.')) : realFetch(url, options);
            window.isBroken = true;
            """);
        await service.UpdateAsync("tally", Tally.Update(0, 1));
        await browser.ShowsAsync("#connection", "not up to date: No luck.");
        await browser.Page.EvaluateExpressionAsync("window.isBroken = false");
        await browser.ShowsAsync("#connection", "live");

        File.WriteAllText(model, File.ReadAllText(model).Replace(",0]", ",-123]"));
        await service.PostAsync("v1/reload", "");
        await browser.ShowsAsync("main", "123");
        await browser.ShowsAsync("#feeds", "has changed from version");
    }

    [Fact]
    public async Task It_asks_for_the_token_and_shows_each_kind_of_model()
    {
        string[] models = [Village.Write(_scratch), Tally.Write(_scratch), Folders.Sample("market/isles.json")];
        ProcessStartInfo info = Service.StartInfo(models);
        info.Environment["VIREALTIME_TOKEN"] = "sesame";
        using Service service = await Service.StartAsync(info);
        await using Chromium browser = await Chromium.OpenAsync(service);
        await browser.Page.WaitForSelectorAsync("dialog[open]");
        await browser.Page.TypeAsync("#token", "sesame\n");
        await browser.ShowsAsync("#view", "Most congested links");
        await browser.Page.ClickAsync("nav a:nth-child(2)");
        await browser.ShowsAsync("#view", "x[3]");
        await browser.Page.ClickAsync("nav a:nth-child(3)");
        await browser.ShowsAsync("#view", "Fjord Power");

        service.Http.DefaultRequestHeaders.Add("Authorization", "Bearer sesame");
        await Eventually.True(async () =>
        {
            await service.PostAsync("v1/models/isles/updates?wait=true", """{"set":[{"zone":"Isle","quantity":400}]}""");
            return (await browser.Page.QuerySelectorAllAsync("polyline")).Length == 4;
        });
    }

    [Fact]
    public async Task A_report_needs_no_service_and_shows_markup_in_a_name_as_text()
    {
        const string Name = "</script><img src=x onerror=alert(1)>{{script}}";
        string model = _scratch.Write("m.json", File.ReadAllText(Folders.Sample("market/isles.json")).Replace("Meridian", Name));
        string updates = Folders.Sample("market/evening.jsonl");
        Virealtime.Run("replay", model, "--updates", updates, "--out", _scratch["report.html"]).Succeeds();
        await using Chromium browser = await Chromium.OpenAsync(new Uri(_scratch["report.html"]).ToString());
        await browser.ShowsAsync("#view", Name);
        await browser.ShowsAsync("#view", "21:00");
        Assert.Empty(await browser.Page.QuerySelectorAllAsync("img"));
    }
}
