using System.Text.Json;
using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Adapters.Formats.RoadEvents;

namespace ViRealtime.Adapters.Formats.Wzdx;

/// <summary>Works out how much of a road a WZDx event leaves open, from its impact, its lanes and its restrictions.</summary>
internal sealed class WzdxLanes
{
    private const double Half = Impact.Half;

    private readonly List<(LaneKind Kind, double Open)> _lanes = [];
    private readonly List<string> _doubts;
    private readonly string? _impact;
    private readonly bool _barsThroughTraffic;

    /// <param name="properties">The event's properties.</param>
    /// <param name="doubts">Receives what is invented or passed over.</param>
    /// <param name="unreadFields">Receives the names of the lanes' fields that are neither used nor harmless.</param>
    public WzdxLanes(JsonObject properties, List<string> doubts, ISet<string> unreadFields)
    {
        _doubts = doubts;
        _impact = WzdxReader.Word(properties, "vehicle_impact");
        foreach (JsonObject lane in properties.HasList("lanes") ? properties.Objects("lanes", Impact.MostLanes) : [])
        {
            LaneKind kind = KindOf(WzdxReader.Word(lane, "type") ?? WzdxReader.Word(lane, "lane_type"));
            double open = OpenPart(WzdxReader.Word(lane, "status") ?? WzdxReader.Word(lane, "lane_status"));
            _lanes.Add((kind, open));
            string[] limits = [.. Restrictions(lane, "restrictions"), .. Restrictions(lane, "lane_restrictions")];
            if (kind == LaneKind.Travel && open > 0)
                PassOver(limits);
            unreadFields.UnionWith(WzdxReader.Unread(lane));
        }

        string[] restrictions = Restrictions(properties, "restrictions");
        _barsThroughTraffic = restrictions.Contains("local-access-only");
        PassOver(restrictions.Where(restriction => restriction is not "local-access-only"));
    }

    private enum LaneKind
    {
        Travel,

        /// <summary>
        /// A road of its own in a network, although feeds list it among the lanes of the one that it leaves or joins.
        /// </summary>
        Ramp,
        Shoulder,
        Other,
    }

    /// <summary>The share of the road's capacity that is left.</summary>
    /// <param name="expectsImpact">Whether it is worth a word if the event says nothing of its impact.</param>
    public double OpenShare(bool expectsImpact)
    {
        // Every trip on a link of the model goes from its one end to the other, so all of them are through traffic.
        if (_barsThroughTraffic)
            return Doubt(0, "it allows only local access, so its links are closed");

        // An event with no lanes but a ramp's lies on that ramp.
        LaneKind counted = _lanes.Exists(lane => lane.Kind == LaneKind.Travel) ? LaneKind.Travel : LaneKind.Ramp;
        double[] travel = [.. _lanes.Where(lane => lane.Kind == counted).Select(lane => lane.Open)];
        if (counted == LaneKind.Travel && Has(LaneKind.Ramp, isOpen: false))
            _doubts.Add("it also closes a ramp, which its geometry does not place, so the ramp stays open");
        double? listed = travel is [] ? null : travel.Average();
        switch (_impact)
        {
            case "all-lanes-closed" when listed > 0:
                return Doubt(0, "it says that all lanes are closed, and lists open ones; it is taken as closed");
            case "all-lanes-closed":
                return 0;
            case "all-lanes-open" or "all-lanes-open-shift-left" or "all-lanes-open-shift-right":
                return WhereAllAreOpen(listed);
            case "alternating-one-way" or "flagging" or "temporary-traffic-signal":
                return listed > 0 ? Math.Min(listed.Value, Half) : Half;
            case { } some when some.StartsWith("some-lanes-closed", StringComparison.Ordinal):
                return WhereSomeAreClosed(listed, travel.Length);
            case null or "unknown" when listed is not null || !expectsImpact:
                return listed ?? 1;
            case null or "unknown":
                return Doubt(1, "it does not say how traffic is affected, so it has no effect");
            default:
                string impact = InputException.Quote(_impact);
                return Doubt(listed ?? 1, $"the vehicle_impact {impact} is not known, so only its lanes count");
        }
    }

    // The types of version 3 also say where a lane lies, as "right-shoulder" and "left-exit-ramp" do.
    private LaneKind KindOf(string? type)
    {
        string[] words = type?.Split('-') ?? ["general"];
        if (words.Contains("shoulder"))
            return LaneKind.Shoulder;
        if (words.Contains("ramp"))
            return LaneKind.Ramp;
        if (words.Any(word => word is "sidewalk" or "bike" or "parking" or "median" or "turn"))
            return LaneKind.Other;
        if (!words.Any(word => word is "general" or "lane" or "all" or "unknown"))
            _doubts.Add($"the lane type {InputException.Quote(type)} is not known, and is taken for a travel lane");
        return LaneKind.Travel;
    }

    private double OpenPart(string? status) => status switch
    {
        "open" or "shift-left" or "shift-right" => 1,
        "closed" or "merge-left" or "merge-right" => 0,
        "alternating-flow" or "alternating-one-way" => Half,
        _ => Doubt(1, $"the lane status {InputException.Quote(status)} is not known, and is taken as open"),
    };

    // An event's restrictions are words before version 4, and objects from then on. A lane's are always objects.
    private static string[] Restrictions(JsonObject owner, string field)
    {
        if (!owner.HasList(field))
            return [];
        string place = owner.PathOf(field);
        string TypeOf(JsonElement item, int index)
        {
            if (item.ValueKind == JsonValueKind.String)
                return WzdxReader.Word(item.GetString()!);
            var restriction = new JsonObject(item, place, index);
            return WzdxReader.Word(restriction, "type") ?? WzdxReader.Word(restriction, "restriction_type") ?? "";
        }

        return [.. owner.Required(field).EnumerateArray().Select(TypeOf)];
    }

    private void PassOver(IEnumerable<string> restrictions)
    {
        foreach (string restriction in restrictions.Where(restriction => restriction is not ("no-parking" or "no-passing")))
            _doubts.Add($"the restriction {InputException.Quote(restriction)} is not applied");
    }

    private double WhereAllAreOpen(double? listed)
    {
        // Traffic has been shifted onto the shoulder, and a closed lane is the one that it has left.
        if (listed is null or 1 || Has(LaneKind.Shoulder, isOpen: true))
            return 1;
        return Doubt(
            listed > 0 ? listed.Value : 1, "it says that all lanes are open, and lists closed ones; those count if any is left");
    }

    private double WhereSomeAreClosed(double? listed, int count)
    {
        if (listed is > 0 and < 1)
            return listed.Value;
        if (listed is null or 1 && _lanes.Exists(lane => lane.Open < 1))
            return 1;
        if (listed == 0 && Has(LaneKind.Shoulder, isOpen: true))
            return Doubt(1.0 / count, "its travel lanes are all closed, so the open shoulder is taken for one");
        if (listed == 0 && Has(LaneKind.Ramp, isOpen: true))
            return Doubt(0, "its travel lanes are all closed, and only a ramp is open, so the road is closed");
        return Doubt(Half, Impact.HalfIsTaken);
    }

    private bool Has(LaneKind kind, bool isOpen) => _lanes.Exists(lane => lane.Kind == kind && lane.Open > 0 == isOpen);

    /// <summary>Notes why a share is in doubt, and returns the share.</summary>
    private double Doubt(double share, string doubt)
    {
        _doubts.Add(doubt);
        return share;
    }
}
