using System.Globalization;
using ViRealtime.Adapters.Formats.Matpower;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Markets;

namespace ViRealtime.Adapters.Models.Markets;

/// <summary>
/// Drafts a MATPOWER case as the market of its DC optimal power flow. A zone's id is its bus's number, and a unit's or a line's
/// is its row's, from 1.
/// </summary>
internal sealed class MatpowerCase
{
    private const double IsolatedBus = 4;

    private readonly MarketDraft _draft;
    private readonly TextFile _file;
    private readonly CaseScript _script;
    private readonly IdTable _isolated = new("bus");
    private readonly IdTable _outOfService = new("generator");
    private readonly List<int> _areaOfZone = [];

    public MatpowerCase(string path, MarketDraft draft)
    {
        _draft = draft;
        _file = TextFile.Read(path);
        _script = new CaseScript(_file);
        foreach (string needed in (string[])["baseMVA", "bus", "gen"])
        {
            if (_script[needed].Rows == 0)
                throw _file.Fault($"a MATPOWER case needs {needed}, and this file sets none");
        }

        AddBuses(_script["bus"]);
        AddGenerators(_script["gen"], _script["gencost"]);
        AddBranches(_script["branch"]);
        AddDcLines(_script["dcline"]);
        CaseOmissions.Warn(_script, path, draft.Report);
    }

    /// <summary>The areas of the buses.</summary>
    public IdTable Areas { get; } = new("area");

    public static bool Claims(string path) => FileNames.HasExtension(path, ".m");

    public static MarketModel Read(string path, string name, ReadingReport report)
    {
        var draft = new MarketDraft(report);
        _ = new MatpowerCase(path, draft);
        return draft.Build(name, path);
    }

    /// <summary>The id of a zone's area; null if the zone is not one of the case's buses.</summary>
    public string? AreaOf(int zone) => zone < _areaOfZone.Count ? Areas[_areaOfZone[zone]] : null;

    /// <summary>Whether an id is that of a generator that is switched off, or at an isolated bus.</summary>
    public bool IsOutOfService(string id) => _outOfService.TryFind(id) is not null;

    private static string IdOf(double number) => number.ToString(CultureInfo.InvariantCulture);

    private void AddBuses(CaseTable buses)
    {
        int number = buses.Column("BUS_I"), type = buses.Column("BUS_TYPE");
        int load = buses.Column("PD"), shunt = buses.Column("GS"), area = buses.Column("BUS_AREA");
        for (int row = 0; row < buses.Rows; row++)
        {
            string id = IdOf(buses.Number(row, number));
            if ((_draft.Ids.Zones.TryFind(id) ?? _isolated.TryFind(id)) is not null)
                throw buses.Fault(row, $"there is already a bus with the number {id}");
            if (buses.Number(row, type) == IsolatedBus)
            {
                _isolated.Add(id);
                _draft.Report.Assume("an isolated bus is left out, with its load and its branches");
                continue;
            }

            // At a voltage of 1 per unit, a shunt's conductance is a load.
            _draft.Ids.Zones.Add(id);
            _draft.Zones.Add(Demand.Fixed(buses.Number(row, load) + buses.Number(row, shunt)));
            string areaId = IdOf(buses.Number(row, area));
            _areaOfZone.Add(Areas.TryFind(areaId) ?? Areas.Add(areaId));
        }
    }

    private void AddGenerators(CaseTable generators, CaseTable costs)
    {
        int bus = generators.Column("GEN_BUS"), status = generators.Column("GEN_STATUS");
        int least = generators.Column("PMIN"), most = generators.Column("PMAX");
        if (costs.Rows == 0)
            throw _file.Fault("the case has no gencost, so it is a power flow, and has no prices");
        if (costs.Rows != generators.Rows && costs.Rows != 2 * generators.Rows)
            throw costs.Fault(0, $"the table has {costs.Rows} rows, and needs one or two for each of {generators.Rows} in gen");
        double? standIn = null;
        for (int row = 0; row < generators.Rows; row++)
        {
            if (FindZone(generators, row, bus) is not { } zone || generators.Number(row, status) <= 0)
            {
                _outOfService.Add(IdOf(row + 1));
                _draft.Report.Assume("a generator that is out of service, or at an isolated bus, is left out");
                continue;
            }

            double min = generators.Number(row, least, double.NegativeInfinity);
            if (double.IsInfinity(min))
                standIn ??= LeastOutputFor(generators, row);
            var unit = new Unit(zone, Cost: 0)
            {
                Min = double.IsInfinity(min) ? standIn!.Value : min,
                Max = generators.Number(row, most, double.PositiveInfinity),
            };
            if (unit.Min > unit.Max)
                throw generators.Fault(row, "PMIN is above PMAX");
            _draft.Ids.Units.Add(IdOf(row + 1));
            _draft.Units.Add(MatpowerCosts.Read(costs, row, unit, _draft.Report, out double constant));
            _draft.Ids.FixedCost += constant;
        }
    }

    // A unit needs a least output. One that may buy without limit gets room for all the load and all the finite capacity.
    private double LeastOutputFor(CaseTable generators, int row)
    {
        double room = _draft.Zones.Sum(zone => Math.Abs(zone.First));
        for (int other = 0; other < generators.Rows; other++)
        {
            double most = generators.Number(other, generators.Column("PMAX"), double.PositiveInfinity);
            room += double.IsFinite(most) ? Math.Abs(most) : 0;
        }

        room = Math.Ceiling(room);
        _draft.Report.Warn($"{generators.Place(row)}: a PMIN of -Inf, here and below, is taken for {-room}");
        return -room;
    }

    private void AddBranches(CaseTable branches)
    {
        double powerBase = _script["baseMVA"].Number(0, 0);
        if (powerBase <= 0)
            throw _file.Fault("baseMVA must be positive");
        int reactance = branches.Column("BR_X"), rating = branches.Column("RATE_A");
        int tap = branches.Column("TAP"), shift = branches.Column("SHIFT");
        for (int row = 0; row < branches.Rows; row++)
        {
            if (ReadEnds(branches, row) is not { } line)
                continue;

            // A rating of 0 is none, and a ratio of 0 is that of a line, 1.
            double most = branches.Number(row, rating, double.PositiveInfinity), ratio = branches.Number(row, tap);
            if (most < 0)
                throw branches.Fault(row, "RATE_A must not be negative");
            _draft.Ids.Lines.Add(IdOf(row + 1));
            _draft.Lines.Add(line with
            {
                Min = most == 0 ? double.NegativeInfinity : -most,
                Max = most == 0 ? double.PositiveInfinity : most,
                Reactance = branches.Number(row, reactance) * (ratio == 0 ? 1 : ratio) / powerBase,
                Shift = branches.Number(row, shift) * (Math.PI / 180),
            });
        }
    }

    private void AddDcLines(CaseTable lines)
    {
        int least = lines.Column("PMIN"), most = lines.Column("PMAX");
        for (int row = 0; row < lines.Rows; row++)
        {
            if (ReadEnds(lines, row) is not { } line)
                continue;
            double min = lines.Number(row, least, double.NegativeInfinity);
            double max = lines.Number(row, most, double.PositiveInfinity);
            if (min > max)
                throw lines.Fault(row, "PMIN is above PMAX");
            _draft.Ids.Lines.Add($"dc{row + 1}");
            _draft.Lines.Add(line with { Min = min, Max = max });
        }
    }

    /// <summary>A line with its ends and its state; null if it can never carry power between two zones.</summary>
    private Line? ReadEnds(CaseTable lines, int row)
    {
        int? tail = FindZone(lines, row, lines.Column("F_BUS")), head = FindZone(lines, row, lines.Column("T_BUS"));
        if (tail is not { } from || head is not { } to)
            return null;
        if (from != to)
            return new Line(from, to, Min: 0, Max: 0) { Outage = lines.Number(row, lines.Column("BR_STATUS")) <= 0 };
        _draft.Report.Assume("a branch from a bus to itself is left out");
        return null;
    }

    /// <summary>The zone of the bus that an entry names; null if the bus is isolated.</summary>
    private int? FindZone(CaseTable table, int row, int column)
    {
        string id = IdOf(table.Number(row, column));
        int? zone = _draft.Ids.Zones.TryFind(id);
        return zone is not null || _isolated.TryFind(id) is not null ? zone : throw table.Fault(row, $"there is no bus {id}");
    }
}
