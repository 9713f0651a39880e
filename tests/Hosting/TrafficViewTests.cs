using System.Text.Json;
using System.Text.Json.Nodes;
using PuppeteerSharp;

namespace ViRealtime.Tests.Hosting;

/// <summary>An operator's work on the dashboard of the <see cref="Town"/>, whose total delay is 17,010 as loaded.</summary>
public sealed class TrafficViewTests : IDisposable
{
    private const int White = 0xffffff;
    private const int ClosureRed = 0xe5294b;
    private const int TracedGreen = 0x45e0b0;
    private const int GoodFitGreen = 0x45e0b0;
    private const int SuspectPink = 0xff8ad8;
    private const int GainedOrange = 0xffab45;
    private const string Main = """ "link":"main st","from":"west","to":"east" """;

    private const string Links = """
        link_id,name,from_node_id,to_node_id,directed,length,lanes,capacity,free_speed,VDF_alpha,VDF_beta,geometry
        main st,Main Street,west,east,false,3,2,750,60,0.5,1,
        up,Côte Road,west,north,true,2.5,1,1500,50,0.5,1,"LINESTRING (10 50, 10 50.02, 10.02 50.02)"
        down,,north,east,true,2.5,1,1500,50,0,4,
        """;

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task A_trial_shows_its_effect_on_the_delay_and_keeps_nothing()
    {
        using Service service = await StartAsync();
        await using Chromium browser = await Chromium.OpenAsync(service);
        await FindAsync(browser, "main");
        await browser.Page.SelectAsync("#incident", "Close");
        await browser.ClickAsync("#try");

        // All 5,000 trips go by the north, where each loses 5 minutes.
        await browser.ShowsAsync("#study", "Total delay25,010+8,000+47.0%");
        await browser.ShowsAsync("#study", "Côte Road up5,000+4,000");
        Assert.True((await browser.PaintedAsync(GainedOrange)).Height > 100);
        Assert.Equal(0, (int)(await service.GetAsync("v1/models/town"))["sequence"]);
        await browser.Page.Keyboard.PressAsync("Escape");
        Assert.Equal(0, (await browser.PaintedAsync(GainedOrange)).Height);

        await browser.ClickAsync("#reverse");
        await browser.ClickAsync("#try");
        await browser.ShowsAsync("#study", "more trips have no route");
    }

    [Fact]
    public async Task An_incident_is_applied_for_a_time_by_the_clock_of_the_service_and_cleared_and_restored()
    {
        using Service service = await StartAsync();
        await using Chromium browser = await Chromium.OpenAsync(service);
        await browser.Page.EvaluateFunctionOnNewDocumentAsync("() => { const now = Date.now; Date.now = () => now() - 864e5; }");
        await browser.Page.ReloadAsync();
        await FindAsync(browser, "main");
        await browser.Page.SelectAsync("#incident", "Close");
        await browser.Page.SelectAsync("#duration", "for 2 hours");
        await browser.ClickAsync("#apply");

        await browser.ShowsAsync("#incidents", "Main Street closeduntil ");
        await browser.ShowsAsync("#delay", "25,010+47.0% vs 17,010");
        JsonNode overlay = Assert.Single((await ChangesAsync(service))["overlays"].AsArray());
        Assert.InRange(((DateTimeOffset)overlay["until"] - DateTimeOffset.UtcNow).TotalHours, 1.8, 2.01);
        Assert.Equal([true, false, false, false], await service.ColumnAsync<bool>("town", "links", "closed"));

        await browser.ClickAsync("#incidents .clear");
        await browser.ShowsAsync("#incidents", "Nothing is in force");
        await browser.ShowsAsync("#delay", "17,010±0.0%");
        await browser.ClickAsync("#undo");
        await browser.ShowsAsync("#incidents", "Main Street closed");
        Assert.Equal(overlay.ToJsonString(), (await ChangesAsync(service))["overlays"][0].ToJsonString());

        await browser.Page.SelectAsync("#duration", "until cleared");
        await browser.ClickAsync("#both-ways");
        await browser.ClickAsync("#apply");
        await browser.ShowsAsync("#incidents", "closed, 2 linksno end · http");
        Assert.Equal(1, await browser.CountAsync("#incidents li"));
    }

    [Fact]
    public async Task Observations_are_no_incidents_and_outlast_the_clearing_of_one()
    {
        using Service service = await StartAsync();
        await service.UpdateAsync("town", $$"""{"set":[{{{Main}},"capacityFactor":0.5,"toll":2,"count":3900}]}""");
        const string Counts = """[{"link":"up","count":900},{"link":"down","count":900}]""";
        await service.UpdateAsync("town", $$"""{"overlay":{"name":"a"},"set":{{Counts}}}""");
        await service.UpdateAsync("town", """{"overlay":{"name":"b"},"set":[{"link":"up","toll":1,"observedTime":4}]}""");
        await using Chromium browser = await Chromium.OpenAsync(service);
        await browser.ShowsAsync("#incidents", "Main Street capacity 50%, toll 2no end · plain update");
        await browser.ShowsAsync("#incidents .quiet", "2 counts");
        Assert.Equal(2, await browser.CountAsync("#incidents li:not(.quiet)"));

        await browser.ClickAsync("#incidents [aria-label='Clear Main Street']");
        await browser.HasAsync(1, "#incidents li:not(.quiet)");
        await browser.ClickAsync("#incidents [aria-label='Clear Côte Road']");
        await browser.HasAsync(0, "#incidents li:not(.quiet)");
        JsonNode changes = await ChangesAsync(service);
        Assert.Equal($$"""[{{{Main.Trim()}},"count":3900}]""", changes["set"].ToJsonString());
        Assert.Equal("""[{"link":"up","observedTime":4}]""", changes["overlays"][1]["set"].ToJsonString());
    }

    [Fact]
    public async Task Detectors_are_shown_by_their_fit_while_there_are_counts()
    {
        using Service service = await Service.StartAsync(Folders.Sample("city/riverton_net.tntp"));
        await using Chromium browser = await Chromium.OpenAsync(service);
        await browser.ShowsAsync("#congested", "Link");
        Assert.Equal(0, (await browser.PaintedAsync(GoodFitGreen)).Width);

        // The counts are the model's own flows, except that the busiest link's detector has died.
        List<double> flows = await service.ColumnAsync<double>("riverton", "links", "flow");
        int[] counted = [.. flows.Index().OrderByDescending(link => link.Item).Take(200).Select(link => link.Index)];
        IEnumerable<string> counts =
            counted.Select(link => $$"""{"link":{{link + 1}},"count":{{(link == counted[0] ? 0 : (int)flows[link])}}}""");
        await service.UpdateAsync("riverton", $$"""{"overlay":{"name":"loops"},"set":[{{string.Join(',', counts)}}]}""");
        await browser.ShowsAsync("#fit", "Fit to 200 counts");
        await browser.ShowsAsync("#fit", "1 suspect");
        await browser.ShowsAsync("#incidents .quiet", "200 counts");
        Assert.True((await browser.PaintedAsync(GoodFitGreen)).Width > 100);

        await browser.ClickAsync("#detectors tr[tabindex]");
        await browser.ShowsAsync("#link h3", $"Link {counted[0] + 1}");
        await browser.ShowsAsync("#link", "Detectorsuspect");
        Assert.InRange((await browser.PaintedAsync(SuspectPink)).Width, 1, 20);
        await browser.ClickAsync("#show-detectors");
        Assert.Equal(0, (await browser.PaintedAsync(SuspectPink)).Width);

        await browser.ClickAsync("#incidents .clear");
        await browser.HasAsync(0, "#fit, #detectors:not([hidden])");
    }

    [Fact]
    public async Task Among_hundreds_of_overlays_one_is_found_and_cleared()
    {
        using Service service = await StartAsync();
        for (int zone = 0; zone < 300; zone++)
        {
            string from = zone < 30 ? "null" : $"\"{2200 + zone}-01-01T00:00:00Z\"";
            string terms = $$"""{"name":"wzdx-abc123-{{zone}}","from":{{from}}}""";
            await service.UpdateAsync("town", $$"""{"overlay":{{terms}},"set":[{"link":"up","capacityFactor":0.9}]}""");
        }

        await using Chromium browser = await Chromium.OpenAsync(service);
        await browser.ShowsAsync("#incidents", "In force (30)Planned (270)");
        Assert.InRange(await browser.CountAsync("#incidents li"), 1, 10);
        await browser.ClickAsync("#incidents .wide");
        await browser.ShowsAsync("#incidents .wide", "1 left");
        await browser.ClickAsync("#incidents .tabs button:last-child");
        await browser.ShowsAsync("#incidents li", "wzdx-abc123-30");
        await browser.Page.TypeAsync("#incidents input", "123-257");
        await browser.HasAsync(1, "#incidents li");
        await browser.ClickAsync("#incidents .clear");
        await browser.ShowsAsync("#incidents", "Planned (269)");
        Assert.DoesNotContain("wzdx-abc123-257", (await ChangesAsync(service)).ToJsonString());
    }

    [Fact]
    public async Task The_keyboard_leads_to_a_link_and_keeps_its_place_through_an_update()
    {
        using Service service = await StartAsync();
        await using Chromium browser = await Chromium.OpenAsync(service);
        await browser.ShowsAsync("#congested", "Main Street");
        await browser.Page.Keyboard.TypeAsync("/COTE\n");
        await browser.ShowsAsync("#link", "link up, west → north");

        // The link has a corner, and spans 0.02 degrees both ways, of which those of longitude are shorter.
        BoundingBox shape = await browser.PaintedAsync(White);
        Assert.Equal(Math.Cos(double.DegreesToRadians(50)), (double)(shape.Width / shape.Height), 0.05);
        await browser.Page.Keyboard.PressAsync("Escape");
        await browser.HasAsync(1, "#link[hidden]");
        await browser.Page.Mouse.ClickAsync(shape.X + 20, shape.Y + 8);
        await browser.HasAsync(1, "#link:not([hidden])");

        await browser.Page.FocusAsync("#congested tr[tabindex]");
        await service.UpdateAsync("town", $$"""{"set":[{{{Main}},"capacityFactor":10,"freeFlowTime":9}]}""");
        await browser.ShowsAsync("#congested tr[tabindex]", "Côte Road");
        await browser.Page.Keyboard.PressAsync("Enter");
        await browser.ShowsAsync("#link", "link main st, west → east");
    }

    [Fact]
    public async Task Select_link_and_routes_are_drawn_on_the_map()
    {
        using Service service = await StartAsync();
        await using Chromium browser = await Chromium.OpenAsync(service);
        await browser.ClickAsync("#congested tr[tabindex]");
        await browser.ClickAsync("#trace");
        await browser.ShowsAsync("#study", "W → É4,000100.0%");
        Assert.InRange((await browser.PaintedAsync(TracedGreen)).Height, 1, 30);

        await browser.ClickAsync("#study tr[tabindex]");
        await browser.ShowsAsync("#study", "via Main Street80%73via Côte Road20%75");
        Assert.True((await browser.PaintedAsync(TracedGreen)).Height > 100);

        await FindAsync(browser, "down");
        await browser.ClickAsync("#route-from");
        await browser.ShowsAsync("#study", "Routes from É to É");
        await FindAsync(browser, "up");
        await browser.ClickAsync("#route-to");
        await browser.ShowsAsync("#study", "Routes from É to W");
        await browser.Page.TypeAsync("#destination", "x\n");
        await browser.ShowsAsync("#study", "there is no zone");
    }

    [Fact]
    public async Task Markup_in_the_names_of_roads_and_overlays_stays_text()
    {
        const string Name = "</script><img src=x onerror=alert(1)>/?#%2F";
        string model = Town.Write(_scratch, ("link.csv", Links.Replace("Main Street", Name)));
        using Service service = await Service.StartAsync(model);
        string terms = JsonSerializer.Serialize(new Dictionary<string, string> { ["name"] = Name });
        await service.UpdateAsync("town", $$"""{"overlay":{{terms}},"set":[{{{Main}},"closed":true}]}""");
        await using Chromium browser = await Chromium.OpenAsync(service);
        await browser.ShowsAsync("#incidents", $"{Name} closedno end · http{Name}");

        BoundingBox pin = await browser.PaintedAsync(ClosureRed);
        await browser.Page.Mouse.MoveAsync(pin.X + (pin.Width / 2), pin.Y + (pin.Height / 2));
        await browser.ShowsAsync(".tip", Name);
        await browser.Page.Mouse.ClickAsync(pin.X + (pin.Width / 2), pin.Y + (pin.Height / 2));
        await browser.ShowsAsync("#link", "Loadclosed");
        await browser.Page.TypeAsync("#search", "<img");
        await browser.ShowsAsync("#matches", Name);
        await browser.ClickAsync("#incidents .clear");
        await browser.ShowsAsync("#toast", Name);
        await browser.ShowsAsync("#incidents", "Nothing is in force");
        Assert.Equal(0, await browser.CountAsync("img"));
    }

    [Fact]
    public async Task A_report_has_the_map_and_the_totals_and_fits_a_phone()
    {
        string updates = _scratch.Write("updates.jsonl", $$"""{"set":[{{{Main}},"closed":true}]}""");
        string model = Town.Write(_scratch, ("link.csv", Links));
        Virealtime.Run("replay", model, "--updates", updates, "--out", _scratch["report.html"]).Succeeds();
        await using Chromium browser = await Chromium.OpenAsync(new Uri(_scratch["report.html"]).ToString());
        await browser.Page.SetViewportAsync(new ViewPortOptions { Width = 360, Height = 740 });
        await browser.ShowsAsync("#delay", "25,010+47.0% vs 17,010");
        await browser.ClickAsync("#congested tr[tabindex]");
        await browser.ShowsAsync("#link", "Flow5,000");
        Assert.True((await browser.PaintedAsync(White)).Width > 100);
        Assert.Equal(0, await browser.CountAsync("#apply"));
        Assert.Equal(360, await browser.Page.EvaluateExpressionAsync<int>("document.documentElement.scrollWidth"));
    }

    private static Task<JsonNode> ChangesAsync(Service service) => service.GetAsync("v1/models/town/changes");

    private static async Task FindAsync(Chromium browser, string text)
    {
        await browser.ClickAsync("#search");
        await browser.Page.Keyboard.TypeAsync(text);
        await browser.ClickAsync("#matches button");
    }

    private Task<Service> StartAsync() => Service.StartAsync(Town.Write(_scratch, ("link.csv", Links)), "--gap", "1e-10");
}
