using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Markets;

namespace ViRealtime.Adapters.Models.Markets;

/// <summary>
/// Reads records of any format into a draft. Rows must be read before those that refer to them. A record may amend a row that
/// the draft began with, once, and then needs only the fields that it changes.
/// </summary>
internal sealed class MarketRows(MarketDraft draft)
{
    private readonly MarketIds _ids = draft.Ids;
    private readonly bool[] _isZoneOpen = Open(draft.Zones.Count);
    private readonly bool[] _isUnitOpen = Open(draft.Units.Count);
    private readonly bool[] _isLineOpen = Open(draft.Lines.Count);
    private bool _listsFirms;

    /// <summary>Reads the numbers of the market as a whole. They come first, as lists depend on the periods.</summary>
    public void ReadSettings(Record settings)
    {
        var numbers = new RowReader(draft, settings, row: 0);
        draft.Periods = settings.OptionalWhole("periods", 1, MarketShape.MostPeriods) ?? draft.Periods;
        draft.PeriodHours = numbers.Optional(MarketField.PeriodHours) ?? draft.PeriodHours;
        draft.PriceCap = numbers.Optional(MarketField.PriceCap) ?? draft.PriceCap;
        draft.PriceFloor = numbers.Optional(MarketField.PriceFloor) ?? draft.PriceFloor;
        double fixedCost = settings.OptionalNumber("fixedCost") ?? 0;
        if (MarketFields.Table[MarketField.Cost].FaultOf(fixedCost) is { } fault)
            throw settings.Fault("fixedCost", fault);
        _ids.FixedCost += fixedCost;
    }

    /// <param name="record">The zone.</param>
    /// <param name="demand">Its demand; null if it gives none.</param>
    public int ReadZone(Record record, Record? demand)
    {
        int zone = Claim(_ids.Zones, _isZoneOpen, record, needed: demand is null ? "demand" : null);
        if (record.OptionalId("region") is { Length: > 0 } region)
            draft.RegionOf[zone] = region;
        if (demand is not null)
            Put(draft.Zones, zone, DemandForms.Read(demand, new RowReader(draft, demand, zone)));
        else if (zone == draft.Zones.Count)
            throw record.Missing("demand");
        return zone;
    }

    public int ReadFirm(Record record)
    {
        _listsFirms = true;
        int firm = _ids.Firms.Define(record);
        draft.Firms.Add(new FirmDraft(new RowReader(draft, record, firm).Optional(MarketField.Conduct) ?? 1));
        return firm;
    }

    /// <param name="record">The unit.</param>
    /// <param name="findOffers">Gives the offers of the unit at a position, or null if it states none.</param>
    public int ReadUnit(Record record, Func<int, OfferStack?> findOffers)
    {
        int row = Claim(_ids.Units, _isUnitOpen, record, needed: "zone");
        bool isNew = row == draft.Units.Count;
        var numbers = new RowReader(draft, record, row);
        Unit unit = isNew ? new Unit(Zone: 0, Cost: 0) : draft.Units[row];
        int zone = isNew || record.Has("zone") ? _ids.Zones.Find(record, "zone") : unit.Zone;
        int? owner = isNew || record.Has("firm") ? ReadOwner(record) : unit.Firm;
        OfferStack? offers = findOffers(row);
        double? cost = isNew && offers is null ? numbers.Required(MarketField.Cost) : numbers.Optional(MarketField.Cost);
        if (cost is not null && offers is null && unit.Offers is not null)
            throw record.Fault("cost", $"{_ids.Describe(MarketTable.Units, row)} has offers in the case; give it new offers");

        // Offers stand in place of the cost that the row had.
        if (offers is not null)
            unit = unit with { Cost = 0, CostSlope = 0 };
        unit = unit with
        {
            Zone = zone,
            Firm = owner,
            Cost = cost ?? unit.Cost,
            CostSlope = numbers.Optional(MarketField.CostSlope) ?? unit.CostSlope,
            CostPower = numbers.Optional(MarketField.CostPower) ?? unit.CostPower,
            Min = numbers.Optional(MarketField.UnitMin) ?? unit.Min,
            Max = numbers.Optional(MarketField.UnitMax) ?? unit.Max,
            RampUp = numbers.Optional(MarketField.RampUp) ?? unit.RampUp,
            RampDown = numbers.Optional(MarketField.RampDown) ?? unit.RampDown,
            InitialOutput = IfFinite(numbers.Optional(MarketField.InitialOutput)),
        };
        if (unit.Min > unit.Max)
            throw record.Fault("min is above max");
        if (offers is not null)
        {
            unit = unit with { Offers = offers.Envelope(unit.Min, out double lift) };
            _ids.FixedCost += lift;
        }

        Put(draft.Units, row, unit);
        return row;
    }

    public void ReadLine(Record record)
    {
        int row = Claim(_ids.Lines, _isLineOpen, record, needed: "from");
        bool isNew = row == draft.Lines.Count;
        var numbers = new RowReader(draft, record, row);
        Line line = isNew ? new Line(0, 0, double.NegativeInfinity, double.PositiveInfinity) : draft.Lines[row];
        double? reactance = numbers.Optional(MarketField.Reactance) ?? line.Reactance;
        bool needsBounds = isNew && reactance is null;
        line = line with
        {
            From = isNew || record.Has("from") ? _ids.Zones.Find(record, "from") : line.From,
            To = isNew || record.Has("to") ? _ids.Zones.Find(record, "to") : line.To,
            Min = needsBounds ? numbers.Required(MarketField.LineMin) : numbers.Optional(MarketField.LineMin) ?? line.Min,
            Max = needsBounds ? numbers.Required(MarketField.LineMax) : numbers.Optional(MarketField.LineMax) ?? line.Max,
            Reactance = reactance,
            Shift = numbers.Optional(MarketField.Shift) ?? line.Shift,
            Outage = record.OptionalTruth("outage") ?? line.Outage,
        };
        if (line.From == line.To)
            throw record.Fault("a line must join two different zones");
        if (line.Min > line.Max)
            throw record.Fault("min is above max");
        if (line.Shift != 0 && reactance is null)
            throw record.Fault("shift", $"{_ids.Describe(MarketTable.Lines, row)} has no reactance, so it can have no shift");
        Put(draft.Lines, row, line);
    }

    public void ReadStore(Record record)
    {
        int row = _ids.Stores.Define(record);
        var numbers = new RowReader(draft, record, row);
        int zone = _ids.Zones.Find(record, "zone");
        var store = new Store(zone, numbers.Required(MarketField.StorePower), numbers.Required(MarketField.StoreEnergy))
        {
            Firm = ReadOwner(record),
            Efficiency = numbers.Optional(MarketField.StoreEfficiency) ?? 1,
            Initial = numbers.Optional(MarketField.StoreInitial) ?? 0,
            Final = IfFinite(numbers.Optional(MarketField.StoreFinal)),
        };
        if (store.Initial > store.Energy || store.Final > store.Energy)
        {
            string level = store.Initial > store.Energy ? "initial" : "final";
            throw record.Fault(level, $"this level is above the energy of {_ids.Describe(MarketTable.Stores, row)}");
        }

        draft.Stores.Add(store);
    }

    public int ReadLimit(Record record)
    {
        int limit = _ids.Limits.Define(record);
        draft.Limits.Add(new LimitDraft(new RowReader(draft, record, limit).Required(MarketField.LimitMax)));
        return limit;
    }

    public void ReadContract(int firm, int zone, Record record, string field)
    {
        double quantity = new RowReader(draft, record, firm).Required(MarketField.Contract, field, zone);
        if (!draft.Firms[firm].Contracts.TryAdd(zone, quantity))
            throw record.Fault("the firm already has a contract in this zone");
    }

    public void ReadWeight(int limit, int unit, Record record, string field)
    {
        double weight = new RowReader(draft, record, limit).Required(MarketField.Weight, field, unit);
        if (!draft.Limits[limit].Weights.TryAdd(unit, weight))
            throw record.Fault("the unit already has a weight in this limit");
    }

    public void ReadFlowWeight(int limit, int line, Record record, string field)
    {
        double weight = new RowReader(draft, record, limit).Required(MarketField.FlowWeight, field, line);
        if (!draft.Limits[limit].Flows.TryAdd(line, weight))
            throw record.Fault("the line already has a weight in this limit");
    }

    private static bool[] Open(int rows)
    {
        var isOpen = new bool[rows];
        Array.Fill(isOpen, true);
        return isOpen;
    }

    /// <summary>The position of the row that a record amends, or of the one that it adds.</summary>
    private static int Claim(IdTable rows, bool[] isOpen, Record record, string? needed)
    {
        string id = record.Id("id");
        int? found = rows.TryFind(id);
        if (found is null && isOpen.Length > 0 && needed is not null && !record.Has(needed))
            throw record.Fault($"the case has no {rows.Noun} {InputException.Quote(id)}, and a new one needs '{needed}'");
        if (found is not { } row || row >= isOpen.Length || !isOpen[row])
            return rows.Define(record, "id", id);
        isOpen[row] = false;
        return row;
    }

    private static void Put<TRow>(List<TRow> rows, int position, TRow row)
    {
        if (position == rows.Count)
            rows.Add(row);
        else
            rows[position] = row;
    }

    private static double? IfFinite(double? value) => value is double.PositiveInfinity ? null : value;

    private int? ReadOwner(Record seller)
    {
        if (seller.OptionalId("firm") is not { Length: > 0 } id)
            return null;
        if (_ids.Firms.TryFind(id) is { } firm)
        {
            if (_ids.Firms[firm] != id)
                draft.Report.NoteCorrectedReading();
            return firm;
        }

        if (_listsFirms)
        {
            draft.Report.Warn("firm", seller.Fault("firm", $"{InputException.Quote(id)} is not among the firms, "
                + "and is taken for a Cournot firm with no contracts").Message);
        }

        draft.Firms.Add(new FirmDraft(Conduct: 1));
        return _ids.Firms.Add(id);
    }
}
