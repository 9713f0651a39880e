using ViRealtime.Adapters.Csv;
using ViRealtime.Adapters.Geography;
using ViRealtime.Adapters.Text;
using ViRealtime.Adapters.Traffic;
using ViRealtime.Traffic;

namespace ViRealtime.Adapters.Gmns;

/// <summary>A GMNS link table, as one-way links between the rows of the node table.</summary>
internal sealed class GmnsLinks
{
    private readonly GmnsNodes _nodes;

    public GmnsLinks(TextFile file, TextFile? geometries, GmnsNodes nodes, CsvRow? config, ModelOptions options, ReadingReport report)
    {
        _nodes = nodes;
        var table = new CsvTable(file, report, "from_node_id", "to_node_id") { MostRows = TrafficLimits.Links };
        ILookup<string, CsvRow> shared = (geometries is null ? [] : new CsvTable(geometries, report, "geometry_id", "geometry").Rows).ToLookup(row => Ids.Normal(row.Id("geometry_id")));
        (CsvRow Row, Road Road)[] rows = [.. table.Rows.Select((row, i) => (row, ReadRoad(row, i, table.Find("link_id") >= 0, shared)))];
        if (rows is [])
            throw table.Fault("the file has no links");

        double? metresInUnit = Median(rows.Select(entry => MetresOf(entry.Road) / entry.Row.Amount("length")));
        var units = new GmnsUnits(config, options, metresInUnit, report);
        var values = new GmnsValues(table, units, options, report);
        HashSet<(int, int)> listed = [.. rows.Select(entry => (entry.Road.From, entry.Road.To))];
        foreach ((CsvRow row, Road road) in rows)
        {
            bool isTwoWay = road.From != road.To && IsTwoWay(row, listed.Contains((road.To, road.From)), report);
            Link link = values.Read(row, MetresOf(road));
            Add(link, road with { IsTwoWay = isTwoWay });
            if (isTwoWay)
                Add(link, road with { IsTwoWay = true, From = road.To, To = road.From, Shape = road.Shape?.Reverse().ToArray() });
        }

        double? speed = Median(Links.Select(link => (double?)(units.Metres(link.Length) * 0.06 / link.FreeFlowTime)));
        if (units.Doubt(Median(Links.Select(link => (double?)link.Length)) ?? 0, speed ?? 50) is { } doubt)
            report.Warn("units", $"{file.Name}: {doubt}");
    }

    public IdTable Table { get; } = new("link");

    public List<Link> Links { get; } = [];

    public List<Road> Roads { get; } = [];

    private static double? Median(IEnumerable<double?> values) =>
        values.Where(value => value is > 0 and < double.PositiveInfinity).Order().ToArray() is { Length: > 0 } sorted ? sorted[sorted.Length / 2] : null;

    // A dir_flag of 0 means "both ways" to some tools, and "no geometry" to others, which then list each direction.
    private static bool IsTwoWay(CsvRow row, bool isReverseListed, ReadingReport report)
    {
        switch (row.OptionalId("directed") is { } directed ? Ids.Normal(directed).ToLowerInvariant() : null)
        {
            case "0" or "false" or "f" or "no" or "n" or "falsch" or "faux":
                return true;
            case "1" or "true" or "t" or "yes" or "y" or "wahr" or "vrai":
                return false;
            case { } other:
                throw row.Fault("directed", $"{InputException.Quote(other)} is not true or false");
        }

        bool isTwoWay = row.OptionalNumber("dir_flag") == 0 && !isReverseListed;
        report.Assume(isTwoWay ? "'directed' is blank and dir_flag is 0: the link runs both ways" : "'directed' is blank: the link runs one way");
        return isTwoWay;
    }

    private Road ReadRoad(CsvRow row, int index, bool hasIds, ILookup<string, CsvRow> geometries)
    {
        Table.Define(row, "link_id", hasIds ? Ids.Normal(row.Id("link_id")) : $"{index + 1}");
        int from = _nodes.Find(row, "from_node_id"), to = _nodes.Find(row, "to_node_id");
        Position[]? shape = row.Shape() ?? geometries[Ids.Normal(row.OptionalId("geometry_id") ?? "")].FirstOrDefault()?.Shape();
        if (shape is not null && _nodes.Positions[from] is { } start && Apart(shape[^1], start) < Apart(shape[0], start))
            Array.Reverse(shape);
        return new Road(index, from, to) { Shape = shape, Type = int.TryParse(row.OptionalId("link_type"), out int type) ? type : null };

        static double Apart(Position a, Position b) => double.Hypot(a.X - b.X, a.Y - b.Y);
    }

    private double? MetresOf(Road road) => _nodes.AreInDegrees && _nodes.Positions[road.From] is { } from && _nodes.Positions[road.To] is { } to
        ? Position.Metres(road.Shape ?? [from, to])
        : null;

    private void Add(Link link, Road road)
    {
        Links.Add(link with { From = road.From, To = road.To });
        Roads.Add(road);
    }
}
