using System.Net;
using System.Text.Json.Nodes;

namespace ViRealtime.Tests.Hosting;

public sealed class MarketViewTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task A_period_is_picked_and_an_outage_is_tried_applied_and_ended()
    {
        using Service service = await Service.StartAsync(Harbour.Write(_scratch));
        await using Chromium browser = await Chromium.OpenAsync(service);
        await browser.ShowsAsync("#cost", "3,553");
        await browser.ShowsAsync("#levels", "battery");
        await browser.ShowsAsync("#zones", "port20");
        await browser.Page.FocusAsync("#period");
        await browser.Page.Keyboard.PressAsync("ArrowRight");
        await browser.ShowsAsync("#zones", "port66.8");
        await browser.ShowsAsync("#lines", "100%46.8");

        // Alone, the port's unit makes 70 and then 184, at a cost of (3,990 + 12,585.6) / 2.
        await browser.ClickAsync("#lines tr[tabindex]");
        await browser.ClickAsync("#try");
        await browser.ShowsAsync("#trial", "Cost8,288+4,735");
        Assert.Equal(0, (int)(await service.GetAsync("v1/models/harbour"))["sequence"]);
        await browser.ClickAsync("#apply");
        await browser.ShowsAsync("#cost", "8,288");

        // With no equilibrium no price is shown, but the line can still be put back.
        await service.UpdateAsync("harbour", """{"set":[{"zone":"port","quantity":[50,250]}]}""");
        await browser.ShowsAsync("#view", "No equilibrium");
        Assert.Equal(0, await browser.CountAsync("#zones, #prices"));
        await browser.ShowsAsync("#outages", "tie");
        await browser.ClickAsync("#apply");
        await browser.ShowsAsync("#zones", "port76.8");
    }

    [Fact]
    public async Task A_large_market_is_fetched_a_period_at_a_time_and_can_be_searched()
    {
        const int Zones = 300, Periods = 24;

        // Each zone stands alone, and its price is its number plus 1,000 times the period.
        string Rows(Func<int, string> row) => string.Join(',', Enumerable.Range(0, Zones).Select(row));
        string Costs(int zone) => string.Join(',', Enumerable.Range(0, Periods).Select(period => zone + (1_000 * period)));
        string zones = Rows(zone => $$$"""{"id":"bus{{{zone}}}","demand":{"curve":"fixed","quantity":5}}""");
        string units = Rows(zone => $$"""{"id":"u{{zone}}","zone":"bus{{zone}}","cost":[{{Costs(zone)}}],"max":9}""");
        string model = $$"""{"kind":"market","periods":{{Periods}},"zones":[{{zones}}],"units":[{{units}}]}""";
        using Service service = await Service.StartAsync(_scratch.Write("wide.json", model));
        await using Chromium browser = await Chromium.OpenAsync(service);
        await browser.ShowsAsync("#dearest", "bus299299");
        await browser.ShowsAsync("#spread", "Prices of 300 zones");
        await browser.Page.FocusAsync("#period");
        await browser.Page.Keyboard.PressAsync("End");
        await browser.ShowsAsync("#cheapest", "bus023,000");
        await browser.Page.TypeAsync("#search", "bus15\n");
        await browser.ShowsAsync("#selection", "Zone bus15 · period 23×Price23,015");

        string[] fetched = await browser.Page.EvaluateExpressionAsync<string[]>(
            "performance.getEntriesByType('resource').map(entry => entry.name).filter(name => name.includes('/solution'))");
        Assert.NotEmpty(fetched);
        Assert.All(fetched, address => Assert.Contains("period=", address));
        JsonNode one = await service.GetAsync("v1/models/wide/solution?period=7");
        Assert.Equal(Enumerable.Repeat(7, Zones), one["zones"].AsArray().Select(zone => (int)zone["period"]));
        Assert.Equal(Periods, one["market"].AsArray().Count);
        using HttpResponseMessage beyond = await service.Http.GetAsync("v1/models/wide/solution?period=24");
        Assert.Equal(HttpStatusCode.BadRequest, beyond.StatusCode);
        Assert.DoesNotContain("_bus", (await service.GetAsync("v1/models/wide/history")).ToJsonString());
    }

    [Fact]
    public async Task A_report_of_a_day_has_every_period_and_no_way_to_change_the_market()
    {
        Virealtime.Run("solve", Folders.Sample("market/isles-day"), "--out", _scratch["day.html"]).Succeeds();
        await using Chromium browser = await Chromium.OpenAsync(new Uri(_scratch["day.html"]).ToString());
        await browser.ShowsAsync("#levels", "capital-battery");
        await browser.Page.ClickAsync("#prices svg");
        await browser.ShowsAsync("#zones", "period 11");
        await browser.ClickAsync("#lines tr[tabindex]");
        await browser.ShowsAsync("#selection", "Line north-capital");
        Assert.Equal(0, await browser.CountAsync("#try, #apply"));
    }
}
