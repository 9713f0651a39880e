using ViRealtime.Adapters.Formats.Csv;
using ViRealtime.Adapters.Formats.Dialects;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Models.Traffic;
using ViRealtime.Traffic;

namespace ViRealtime.Adapters.Formats.Gmns;

/// <summary>A GMNS link table, as one-way links between the rows of the node table.</summary>
internal sealed class GmnsLinks
{
    private const double MinutesInHour = 60;

    private readonly List<int> _firstLinkOfId = [];
    private readonly HashSet<(int Id, int From, int To)> _named = [];
    private readonly LinkColumns _columns;

    public GmnsLinks(
        CsvTable table, TextFile? geometries, GmnsNodes nodes, UseNames uses, TravelClass[] classes, GmnsContext context)
    {
        _columns = new LinkColumns(table, context.Dialect, new ColumnChoices(context.Options.Columns));
        LinkRow[] rows = new LinkRowReader(table, _columns, geometries, nodes).ReadAll();
        _columns.DropColumnsOfZeros([.. rows.Select(row => row.Cells)]);
        Access = new GmnsAccess(uses, context, classes, rows, table.File);

        var cells = new LinkCells(table, _columns);
        var units = new GmnsUnits(context, _columns, cells, rows);
        var capacities = new GmnsCapacities(context, _columns, cells);
        var values = new GmnsValues(context, _columns, cells, units, capacities);
        foreach ((LinkRow row, Direction direction) in rows.Zip(GmnsDirections.Find(rows, _columns, table)))
        {
            ulong allowed = Access.ClassesAllowed(row.Uses);
            if (allowed != 0 && row.Type.Uses is { } usual && Access.ClassesAllowed(usual) == 0)
            {
                row.Cells.Warn("the link's type is no road, but its allowed uses open it to traffic; to go by types, "
                    + "pass --columns allowed_uses=");
            }

            double? lanes = cells.Number(row.Cells, LinkField.Lanes);
            Add(row, direction, values.Read(row, lanes, isOpen: allowed != 0), lanes, allowed);
        }

        Functions = values.Functions;
        SpeedUnit = units.Speed;
        SpeedScale = MinutesInHour * units.Length.Size / units.Speed.Size;
        double kilometresAnHour = MinutesInHour * units.Length.Size / Unit.Kilometre.Size;
        units.Report(
            table.File,
            GmnsUnits.Median(Links.Select(link => (double?)link.Length)),
            GmnsUnits.Median(Links.Select(link => (double?)(kilometresAnHour * link.Length / link.FreeFlowTime))));
        capacities.Report(table.File);
        _columns.ReportUnread();
    }

    public IdTable Table { get; } = new("link");

    public List<Link> Links { get; } = [];

    public List<Road> Roads { get; } = [];

    /// <summary>What each link's type tells.</summary>
    public List<RoadType> Types { get; } = [];

    /// <summary>The classes that may use each link.</summary>
    public List<ulong> Allowed { get; } = [];

    public GmnsAccess Access { get; }

    public DelayFunctionList Functions { get; }

    /// <inheritdoc cref="RoadNetwork.SpeedScale"/>
    public double SpeedScale { get; }

    public Unit SpeedUnit { get; }

    public static CsvTable Open(TextFile file, ModelOptions options, ReadingReport report)
    {
        var choices = new ColumnChoices(options.Columns);
        return new CsvTable(
            file, report, headings => LinkColumns.AreNamed(headings, choices), "the columns from_node_id, to_node_id")
        {
            MostRows = TrafficLimits.Links,
            ExpectsMissingValues = true,
            LaterTwinCounts = true,
        };
    }

    /// <summary>The open links that a class may not use.</summary>
    public int[] BannedTo(int one) =>
        [.. Enumerable.Range(0, Links.Count).Where(link => Allowed[link] != 0 && !GmnsAccess.Includes(Allowed[link], one))];

    private static RoadRole RoleOf(RoadType type)
    {
        if (type.IsConnector)
            return RoadRole.Connector;
        return type == RoadType.Unknown ? RoadRole.Unknown : RoadRole.Road;
    }

    private void Add(LinkRow row, Direction direction, Link link, double? lanes, ulong allowed)
    {
        int? sharedId = Table.TryFind(row.Id);
        if (sharedId is { } id)
            ShareId(row, _firstLinkOfId[id]);
        else
            _firstLinkOfId.Add(Links.Count);

        int idRow = sharedId ?? Table.Add(row.Id);
        var road = new Road(idRow, row.From, row.To)
        {
            SharesId = direction == Direction.TwoWay || sharedId is not null,
            IsUndirectedInFile = direction == Direction.OneWayDespiteMark,
            Type = int.TryParse(Ids.Normal(_columns.Text(row.Cells, LinkField.Type) ?? ""), out int type) ? type : null,
            TypeName = _columns.Text(row.Cells, LinkField.Facility),
            Name = _columns.Text(row.Cells, LinkField.Name),
            Role = RoleOf(row.Type),
            Lanes = lanes > 0 ? lanes : null,
            Shape = row.Shape,
        };
        Add(row, link, road, allowed);
        if (direction == Direction.TwoWay)
            Add(row, link, road with { From = row.To, To = row.From, Shape = row.Shape?.Reverse().ToArray() }, allowed);
    }

    // Tools give one id to both directions of a road, and sometimes to the pieces of a link that was split.
    private void ShareId(LinkRow row, int earlier)
    {
        Road other = Roads[earlier];
        Roads[earlier] = other with { SharesId = true };
        if ((other.From, other.To) != (row.To, row.From))
            row.Cells.Warn("an earlier link has the same id, so a change that names only the id sets both");
    }

    private void Add(LinkRow row, Link link, Road road, ulong allowed)
    {
        bool isNew = _named.Add((road.Row, road.From, road.To));
        if (!isNew && road.From != road.To)
        {
            throw row.Cells.Fault(
                _columns.PositionOf(LinkField.Id), $"there is already a link {InputException.Quote(row.Id)} between these nodes");
        }

        Links.Add(link with { From = road.From, To = road.To });
        Roads.Add(road);
        Types.Add(row.Type);
        Allowed.Add(allowed);
    }
}
