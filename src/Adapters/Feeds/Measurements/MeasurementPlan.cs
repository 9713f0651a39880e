using ViRealtime.Adapters.Formats.Datex;
using ViRealtime.Adapters.Formats.Geography;
using ViRealtime.Adapters.Formats.Measurements;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Models;
using ViRealtime.Adapters.Models.Traffic;
using ViRealtime.Adapters.Models.Traffic.Matching;
using ViRealtime.Traffic;

namespace ViRealtime.Adapters.Feeds.Measurements;

/// <summary>The measurements of a feed, as the counts and the speeds of a network's links.</summary>
internal sealed class MeasurementPlan
{
    public const double DefaultMaxAgeSeconds = 900;

    private const double LongestMaxAgeSeconds = 1e9;

    private readonly TrafficModel _model;
    private readonly TimeZoneInfo? _zone;
    private readonly TimeSpan _maxAge;
    private Dictionary<string, DatexSite>? _sites;
    private List<Site> _placed = [];

    /// <param name="model">The model.</param>
    /// <param name="zone">The time zone of times that name none, if the user has said.</param>
    /// <param name="maxAgeSeconds">How long after its time a measurement counts; null for the default.</param>
    /// <exception cref="InputException">The model is no road network, or the age is out of range.</exception>
    public MeasurementPlan(Model model, TimeZoneInfo? zone = null, double? maxAgeSeconds = null)
    {
        if (maxAgeSeconds is not (null or (> 0 and <= LongestMaxAgeSeconds)))
            throw new InputException("the greatest age of a measurement must be above 0 seconds, and at most 1e9");
        _model = model as TrafficModel ?? throw new InputException($"{model.Name}: measurements need a road network");
        _zone = zone;
        _maxAge = TimeSpan.FromSeconds(maxAgeSeconds ?? DefaultMaxAgeSeconds);
    }

    public bool HasSiteTable => _sites is not null;

    /// <summary>Whether the last document gave any link a count or a speed.</summary>
    public bool HasChanges => _placed.Exists(site => site.Changes is not []);

    /// <summary>Takes a site table of DATEX II in place of the last one.</summary>
    /// <exception cref="InputException">It is wrong as a whole, and the last one stays.</exception>
    public void LoadSites(Payload table) => _sites = DatexSites.Read(table);

    /// <summary>Takes a document's measurements in place of the last one's, and returns why any are left out.</summary>
    /// <param name="feed">The document, which is DATEX II or CSV.</param>
    /// <param name="now">The moment that they are for; null to take each site's newest, however old it is.</param>
    /// <param name="report">Receives what was invented or passed over.</param>
    /// <exception cref="InputException">The document as a whole is wrong, and the last one's measurements stay.</exception>
    public List<string> Load(Payload feed, DateTimeOffset? now, ReadingReport report)
    {
        if (!feed.IsMarkup && HasSiteTable)
            throw feed.Fault("it is not XML, and a site table is only for DATEX II");
        List<SiteReading> read = feed.IsMarkup
            ? DatexMeasurements.Read(feed, _sites, _zone)
            : DetectorTable.Read(feed.ReadText(), _model, _zone, report);

        var placed = new List<Site>();
        var complaints = new List<string>();
        var counted = new HashSet<int>();
        foreach (SiteReading measurement in Current(read, now))
        {
            string name = $"{feed.Name}: site {InputException.Quote(measurement.Site)}";
            List<string> doubts = [.. measurement.Doubts];
            Site site = Place(measurement, now, doubts);
            placed.Add(site);
            if (site.HasCount && !counted.Add(site.Links[0]))
                doubts.Add("another site counts the same link, which gets their mean: too low, if each has only some lanes");
            if (site.Complaint is not null)
                complaints.Add(measurement.Fault ?? $"{name} {site.Complaint}");
            foreach (string doubt in site.Complaint is null ? doubts.Distinct() : [])
                report.Tally(feed.Name, name, doubt);
        }

        if (_model.Network.PeriodHours is null && placed.Exists(site => site is { Reading.IsHourly: true, HasCount: true }))
            report.Warn($"{feed.Name}: hourly flows are taken as counts for a period of one hour; state it with --period-hours");
        _placed = placed;
        return complaints;
    }

    /// <summary>The measurements as one overlay, in the JSON of an update. Sites on one link give it their mean.</summary>
    /// <param name="name">The overlay's name.</param>
    /// <param name="now">The present time, if the overlay is to end when its newest measurement is too old.</param>
    public string Overlay(string name, DateTimeOffset? now)
    {
        DateTimeOffset? newest = _placed.Where(site => site.Changes is not []).Max(site => site.Reading.Time ?? now);
        DateTimeOffset? until = now is null ? null : (newest < now ? newest : now) + _maxAge;
        TrafficChange[] changes =
        [
            .. _placed.SelectMany(site => site.Changes)
                .GroupBy(change => (change.Target, change.Field))
                .OrderBy(same => same.Key)
                .Select(same => new TrafficChange(same.Key.Field, same.Key.Target, same.Average(change => change.Value))),
        ];
        return _model.Changes.Write(new Update<TrafficChange>(changes) { Overlay = new OverlayTerms(name, Until: until) });
    }

    /// <summary>What went where: each site's links, or else why it has none.</summary>
    public IEnumerable<MatchRow> Describe() => _placed.SelectMany(site =>
    {
        (string id, DateTimeOffset? time) = (site.Reading.Site, site.Reading.Time);
        if (site.Links is [])
            return [new MatchRow(id, Link: null, site.Complaint!)];

        DateTimeOffset? until = time < DateTimeOffset.MaxValue - _maxAge ? time + _maxAge : null;
        string none = MatchRow.NoEffect(site.Complaint is { } complaint ? $"it {complaint}" : site.WhyNone);
        string EffectOn(int link) => Array.FindAll(site.Changes, change => change.Target == link) is [_, ..] changes
            ? MatchRow.EffectOf(changes)
            : none;
        return site.Links.Select(link => new MatchRow(id, link, EffectOn(link), time, until));
    });

    /// <summary>Of each site's measurements, the last up to a moment, or else the first after it.</summary>
    private static IEnumerable<SiteReading> Current(List<SiteReading> measurements, DateTimeOffset? now)
    {
        // A table may give the two directions of a road one id.
        static (string, int?, Position?, Heading?) SiteOf(SiteReading each) => each.Location.Places is [var place, ..]
            ? (each.Site, null, place.Points[0], place.Heading)
            : (each.Site, each.Link, null, null);

        foreach (IEnumerable<SiteReading> site in measurements.Where(each => each.Fault is null).GroupBy(SiteOf))
        {
            DateTimeOffset? time = site.Where(each => !(each.Time > now)).Max(each => each.Time) ?? site.Min(each => each.Time);
            yield return site.Where(each => each.Time == time).Aggregate((first, second) => first.JoinedWith(second));
        }

        foreach (SiteReading unreadable in measurements.Where(each => each.Fault is not null))
            yield return unreadable;
    }

    private Site Place(SiteReading measurement, DateTimeOffset? now, List<string> doubts)
    {
        var site = new Site(measurement);
        if (measurement.Fault is { } fault)
            return site with { Complaint = $"cannot be read: {fault}" };
        try
        {
            site = site with { Links = FindLinks(measurement) };
        }
        catch (InputException e)
        {
            return site with { Complaint = $"cannot be placed: {e.Message}" };
        }

        if (measurement.Time - now >= _maxAge)
            return site with { Complaint = $"has the time {Times.Write(measurement.Time)}, in the future; is the zone right?" };
        if (now - measurement.Time >= _maxAge)
        {
            Cell seconds = _maxAge.TotalSeconds;
            return site with { Complaint = $"was measured at {Times.Write(measurement.Time)}, and counts for only {seconds} s" };
        }

        TrafficChange[] changes = [.. Observations.Of(measurement, site.Links, _model, doubts)];
        return site with { Changes = changes, WhyNone = doubts.FirstOrDefault("it has no flow and no speed") };
    }

    /// <summary>The links of a site, beginning with the one that it covers most of.</summary>
    private int[] FindLinks(SiteReading measurement)
    {
        if (measurement.Link is { } named)
            return [named];
        if (measurement.Location.WhyUnknown is { } reason)
            throw new InputException(reason);
        if (HasSiteTable && !_model.Network.IsInDegrees)
            throw new InputException("the network has no coordinates in longitude and latitude");

        RoadPlace[] places = measurement.Location.Places;
        if (Array.TrueForAll(places, place => place.IsPoint))
            return [.. places.Select(_model.Finder.LinkAt).Distinct()];
        LinkMatch[] matches = LinkMatcher.Match(_model.Finder.Map, places.Where(place => !place.IsPoint));
        if (matches is [])
            throw new InputException("no road runs along its line");
        return [.. matches.OrderByDescending(match => match.Share * match.Metres).Select(match => match.Link)];
    }

    /// <summary>A site's present measurement, and what has become of it.</summary>
    private sealed record Site(SiteReading Reading)
    {
        public int[] Links { get; init; } = [];

        public TrafficChange[] Changes { get; init; } = [];

        /// <summary>Why it is left out, as a clause.</summary>
        public string? Complaint { get; init; }

        /// <summary>Why a link of its gets no change.</summary>
        public string WhyNone { get; init; } = "";

        public bool HasCount => Array.Exists(Changes, change => change.Field == TrafficField.Count);
    }
}
