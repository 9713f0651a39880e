using ViRealtime.Adapters.Formats.Geography;
using ViRealtime.Adapters.Formats.RoadEvents;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Models;
using ViRealtime.Adapters.Models.Traffic;
using ViRealtime.Adapters.Models.Traffic.Matching;
using ViRealtime.Traffic;

namespace ViRealtime.Adapters.Feeds.RoadEvents;

/// <summary>The events of a feed, matched to a network's links.</summary>
internal sealed class EventPlan
{
    /// <summary>How much of an event's id goes into its overlay's name.</summary>
    private const int LongestIdInName = 200;

    private const string NeverInForce = "its times leave no moment at which it is in force";

    private readonly TrafficModel _model;
    private readonly TimeZoneInfo? _zone;
    private List<(string Id, string Fault)> _faults = [];

    /// <param name="model">The model.</param>
    /// <param name="zone">The time zone of local times that name none, if the user has said.</param>
    /// <exception cref="InputException">The model is not a network in longitude and latitude.</exception>
    public EventPlan(Model model, TimeZoneInfo? zone = null)
    {
        if (model is not TrafficModel { Network.IsInDegrees: true } traffic)
            throw new InputException($"{model.Name}: road events need a road network with coordinates in longitude and latitude");
        _model = traffic;
        _zone = zone;
    }

    /// <summary>Every event that could be read, whenever it is active.</summary>
    public IReadOnlyList<PlacedEvent> Events { get; private set; } = [];

    /// <summary>Takes a feed's events in place of the last one's, and returns why any are left out.</summary>
    /// <param name="feed">The feed.</param>
    /// <param name="report">Receives what was invented or passed over in the events that are taken.</param>
    /// <param name="refusesUnreadable">Whether a feed is wrong as a whole if it has records, and none can be read.</param>
    /// <param name="cancellation">Stops the matching.</param>
    /// <exception cref="InputException">The feed as a whole is wrong, and the last one's events stay.</exception>
    public List<string> Load(
        Payload feed, ReadingReport report, bool refusesUnreadable = false, CancellationToken cancellation = default)
    {
        EventList read = EventFile.Read(feed, _zone, report);
        List<string> complaints = [.. read.Faults.Select(fault => $"{feed.Name}: {NameOf(fault.Id)}: {fault.Fault}")];
        if (refusesUnreadable && read.Events is [] && complaints is [var first, ..])
            throw new InputException($"none of its records is a road event: {first}");

        var events = new List<PlacedEvent>();
        foreach (RoadEvent each in read.Events)
        {
            cancellation.ThrowIfCancellationRequested();
            List<string> doubts = [.. each.Doubts];
            PlacedEvent placed = Place(each, doubts);
            events.Add(placed);
            if (each.IsWithdrawn)
                continue;
            if (placed.Links is [])
                complaints.Add($"{feed.Name}: {NameOf(each.Id)} {placed.WhyUnmatched}");
            foreach (string doubt in placed.Links is [] ? [] : doubts.Distinct())
                report.Tally(feed.Name, $"{feed.Name}: {NameOf(each.Id)}", doubt);
        }

        Events = events;
        _faults = read.Faults;
        return complaints;
    }

    /// <summary>An overlay for each period of an event that has not ended, as the JSON of an update, by its name.</summary>
    /// <param name="prefix">What each name starts with.</param>
    /// <param name="now">The present time. Of a recurring event, only the periods of about a week from then are given.</param>
    public OrderedDictionary<string, string> Overlays(string prefix, DateTimeOffset now)
    {
        var overlays = new OrderedDictionary<string, string>();
        var stems = new HashSet<string>();
        foreach (PlacedEvent placed in Events.Where(placed => placed.Restricts))
        {
            Schedule schedule = placed.Event.Schedule;
            List<Period> periods = schedule.PeriodsFrom(now);
            if (periods is [])
                continue;

            // Some feeds give every period of a recurring event the same id.
            string id = string.Concat(placed.Event.Id.Take(LongestIdInName).Where(IsFitForName)).Trim();
            string stem = prefix + id;
            for (int repeat = 2; !stems.Add(stem); repeat++)
                stem = $"{prefix}{id}~{repeat}";
            foreach (Period period in periods.Where(period => period.End > now))
            {
                string name = schedule.IsOnePeriod ? stem : $"{stem}@{Times.Write(period.From)}";
                overlays[name] = ToUpdate(placed, new OverlayTerms(name, period.From, period.Until));
            }
        }

        return overlays;
    }

    /// <summary>The events that are active at one time, as overlays that never end.</summary>
    /// <param name="time">The time.</param>
    /// <param name="firstNumber">The number in the first overlay's name.</param>
    public string[] OverlaysAt(DateTimeOffset time, int firstNumber = 0) =>
    [
        .. Events.Where(placed => placed.Restricts && placed.Event.Schedule.IsActive(time))
            .Select((placed, i) => ToUpdate(placed, new OverlayTerms($"{EventCursor.OfWorkZones}{firstNumber + i}"))),
    ];

    /// <summary>What went where: each event's links in each of its periods, or else why it has none.</summary>
    public IEnumerable<MatchRow> Describe(DateTimeOffset now) =>
    [
        .. Events.SelectMany(placed => Describe(placed, now)),
        .. _faults.Select(fault => new MatchRow(fault.Id, Link: null, $"cannot be read: {fault.Fault}")),
    ];

    private static string NameOf(string id) => $"event {InputException.Quote(id)}";

    private static bool IsFitForName(char letter) => !char.IsControl(letter) && !char.IsSurrogate(letter);

    private IEnumerable<MatchRow> Describe(PlacedEvent placed, DateTimeOffset now)
    {
        string id = placed.Event.Id;
        List<Period> periods = placed.Event.Schedule.PeriodsFrom(now);
        if (placed.WhyUnmatched is { } reason)
            return [new MatchRow(id, Link: null, reason)];
        if (periods is [])
            return placed.Links.Select(link => new MatchRow(id, link.Link, MatchRow.NoEffect(NeverInForce)));

        string EffectOn((int Link, Restriction Restriction) link) => link.Restriction == Restriction.None
            ? MatchRow.NoEffect(placed.WhyNoEffect)
            : MatchRow.EffectOf(ChangesOf(link.Link, link.Restriction));
        return periods.SelectMany(period =>
            placed.Links.Select(link => new MatchRow(id, link.Link, EffectOn(link), period.From, period.Until)));
    }

    private string ToUpdate(PlacedEvent placed, OverlayTerms terms)
    {
        TrafficChange[] changes = [.. placed.Links.SelectMany(link => ChangesOf(link.Link, link.Restriction))];
        return _model.Changes.Write(new Update<TrafficChange>(changes) { Overlay = terms });
    }

    private IEnumerable<TrafficChange> ChangesOf(int link, Restriction restriction)
    {
        if (restriction.OpenShare is > 0 and < 1)
            yield return TrafficChange.CapacityFactor(link, restriction.OpenShare);
        if (restriction.Delay > 0)
            yield return TrafficChange.FreeFlowTime(link, FreeFlowTime(link) + restriction.Delay);
        if (restriction.OpenShare == 0)
            yield return TrafficChange.Closed(link, true);
    }

    private PlacedEvent Place(RoadEvent read, List<string> doubts)
    {
        LinkMatch[] matches = LinkMatcher.Match(_model.Finder.Map, read.Location.Places);
        if (matches is [])
            return new PlacedEvent(read, []) { WhyUnmatched = WhyUnmatched(read.Location) };

        Restriction RestrictionOn(LinkMatch match) => new(
            read.Impact.OpenShareOf(_model.Network.Roads[match.Link].Lanes, doubts),
            read.Impact.SpeedLimit is { } limit ? DelayAt(limit, match) : 0);

        var placed = new PlacedEvent(read, Array.ConvertAll(matches, match => (match.Link, RestrictionOn(match))));
        if (placed.Restricts && matches.Length > 1 && read.Location.Places.Any(place => place.LacksDirection))
            doubts.Add("it is one point with no direction, so it is applied to both");
        if (!read.Schedule.Recurs && read.Schedule.PeriodsFrom(default) is [])
            doubts.Add(NeverInForce);
        return placed;
    }

    private string WhyUnmatched(Location location)
    {
        if (location.WhyUnknown is { } reason)
            return $"cannot be placed: {reason}";
        return LinkMatcher.Match(_model.Finder.Map, location.Places.Select(place => place.WithAxesSwapped())) is []
            ? "matches no link"
            : "matches no link, but would if its latitudes and longitudes were swapped";
    }

    private double DelayAt(double speedLimit, LinkMatch match) =>
        match.Share * Math.Max(match.MinutesAt(speedLimit) - FreeFlowTime(match.Link), 0);

    private double FreeFlowTime(int link) => _model.Network.Problem.Links.Span[link].FreeFlowTime;
}
