using System.Runtime.CompilerServices;

namespace ViRealtime.Markets;

/// <summary>
/// Where each number of a market stands in <see cref="MarketData"/>'s one array. Each property is a column. The columns that
/// only a grid market has are empty in a zonal one.
/// </summary>
internal sealed class MarketPlaces
{
    /// <summary>The place of a change that names no number of the market.</summary>
    public const int Nowhere = -1;

    // By the number of a field. Updates look here, so that each change costs a few loads.
    private readonly Entry[] _entries;

    public MarketPlaces(MarketLayout layout)
    {
        Layout = layout;
        int gridUnits = layout.IsZonal ? 0 : layout.Units;
        Lower = TakeSeries(layout.Width);
        Upper = TakeSeries(layout.Width);
        LineMin = TakeSeries(layout.Lines);
        LineMax = TakeSeries(layout.Lines);
        PriceFloor = Take(1);
        PriceCap = Take(1);
        OfferUpTo = Take(layout.FirstOffer[^1]);
        OfferPrice = Take(layout.FirstOffer[^1]);
        OrderedEnd = Length;
        Cost = TakeSeries(layout.Width);
        CostSlope = TakeSeries(layout.Width);
        CostPower = Take(layout.Width);
        DemandFirst = TakeSeries(layout.Zones);
        DemandSecond = TakeSeries(layout.Zones);
        Elasticity = TakeSeries(layout.Zones);

        // The price takers' firm, −1, has a conduct before the others. One spare contract serves all firms that have nothing in
        // a zone's region.
        Take(1);
        Conducts = Take(layout.Firms);
        Contracts = TakeSeries((layout.IsZonal ? layout.Groups.Length : layout.Regions.Contracts) + 1);
        Caps = TakeSeries(layout.Limits);
        Weights = Take(layout.Limits * layout.Width);
        PeriodHours = Take(1);
        Reactance = Take(layout.IsZonal ? 0 : layout.Lines);
        Shift = Take(layout.IsZonal ? 0 : layout.Lines);
        Outage = Take(layout.Lines);
        RampUp = Take(gridUnits);
        RampDown = Take(gridUnits);
        InitialOutput = Take(gridUnits);
        StorePower = Take(layout.Stores);
        StoreEnergy = Take(layout.Stores);
        StoreEfficiency = Take(layout.Stores);
        StoreInitial = Take(layout.Stores);
        StoreFinal = Take(layout.Stores);

        _entries = new Entry[(int)MarketFields.Table.All[^1].Field + 1];
        foreach ((MarketField field, MarketFieldSpec spec) in MarketFields.Table.All)
        {
            int rows = spec.NeedsGrid && layout.IsZonal ? 0 : layout.CountOf(spec.Rows);
            _entries[(int)field] = new Entry(spec, spec.Column(this), rows);
        }
    }

    public MarketLayout Layout { get; }

    /// <summary>The length of the array.</summary>
    public int Length { get; private set; }

    /// <summary>The numbers that must keep an order among themselves, as a min and a max do, come first and end here.</summary>
    public int OrderedEnd { get; }

    public MarketColumn Lower { get; }

    public MarketColumn Upper { get; }

    public MarketColumn LineMin { get; }

    public MarketColumn LineMax { get; }

    public MarketColumn PriceFloor { get; }

    public MarketColumn PriceCap { get; }

    public MarketColumn OfferUpTo { get; }

    public MarketColumn OfferPrice { get; }

    public MarketColumn Cost { get; }

    public MarketColumn CostSlope { get; }

    public MarketColumn CostPower { get; }

    public MarketColumn DemandFirst { get; }

    public MarketColumn DemandSecond { get; }

    public MarketColumn Elasticity { get; }

    public MarketColumn Conducts { get; }

    public MarketColumn Contracts { get; }

    public MarketColumn Caps { get; }

    public MarketColumn Weights { get; }

    public MarketColumn PeriodHours { get; }

    public MarketColumn Reactance { get; }

    public MarketColumn Shift { get; }

    public MarketColumn Outage { get; }

    public MarketColumn RampUp { get; }

    public MarketColumn RampDown { get; }

    public MarketColumn InitialOutput { get; }

    public MarketColumn StorePower { get; }

    public MarketColumn StoreEnergy { get; }

    public MarketColumn StoreEfficiency { get; }

    public MarketColumn StoreInitial { get; }

    public MarketColumn StoreFinal { get; }

    /// <summary>A valid field's column.</summary>
    public MarketColumn ColumnOf(MarketField field) => _entries[(int)field].Column;

    /// <summary>The place of the number that a change sets, in its period or else the first; or <see cref="Nowhere"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Locate(in MarketChange change)
    {
        if ((uint)change.Field >= _entries.Length)
            return Nowhere;
        ref readonly Entry entry = ref _entries[(int)change.Field];
        int period = change.Period.GetValueOrDefault();
        if ((uint)change.Row >= entry.Rows || (uint)period >= entry.Column.Periods)
            return Nowhere;

        // Loads are by far the commonest changes.
        bool isDemand = entry.Spec.Rows == MarketTable.Zones && entry.Spec.Fits(Layout.Curves[change.Row]);
        int offset = isDemand ? change.Row : OffsetOf(entry.Spec, change);
        return offset == Nowhere ? Nowhere : entry.Column.At(period) + offset;
    }

    // For all but a demand that has the field.
    private int OffsetOf(MarketFieldSpec spec, in MarketChange change)
    {
        if (spec.Columns is { } columns)
            return (uint)change.Column < Layout.CountOf(columns) ? OffsetOfEntry(spec, change) : Nowhere;
        return spec.Rows switch
        {
            MarketTable.Units when spec.IsOfOffer => OffsetOfOffer(change),
            MarketTable.Units => Layout.PositionOf[change.Row],
            MarketTable.Zones => Nowhere,
            MarketTable.Lines => spec.NeedsGrid && !Layout.HasReactance[change.Row] ? Nowhere : change.Row,
            MarketTable.Firms or MarketTable.Limits or MarketTable.Stores or MarketTable.Market => change.Row,
        };
    }

    private int OffsetOfOffer(in MarketChange change)
    {
        int first = Layout.FirstOffer[change.Row];
        return (uint)change.Column < Layout.FirstOffer[change.Row + 1] - first ? first + change.Column : Nowhere;
    }

    private int OffsetOfEntry(MarketFieldSpec spec, in MarketChange change) => (spec.Rows, spec.Columns) switch
    {
        (MarketTable.Firms, MarketTable.Zones) when Layout.IsZonal => Layout.FindGroup(change.Row, change.Column),
        (MarketTable.Firms, MarketTable.Zones) => Layout.Regions.FindContract(change.Row, change.Column),
        (MarketTable.Limits, MarketTable.Units) => (change.Row * Layout.Width) + Layout.PositionOf[change.Column],
        (MarketTable.Limits, MarketTable.Lines) => (change.Row * Layout.Width) + Layout.Units + change.Column,
        _ => throw new NotSupportedException($"No list of {spec.Rows} by {spec.Columns} has a place."),
    };

    private MarketColumn TakeSeries(int count) => Take(count, Layout.Periods);

    private MarketColumn Take(int count, int periods = 1)
    {
        var column = new MarketColumn(Length, count, periods);
        Length += count * periods;
        return column;
    }

    private readonly record struct Entry(MarketFieldSpec Spec, MarketColumn Column, int Rows);
}

/// <summary>The places of one kind of number: <paramref name="Count"/> of them for each of its periods.</summary>
/// <param name="Start">The first place.</param>
/// <param name="Count">How many there are in a period.</param>
/// <param name="Periods">The market's periods, or 1 if the number is the same in all.</param>
internal readonly record struct MarketColumn(int Start, int Count, int Periods)
{
    public int At(int period) => Start + (period * Count);
}
