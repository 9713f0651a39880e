using ViRealtime.Adapters.Formats.Csv;
using ViRealtime.Adapters.Formats.Dialects;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Models.Traffic;
using ViRealtime.Traffic;

namespace ViRealtime.Adapters.Formats.Gmns;

/// <summary>Works out a link's length, time, delay function and other numbers from a row of a GMNS link table.</summary>
internal sealed class GmnsValues(
    GmnsContext context, LinkColumns columns, LinkCells cells, GmnsUnits units, GmnsCapacities capacities)
{
    private const double MinutesInHour = 60;

    // In km/h. A faster link gets a warning.
    private const double FastestPlausible = 300;

    // Tables give the conical function's second parameter to a few digits.
    private const double ConicalRounding = 0.01;

    private static readonly Link Default = new(0, 0, 0, 0);

    private readonly LinkColumn? _plainLengths = columns[LinkField.Length].Find(column => column.Unit is null);

    public DelayFunctionList Functions { get; } = new();

    /// <summary>The link of a row, from its first node to its last.</summary>
    /// <param name="row">The row.</param>
    /// <param name="lanes">Its lanes, if it gives them.</param>
    /// <param name="isOpen">Whether any class may use it. If not, nothing that is invented for it needs a warning.</param>
    public Link Read(LinkRow row, double? lanes, bool isOpen)
    {
        double minutes = Minutes(row, isOpen);
        var link = new Link(row.From, row.To, 0, minutes)
        {
            Length = Length(row, isOpen),
            Alpha = GivenOr(row, LinkField.Alpha, Default.Alpha, "VDF_alpha is not given: it is 0.15"),
            Power = GivenOr(row, LinkField.Beta, Default.Power, "VDF_beta is not given: it is 4"),
            Toll = cells.Toll(row.Cells),
            Preload = cells.Number(row.Cells, LinkField.Preload) ?? 0,
            Closed = !isOpen,
        };
        link = WithDelayFunction(link, row.Cells);
        link = link with { Capacity = capacities.Read(row, lanes, matters: isOpen && link.Alpha > 0) };
        if (link.Fault is { } fault)
            throw row.Cells.Fault(fault);
        if (!isOpen)
            context.Report.Assume("a link that no class may use is closed");
        else if (!link.IsPassable)
            row.Cells.Warn($"the link is closed, as {(double.IsFinite(minutes) ? "it has no capacity" : "its speed is 0")}");
        return link;
    }

    private double Length(LinkRow row, bool isOpen)
    {
        Quantity? plain = _plainLengths is null ? null : cells.Amount(row.Cells, LinkField.Length, _plainLengths);
        if ((plain ?? cells.Amount(row.Cells, LinkField.Length)) is { } given)
            return units.InOwnUnit(given);
        if (row.Metres is { } metres)
        {
            context.Report.Assume("the length is not given: it is measured from the coordinates");
            return metres / units.Length.Size;
        }

        if (isOpen)
            row.Cells.Warn("the length is not given, so it is 0 in distances and speeds");
        return 0;
    }

    /// <summary>The free-flow time: as the row gives it, or else from its length and its speed.</summary>
    private double Minutes(LinkRow row, bool isOpen)
    {
        if (cells.Amount(row.Cells, LinkField.Time) is { } time)
            return time.Value * (time.Unit ?? Unit.Minute).Size;
        double metres = MetresForTime(row, isOpen);
        if (metres == 0)
            return 0;
        Quantity? given = cells.Amount(row.Cells, LinkField.Speed);
        double speed = given is null ? row.Type.Speed : units.KilometresAnHour(given.Value);
        if (isOpen && given is null)
            row.Cells.Warn("no speed is given, so a usual one for the type of road is taken; see --columns");
        if (isOpen && speed > FastestPlausible)
            row.Cells.Warn($"the speed is above {FastestPlausible} km/h, which is implausible");
        return MinutesInHour * metres / (Unit.Kilometre.Size * speed);
    }

    private double MetresForTime(LinkRow row, bool isOpen)
    {
        if (cells.Amount(row.Cells, LinkField.Length) is { } length)
            return units.Metres(length);
        if (row.Metres is not { } metres)
            throw row.Cells.Fault("length", "it is blank, and neither VDF_fftt nor longitudes and latitudes stand in for it");
        if (isOpen && row.Shape is null)
            row.Cells.Warn("the length is not given, so it is that of the straight line between the nodes");
        else if (isOpen && columns[LinkField.Length] is not [])
            row.Cells.Warn("the length is not given, so it is measured along the geometry");
        return metres;
    }

    // The numbers are TAPLite's. It keeps the conical function's parameters in columns of their own, or else in BPR's.
    private Link WithDelayFunction(Link link, CsvRow row)
    {
        string type = Ids.Normal(columns.Text(row, LinkField.DelayFunction) ?? "0").ToLowerInvariant();
        if (type is "0" or "bpr")
            return link;
        if (type is not ("1" or "conic" or "conical"))
        {
            row.Warn(
                "vdf_type names a function other than BPR (0) and the conical one (1), so BPR is used with its alpha and beta");
            return link;
        }

        double? own = cells.Number(row, LinkField.ConicalAlpha);
        double steepness = own > 0 ? own.Value : link.Alpha;
        double? beta = cells.Number(row, own > 0 ? LinkField.ConicalBeta : LinkField.Beta);
        if (steepness <= 1)
        {
            row.Warn("the conical function needs an alpha above 1, so BPR is used");
            return link;
        }

        double impliedBeta = ((2 * steepness) - 1) / ((2 * steepness) - 2);
        if (beta > 0 && Math.Abs(beta.Value - impliedBeta) > ConicalRounding)
            row.Warn("the conical function's beta is not (2α − 1)/(2α − 2), as Spiess has it; that value is used in its place");

        // An alpha of 0 would mean that the link never slows.
        double alpha = link.Alpha > 0 ? link.Alpha : Default.Alpha;
        return link with { DelayFunction = Functions.IndexOf(new ConicalDelay(steepness)), Alpha = alpha };
    }

    private double GivenOr(LinkRow row, LinkField field, double usual, string assumption)
    {
        if (cells.Number(row.Cells, field) is { } given)
            return given;
        context.Report.Assume(assumption);
        return usual;
    }
}
