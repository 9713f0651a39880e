using ViRealtime.Adapters.Csv;
using ViRealtime.Adapters.Text;
using ViRealtime.Traffic;

namespace ViRealtime.Adapters.Gmns;

/// <summary>Works out a link's time, capacity and other numbers from a row of a GMNS link table, in any of its dialects.</summary>
internal sealed class GmnsValues
{
    private const double FastestPlausible = 300;

    private static readonly string[] VdfColumns = ["vdffftt", "vdfcap", "vdfalpha", "vdfbeta", "vdftoll", "vdfpreload"];

    private readonly GmnsUnits _units;
    private readonly ReadingReport _report;
    private readonly bool _isPerLane;
    private readonly string _period;

    public GmnsValues(CsvTable table, GmnsUnits units, ModelOptions options, ReadingReport report)
    {
        (_units, _report) = (units, report);
        _isPerLane = options.CapacityPer?.ToLowerInvariant() switch
        {
            null or "lane" => true,
            "link" => false,
            _ => throw new InputException($"a capacity is for a lane or a link, not {InputException.Quote(options.CapacityPer)}"),
        };
        string[] periods =
        [
            .. table.Headings.Select(Names.Key).SelectMany(key => VdfColumns.Where(name => key.StartsWith(name, StringComparison.Ordinal)).Select(name => key[name.Length..]))
                .Distinct().OrderBy(period => (period.Length, period)),
        ];
        _period = periods.FirstOrDefault(period => period.Length > 0) ?? "";
        if (periods.Count(period => period.Length > 0) > 1)
            report.Warn("period", $"{table.File.Name}: there are VDF columns for several periods; those of period {_period} are used");
    }

    /// <summary>The link of a row, with no ends yet.</summary>
    /// <param name="row">The row.</param>
    /// <param name="metres">Its length on the ground, if coordinates tell.</param>
    public Link Read(CsvRow row, double? metres)
    {
        double? time = Vdf(row, "fftt") ?? row.Amount("free_flow_time");
        double length = row.Amount("length")
            ?? (metres is { } ground ? Assume(_units.LengthOf(ground), "length is blank: it is measured from the coordinates")
                : time is not null ? Assume(0, "length is blank: it is 0")
                : throw row.Fault("length", "it is blank, and neither VDF_fftt nor longitudes and latitudes stand in for it"));
        var link = new Link(0, 0, Capacity(row), time ?? Minutes(row, length));
        link = link with
        {
            Length = length,
            Alpha = Vdf(row, "alpha") ?? Assume(link.Alpha, "VDF_alpha is not given: it is 0.15"),
            Power = Vdf(row, "beta") ?? Assume(link.Power, "VDF_beta is not given: it is 4"),
            Toll = Vdf(row, "toll") ?? row.Amount("toll") ?? 0,
            Preload = Vdf(row, "preload") ?? row.Amount("preload") ?? 0,
            Closed = row.IsNotForCars(),
        };
        if (link.Fault is { } fault)
            throw row.Fault(fault);
        if (!link.IsPassable)
            _report.Warn($"closed {link.Closed}", $"{row.Place}: the link is closed, as {(link.Closed ? "cars may not use it" : link.Capacity > 0 ? "its speed is 0" : "it has no capacity")}");
        return link;
    }

    // Speed in km/h, and capacity for a lane, by OpenStreetMap's classes of road.
    private static (double Speed, double Capacity) Usual(CsvRow row) => Names.Key(row.OptionalId("facility_type") ?? row.OptionalId("link_type_name") ?? "") switch
    {
        "motorway" or "freeway" => (110, 2200),
        "trunk" or "highway" or "expressway" => (90, 2000),
        "primary" or "arterial" => (70, 1600),
        "secondary" or "collector" => (55, 1400),
        "residential" or "livingstreet" or "service" or "local" => (30, 800),
        _ => (45, 1000),
    };

    private double? Vdf(CsvRow row, string name) => row.Amount($"VDF_{name}{_period}") ?? row.Amount($"VDF_{name}");

    private double Capacity(CsvRow row)
    {
        if (Vdf(row, "cap") is { } whole)
            return Assume(whole, "VDF_cap is the capacity of the whole link");
        double? given = row.Amount("capacity");
        if (given is { } forLink && !_isPerLane)
            return Assume(forLink, "capacity is for the whole link");
        double forLane = given is { } value ? Assume(value, "capacity is for one lane") : Assume(Usual(row).Capacity, "capacity is blank: it goes by facility_type");
        return forLane * (row.Amount("lanes") ?? Assume(1, "lanes is blank: there is one"));
    }

    private double Minutes(CsvRow row, double length)
    {
        double speed = row.Amount("free_speed") is { } given ? _units.KilometresAnHour(given) : Assume(Usual(row).Speed, "free_speed is blank: it goes by facility_type");
        if (speed > FastestPlausible)
            _report.Warn("speed", $"{row.Place}: a speed of {speed:F0} km/h is implausible");
        return length == 0 ? 0 : 60 * _units.Metres(length) / (1000 * speed);
    }

    private double Assume(double value, string assumption)
    {
        _report.Assume(assumption);
        return value;
    }
}
