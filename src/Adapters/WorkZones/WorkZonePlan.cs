using System.Text;
using ViRealtime.Adapters.Geography;
using ViRealtime.Adapters.Json;
using ViRealtime.Adapters.Models;
using ViRealtime.Adapters.Text;
using ViRealtime.Adapters.Traffic;

namespace ViRealtime.Adapters.WorkZones;

/// <summary>What work zones do to one link.</summary>
/// <param name="OpenShare">The share of its capacity that is left; 0 closes it.</param>
/// <param name="Delay">The minutes that a speed limit adds to its free-flow time.</param>
internal readonly record struct Restriction(double OpenShare, double Delay)
{
    public static Restriction None => new(1, 0);
}

/// <summary>The events of a WZDx feed, matched to a network's links.</summary>
internal sealed class WorkZonePlan
{
    private const int ChangesInUpdate = 5_000;

    private readonly RoadNetwork _network;
    private readonly LinkMatcher _matcher;
    private (RoadEvent Event, int Link, Restriction Restriction)[] _entries = [];

    /// <exception cref="InputException">The model is not a network in longitude and latitude.</exception>
    public WorkZonePlan(Model model)
    {
        _network = model is TrafficModel { Network.IsInDegrees: true } traffic
            ? traffic.Network
            : throw new InputException($"{model.Name}: work zones need a road network with coordinates in longitude and latitude");
        _matcher = new LinkMatcher(_network);
    }

    /// <summary>Takes a feed's events in place of the last one's, and returns why any are left out.</summary>
    /// <exception cref="InputException">The feed as a whole is wrong, and the last one's events stay.</exception>
    public List<string> Load(TextFile feed)
    {
        var entries = new List<(RoadEvent, int, Restriction)>();
        var complaints = new List<string>();
        GeoJson.ReadFeatures(feed, feature =>
        {
            try
            {
                if (RoadEvent.Read(feature) is not { } zone)
                    return;
                (int Link, double Metres, double Share)[] links = _matcher.Match(zone.Line);
                entries.AddRange(links.Select(link => (zone, link.Link, new Restriction(zone.OpenShare, link.Share * Delay(zone, link.Link, link.Metres)))));
                if (links is [])
                    complaints.Add($"{feed.Name}: work zone {InputException.Quote(zone.Id)} matches no link");
            }
            catch (InputException e)
            {
                complaints.Add($"{feed.Name}: {e.Message}");
            }
        });
        _entries = [.. entries];
        return complaints;
    }

    /// <summary>The links that are restricted at a time. Where events overlap, the narrowest and the slowest count.</summary>
    public Dictionary<int, Restriction> At(DateTimeOffset time) => _entries
        .Where(entry => entry.Event.IsActive(time) && entry.Restriction != Restriction.None)
        .GroupBy(entry => entry.Link, entry => entry.Restriction)
        .ToDictionary(link => link.Key, link => new Restriction(link.Min(one => one.OpenShare), link.Max(one => one.Delay)));

    /// <summary>The updates that lead from one set of restrictions to another. They set only the values that differ.</summary>
    public string[] Updates(Dictionary<int, Restriction> before, Dictionary<int, Restriction> after) =>
    [
        .. before.Keys.Union(after.Keys).Order()
            .Select(link => (Link: link, Fields: Fields(link, after.GetValueOrDefault(link, Restriction.None)).Except(Fields(link, before.GetValueOrDefault(link, Restriction.None))).ToArray()))
            .Where(change => change.Fields.Length > 0)
            .Chunk(ChangesInUpdate)
            .Select(changes => Encoding.UTF8.GetString(JsonOutput.Object(json =>
            {
                json.WritePropertyName("set");
                json.WriteObjects(changes, (_, change) => json.WriteFacts([.. _network.Naming(change.Link), .. change.Fields]));
            }).Span)),
    ];

    private double Delay(RoadEvent zone, int link, double metres) =>
        zone.SpeedLimit is { } limit ? Math.Max((0.06 * metres / limit) - _network.Problem.Links.Span[link].FreeFlowTime, 0) : 0;

    private Fact[] Fields(int link, Restriction restriction) =>
    [
        new("closed", restriction.OpenShare == 0 || _network.Problem.Links.Span[link].Closed),
        new("capacityFactor", restriction.OpenShare > 0 ? restriction.OpenShare : 1),
        new("freeFlowTime", _network.Problem.Links.Span[link].FreeFlowTime + restriction.Delay),
    ];
}
