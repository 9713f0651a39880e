using ViRealtime.Adapters.Formats.Geography;
using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Formats.Wzdx;
using ViRealtime.Adapters.Models;
using ViRealtime.Adapters.Models.Traffic;
using ViRealtime.Adapters.Models.Traffic.Matching;
using ViRealtime.Traffic;

namespace ViRealtime.Adapters.Feeds.WorkZones;

/// <summary>The events of a WZDx feed, matched to a network's links.</summary>
internal sealed class WorkZonePlan
{
    private const double MinutesForMetreAtOneKilometreAnHour = 0.06;

    /// <summary>How much of an event's id goes into its overlay's name.</summary>
    private const int LongestIdInName = 200;

    private readonly RoadNetwork _network;
    private readonly RoadMap _map;
    private readonly TrafficChanges _format;

    /// <exception cref="InputException">The model is not a network in longitude and latitude.</exception>
    public WorkZonePlan(Model model)
    {
        if (model is not TrafficModel { Network.IsInDegrees: true } traffic)
            throw new InputException($"{model.Name}: work zones need a road network with coordinates in longitude and latitude");
        _network = traffic.Network;
        _format = traffic.Changes;
        _map = traffic.Finder.Map;
    }

    /// <summary>The events that restrict anything, whenever they are active.</summary>
    public IReadOnlyList<WorkZone> Zones { get; private set; } = [];

    /// <summary>Whether the last feed had features, and none of them could be read as an event.</summary>
    public bool IsUnreadable { get; private set; }

    /// <summary>Takes a feed's events in place of the last one's, and returns why any are left out.</summary>
    /// <param name="feed">The feed.</param>
    /// <param name="report">Receives what was invented or passed over in the events that are taken.</param>
    /// <param name="cancellation">Stops the matching.</param>
    /// <exception cref="InputException">The feed as a whole is wrong, and the last one's events stay.</exception>
    public List<string> Load(TextFile feed, ReadingReport report, CancellationToken cancellation = default)
    {
        var zones = new List<WorkZone>();
        bool hasReadAny = false;
        var complaints = new List<string>();
        var unreadFields = new SortedSet<string>(StringComparer.Ordinal);
        void Read(JsonObject feature)
        {
            cancellation.ThrowIfCancellationRequested();
            try
            {
                RoadEvent? zone = WzdxReader.Read(feature, unreadFields);
                hasReadAny = true;
                if (zone is not null)
                    zones.Add(Place(zone, feed, report));
            }
            catch (InputException e)
            {
                complaints.Add($"{feed.Name}: {e.Message}");
            }
        }

        GeoJson.ReadFeatures(feed, Read, collection => unreadFields.UnionWith(WzdxReader.Unread(collection)));
        feed.ReportEncoding(report);
        report.WarnOfUnread(feed.Name, "field", unreadFields);
        Zones = zones.FindAll(zone => zone.Links.Length > 0 && zone.Event.Start < zone.Event.End);
        IsUnreadable = complaints.Count > 0 && !hasReadAny;
        return complaints;
    }

    /// <summary>An overlay for each event that has not ended, as the JSON of an update, by the overlay's name.</summary>
    /// <param name="prefix">What each name starts with.</param>
    /// <param name="now">The present time.</param>
    public OrderedDictionary<string, string> Overlays(string prefix, DateTimeOffset now)
    {
        var overlays = new OrderedDictionary<string, string>();
        var names = new HashSet<string>();
        foreach (WorkZone zone in Zones)
        {
            // Some feeds give every period of a recurring event the same id.
            string id = string.Concat(zone.Event.Id.Take(LongestIdInName).Where(IsFitForName)).Trim();
            string name = prefix + id;
            for (int repeat = 2; !names.Add(name); repeat++)
                name = $"{prefix}{id}~{repeat}";

            DateTimeOffset? from = zone.Event.Start == DateTimeOffset.MinValue ? null : zone.Event.Start;
            DateTimeOffset? until = zone.Event.End == DateTimeOffset.MaxValue ? null : zone.Event.End;
            if (zone.Event.End > now)
                overlays.Add(name, ToUpdate(zone, new OverlayTerms(name, from, until)));
        }

        return overlays;
    }

    /// <summary>The events that are active at one time, as overlays that never end.</summary>
    public string[] OverlaysAt(DateTimeOffset time) =>
    [
        .. Zones.Where(zone => zone.Event.IsActive(time)).Select((zone, i) => ToUpdate(zone, new OverlayTerms($"wzdx-{i}"))),
    ];

    private static bool IsFitForName(char letter) => !char.IsControl(letter) && !char.IsSurrogate(letter);

    private string ToUpdate(WorkZone zone, OverlayTerms terms)
    {
        var changes = new List<TrafficChange>();
        foreach ((int link, Restriction restriction) in zone.Links)
        {
            if (restriction.OpenShare is > 0 and < 1)
                changes.Add(TrafficChange.CapacityFactor(link, restriction.OpenShare));
            if (restriction.Delay > 0)
                changes.Add(TrafficChange.FreeFlowTime(link, _network.Problem.Links.Span[link].FreeFlowTime + restriction.Delay));
            if (restriction.OpenShare == 0)
                changes.Add(TrafficChange.Closed(link, true));
        }

        return _format.Write(new Update<TrafficChange>([.. changes]) { Overlay = terms });
    }

    private WorkZone Place(RoadEvent zone, TextFile feed, ReadingReport report)
    {
        string name = $"work zone {InputException.Quote(zone.Id)}";
        LinkMatch[] matches = LinkMatcher.Match(_map, zone.Place);
        if (matches is [])
            throw new InputException($"{name} matches no link");
        foreach (string doubt in zone.Doubts.Distinct())
            report.Tally(feed, $"{feed.Name}: {name}", doubt);
        if (matches.Length > 1 && zone.Place.LacksDirection)
            report.Tally(feed, $"{feed.Name}: {name}", "it is one point with no direction, so it is applied to both");
        IEnumerable<(int Link, Restriction Restriction)> links =
            matches.Select(match => (match.Link, new Restriction(zone.OpenShare, match.Share * Delay(zone, match))));
        return new WorkZone(zone, [.. links.Where(link => link.Restriction != Restriction.None)]);
    }

    private double Delay(RoadEvent zone, LinkMatch match)
    {
        if (zone.SpeedLimit is not { } limit)
            return 0;
        double minutes = MinutesForMetreAtOneKilometreAnHour * match.Metres / limit;
        return Math.Max(minutes - _network.Problem.Links.Span[match.Link].FreeFlowTime, 0);
    }
}
