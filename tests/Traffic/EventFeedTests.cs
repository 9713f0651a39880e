using System.IO.Compression;
using System.Text;
using System.Text.Json.Nodes;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Time.Testing;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Feeds;
using ViRealtime.Adapters.Feeds.RoadEvents;
using ViRealtime.Adapters.Formats.RoadEvents;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Hosting.Feeds;
using static ViRealtime.Tests.Support.Datex;

namespace ViRealtime.Tests.Traffic;

/// <summary>Documents of road events as wholes: how they are told apart, packed, refused, shown and polled.</summary>
public sealed class EventFeedTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("utf-8", false)]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("iso-8859-1", false)]
    public void XML_is_read_in_any_usual_encoding_packed_or_not(string encoding, bool isPacked)
    {
        string text = "\n " + Version2("SituationPublication", Situation(id: "é")).Replace("UTF-8", encoding);
        byte[] bytes = Encoding.GetEncoding(encoding).GetBytes(text);
        Assert.Equal("é", Assert.Single(Read(isPacked ? Pack(bytes) : bytes).Events).Id);
    }

    [Theory]
    [InlineData("<!DOCTYPE incidents [<!ENTITY a 'b'>]><incidents>&a;</incidents>", "DOCTYPE")]
    [InlineData("<incidents>\n<incident>&a;</incident></incidents>", "not valid XML at line 2")]
    [InlineData("<incidents><incident id='1'>", "not valid XML")]
    [InlineData("<html><body>Please log in</body></html>", "no feed of road events")]
    [InlineData("""{"error":"no key"}""", "no feed of road events")]
    [InlineData(" ", "it is empty")]
    [InlineData("""{"events":{} }""", "events: a list is needed")]
    [InlineData("<d2LogicalModel><exchange><keepAlive>true</keepAlive></exchange></d2LogicalModel>", "no publication")]
    [InlineData("<payload type='MeasuredDataPublication'/>", "--measurements")]
    public void What_is_no_feed_is_refused_whole(string text, string phrase) => IsRefused(Encoding.UTF8.GetBytes(text), phrase);

    [Fact]
    public void A_document_beyond_a_limit_or_cut_short_is_refused_whole()
    {
        IsRefused(Encoding.UTF8.GetBytes("<incidents><incident>" + string.Concat(Enumerable.Repeat("<a>", 100))), "limit of 64");
        IsRefused(Pack(Encoding.UTF8.GetBytes($"<incidents><incident>{new string('x', 17 << 20)}")), "limit of 16 MiB");
        byte[] packed =
            Pack(Encoding.UTF8.GetBytes(Situations([.. Enumerable.Range(0, 500).Select(i => Situation(id: $"{i}"))])));
        IsRefused(packed[..(packed.Length / 2)], "not valid XML");
    }

    [Theory]
    [InlineData("dgt-es-situations.xml", 9, 0)]
    [InlineData("drivebc-events.json", 4, 0)]
    [InlineData("fintraffic-roadworks.xml", 0, 3)]
    [InlineData("flanders-be-situations.xml", 4, 0)]
    [InlineData("france-events.xml", 1, 0)]
    [InlineData("london-ontario-2018.xml", 44, 0)]
    [InlineData("ndw-situations-full.xml", 842, 11)]
    [InlineData("ndw-srti.xml", 1, 0)]
    [InlineData("cdot-wzdx-2025-08-07.json", 282, 0)]
    public void An_agency_s_events_go_to_their_own_side_of_roads_made_of_their_lines(string name, int placed, int unplaced)
    {
        var feed = Payload.Read(Folders.Data($"events/{name}"));
        EventList read = EventFile.Read(feed, zone: null, new ReadingReport());
        Assert.Empty(read.Faults);
        Assert.Empty(read.UnreadFields);
        Assert.Equal(unplaced, read.Events.Count(each => each.Location.Places is []));
        RoadEvent[] events = [.. read.Events.Where(each => each.Location.Places is not [])];
        Assert.Equal(placed, events.Length);
        if (placed == 0)
            return;

        using var roads = new OwnRoads(events.Select(each => each.Location.Places[0]));
        var plan = new EventPlan(roads.Load());
        plan.Load(feed, new ReadingReport());
        int right = plan.Events.Count(each =>
            each.Event.Location.Places is [var place, ..] && roads.IsRight(place, [.. each.Links.Select(link => link.Link)]));
        Assert.InRange(right, 0.95 * placed, placed);
    }

    [Fact]
    public void Match_shows_every_event_on_a_network_with_no_demand_and_keeps_ids_from_being_formulas()
    {
        string feed = _scratch.Write("feed.txt", Situations(
            Situation(id: "=1+1", location: "<gmlLineString><posList>50 10 50.02 10.02</posList></gmlLineString>"),
            Situation(id: "far", location: "<gmlLineString><posList>51 10 51 10.1</posList></gmlLineString>")));
        string town = Town.Write(_scratch, ("demand.csv", null), ("link.csv", Town.Links.Replace("false", "true")));
        ProgramRun run = Virealtime.Run("match", town, "--road-events", feed).Succeeds();
        Assert.Equal(
            "event,link_id,effect,from,until\n'=1+1,up,closed,2026-05-01T00:00:00Z,\nfar,,matches no link,,\n", run.Output);
        Assert.EndsWith("event 'far' matches no link", Assert.Single(run.Warnings));
        Virealtime.Run("match", town).IsRefused("--road-events");
        Virealtime.Run("match", town, "--road-events", feed, "--time-zone", "Mars/Olympus").IsRefused("not a time zone");
    }

    [Fact]
    public async Task Solve_takes_the_events_of_a_moment_from_a_URL()
    {
        await using var source = new WebSource(Situations(Situation()));
        double FlowAt(string time)
        {
            string output = _scratch["out.json"];
            Virealtime.Run("solve", Town.Write(_scratch), "--road-events", source.Url, "--at", time, "--out", output).Succeeds();
            return (double)JsonNode.Parse(File.ReadAllText(output))["links"][0]["flow"];
        }

        Assert.Equal(4000, FlowAt("2026-04-30T23:59:00Z"), 0.1);
        Assert.Equal(0, FlowAt(Published));
        source.Give("", 503);
        Virealtime.Run("solve", _scratch["town"], "--road-events", source.Url).IsRefused(source.Url, "503");
    }

    [Fact]
    public async Task A_feed_of_work_zones_that_becomes_one_of_road_events_keeps_its_overlays_names()
    {
        static async Task<string[]> NamesAsync(Service service) =>
            [.. (await service.GetAsync("v1/models/town/changes"))["overlays"].AsArray().Select(each => (string)each["name"])];

        const string Always = "<overallStartTime>2020-01-01T00:00:00Z</overallStartTime>";
        string[] common = [Town.Write(_scratch), "--state", _scratch["state"]];
        string feed =
            _scratch.Write("feed.xml", Situations(Situation(id: "a", times: Always), Situation(id: "b", times: Always)));
        string[] before = [];
        using (Service first = await Service.StartAsync([.. common, "--work-zones", feed]))
        {
            await first.GetAsync("v1/models/town?sequence=2");
            before = await NamesAsync(first);
        }

        Assert.StartsWith("wzdx-", before[0]);
        _scratch.Write("feed.xml", Situations(Situation(id: "a", times: Always)));
        using (Service second = await Service.StartAsync([.. common, "--road-events", feed]))
            await Eventually.True(async () => await NamesAsync(second) is [var only] && only == before[0]);
        using Service without = await Service.StartAsync(common);
        await Eventually.True(async () => await NamesAsync(without) is []);
    }

    [Fact]
    public async Task A_nightly_closure_goes_on_for_weeks_while_its_document_stays_the_same()
    {
        string path = _scratch.Write("feed.json", """
            {"incidents":[{"id":"n","type":"ROAD_CLOSED","polyline":"50 10.01 50 10.03","schedule":{"everyday":"22:00-05:00"} }]}
            """);
        var clock = new FakeTimeProvider(new DateTimeOffset(2026, 5, 10, 12, 0, 0, TimeSpan.Zero));
        var model = Model.Load(Town.Write(_scratch));
        await using var hosted = new Hosted(model, store: null, clock);
        var plan = new EventPlan(model, TimeZoneInfo.Utc);
        var feed = new EventFeed(plan, new PolledFile(path, "feed"), TimeSpan.FromHours(1), isOfWorkZones: false);
        var health = new FeedHealth(feed.Name, model, clock, NullLogger.Instance);
        var context = new FeedIntake(hosted.Model, health, new AbandonedCursors([]));
        using var stop = new CancellationTokenSource();
        Task running = feed.RunAsync(context, stop.Token);
        Task PostedAsync(string start) =>
            Eventually.True(() => context.Overlays.Any(overlay => overlay.Name.EndsWith($"n@{start}", StringComparison.Ordinal)));

        await PostedAsync("2026-05-16T22:00:00Z");
        Assert.Equal(4000, (await hosted.SettleAsync()).GetColumn("links", "flow")[0], 0.1);
        clock.Advance(TimeSpan.FromDays(20.5));
        await PostedAsync("2026-06-06T22:00:00Z");
        Assert.Equal(0, (await hosted.SettleAsync()).GetColumn("links", "flow")[0]);
        await stop.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => running);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void A_schedule_agrees_with_a_look_at_the_local_clock_hour_by_hour(int seed)
    {
        var random = new Random(seed);
        var zone = TimeZoneInfo.FindSystemTimeZoneById("Europe/Amsterdam");
        var origin = new DateTimeOffset(2026, 3, 15, 0, 0, 0, TimeSpan.Zero);
        (TimeRule Rule, Func<DateTimeOffset, bool> Holds) Draw()
        {
            DateTimeOffset from = origin.AddHours(random.Next(500));
            var span = new Period(from, random.Next(3) == 0 ? null : from.AddHours(random.Next(1, 600)));
            if (random.Next(3) == 0)
                return (new TimeRule(span), span.Contains);

            // The clocks go forward at 02:00 on 29 March, so no hours start or end then.
            (int start, int end, int days) = (random.Next(4, 24), random.Next(4, 24), random.Next(1, 128));
            bool IsDay(DayOfWeek day) => ((days >> (int)day) & 1) == 1;
            var hours = new DailyHours(TimeSpan.FromHours(start), TimeSpan.FromHours(end));
            bool Holds(DateTimeOffset time)
            {
                DateTime local = TimeZoneInfo.ConvertTime(time, zone).DateTime;
                bool startedToday = IsDay(local.DayOfWeek) && local.Hour >= start && (local.Hour < end || end <= start);
                bool startedYesterday = IsDay(local.AddDays(-1).DayOfWeek) && end <= start && local.Hour < end;
                return span.Contains(time) && (startedToday || startedYesterday);
            }

            return (new TimeRule(span, date => IsDay(date.DayOfWeek) ? [hours] : [], zone), Holds);
        }

        for (int trial = 0; trial < 10; trial++)
        {
            var rules = new[] { Draw(), Draw() };
            var exception = Draw();
            var schedule = new Schedule(Period.Always, [rules[0].Rule, rules[1].Rule], [exception.Rule]);
            for (DateTimeOffset time = origin; time < origin.AddDays(40); time = time.AddHours(5))
                Assert.Equal(rules.Any(rule => rule.Holds(time)) && !exception.Holds(time), schedule.IsActive(time));
        }
    }

    [Theory]
    [InlineData("events/drivebc-events.json")]
    [InlineData("events/france-events.xml")]
    [InlineData("events/flanders-be-situations.xml")]
    [InlineData("events/london-ontario-2018.xml")]
    public void A_feed_with_a_damaged_value_is_read_or_refused_and_never_crashes(string path)
    {
        string[] debris = ["", "0", "-1", "1e308", "NaN", "x", "0001-01-01", "9999-12-31", "9999-12-31T23:59:59", "24:00", "/"];
        string text = File.ReadAllText(Folders.Data(path));
        int[] values =
            [.. Enumerable.Range(1, text.Length - 1).Where(i => text[i - 1] is '>' or '"' && char.IsLetterOrDigit(text[i]))];
        var plan = new EventPlan(Model.Load(Town.Write(_scratch)));
        var random = new Random(1);
        int read = 0;
        for (int trial = 0; trial < 300; trial++)
        {
            int start = values[random.Next(values.Length)];
            string damaged = text[..start] + debris[random.Next(debris.Length)] + text[text.IndexOfAny(['<', '"'], start)..];
            Exception? failure = Xunit.Record.Exception(() => plan.Load(damaged.AsFeed(), new ReadingReport()));
            Assert.True(failure is null or InputException, failure?.ToString());
            read += failure is null && plan.Describe(DateTimeOffset.UnixEpoch).Any() ? 1 : 0;
        }

        Assert.True(read > 200);
    }

    private static byte[] Pack(byte[] bytes)
    {
        using var packed = new MemoryStream();
        using (var packer = new GZipStream(packed, CompressionLevel.Fastest))
            packer.Write(bytes);
        return packed.ToArray();
    }

    private static EventList Read(byte[] bytes) => EventFile.Read(new Payload("feed", bytes), zone: null, new ReadingReport());

    private static void IsRefused(byte[] bytes, string phrase)
    {
        string message = Assert.Throws<InputException>(() => Read(bytes)).Message;
        Assert.StartsWith("feed: ", message);
        Assert.Contains(phrase, message);
    }
}
