using System.Runtime.InteropServices;

namespace ViRealtime.Markets;

/// <summary>
/// Every number of a market, in one array, so that an update only writes to places in it and a snapshot is one copy. The columns
/// of bounds, costs and weights have an entry for each unknown, in the order of <see cref="MarketLayout"/>.
/// </summary>
internal sealed class MarketData : IUpdatable<MarketChange>
{
    private readonly MarketRules _rules;
    private readonly double[] _values;

    // A copy of the ordered numbers, to which an update is applied first. Only the whole update shows whether a min ends above
    // its max, and a refused update must change nothing.
    private readonly double[] _draft;

    /// <exception cref="ArgumentException">The market is invalid or too large.</exception>
    public MarketData(Market market)
    {
        Layout = new MarketLayout(market);
        Places = new MarketPlaces(Layout);
        _rules = new MarketRules(Places);
        _values = new double[Places.Length];
        foreach ((MarketField field, MarketFieldSpec spec) in MarketFields.Table.All)
        {
            if (spec.Unstated is { } unstated)
                Column(Places.ColumnOf(field)).Fill(unstated);
        }

        CostPower.Fill(1);
        Upper[Layout.FirstLimit..Layout.Size].Fill(double.PositiveInfinity);
        _draft = _values[..Places.OrderedEnd];

        List<MarketChange> changes = MarketFields.Of(market);
        if (!TryUpdate(CollectionsMarshal.AsSpan(changes), out Refusal refusal))
            throw new ArgumentException($"{changes[refusal.Index].Field} of row {changes[refusal.Index].Row}: {refusal.Reason}");
    }

    private MarketData(MarketData original, double[] draft)
    {
        Layout = original.Layout;
        Places = original.Places;
        _rules = original._rules;
        _values = [.. original._values];
        _draft = draft;
    }

    public MarketLayout Layout { get; }

    public MarketPlaces Places { get; }

    /// <summary>The first period's lower bounds. A line that is out has 0 here and in <see cref="Upper"/>.</summary>
    public Span<double> Lower => Column(Places.Lower);

    public Span<double> Upper => Column(Places.Upper);

    public Span<double> Cost => Column(Places.Cost);

    public Span<double> CostSlope => Column(Places.CostSlope);

    public Span<double> CostPower => Column(Places.CostPower);

    public double PeriodHours => _values[Places.PeriodHours.Start];

    public double PriceCap => _values[Places.PriceCap.Start];

    public double PriceFloor => _values[Places.PriceFloor.Start];

    /// <summary>Why the method in use cannot take an infinite bound; null if it can.</summary>
    public string? InfiniteBoundFault { get; set; }

    /// <summary>One of the <see cref="Places"/>, in a period that it has.</summary>
    public Span<double> Column(MarketColumn column, int period = 0) => _values.AsSpan(column.At(period), column.Count);

    /// <summary>A zone's numbers, as in <see cref="Markets.Demand"/>.</summary>
    public (double First, double Second, double Elasticity) Demand(int zone, int period = 0)
    {
        int offset = (period * Layout.Zones) + zone;
        double first = _values[Places.DemandFirst.Start + offset], second = _values[Places.DemandSecond.Start + offset];
        return (first, second, _values[Places.Elasticity.Start + offset]);
    }

    /// <summary>A firm's conduct θ; 0 for <see cref="Group.NoFirm"/>.</summary>
    public ref double Conduct(int firm) => ref _values[Places.Conducts.Start + firm];

    /// <summary>K in a zonal market: what a group's firm has sold forward in its zone.</summary>
    public double Contract(int group) => _values[Places.Contracts.Start + group];

    public double Cap(int limit, int period = 0) => _values[Places.Caps.At(period) + limit];

    /// <summary>A limit's weight w on each unknown; zero for all but outputs and flows.</summary>
    public Span<double> Weights(int limit) => _values.AsSpan(Places.Weights.Start + (limit * Layout.Width), Layout.Width);

    /// <summary>The steps that a unit offers, by its position in the market; none if it has a plain cost.</summary>
    public OfferSteps Offers(int unit) => OfferSteps.Of(Places, _values, unit);

    /// <summary>A copy to read or solve. It takes no updates.</summary>
    public MarketData Snapshot() => new(this, draft: []);

    /// <summary>A copy that takes updates.</summary>
    public MarketData Copy(string? infiniteBoundFault = null) =>
        new(this, [.. _draft]) { InfiniteBoundFault = infiniteBoundFault };

    /// <summary>The value that a valid change would replace; for all periods, that of the first.</summary>
    public double ValueOf(in MarketChange change) => _values[Places.Locate(change)];

    /// <summary>Why a change cannot be made, whatever the others are, or null.</summary>
    public string? FaultOf(in MarketChange change) => FaultOf(change, Places.Locate(change));

    public bool TryUpdate(ReadOnlySpan<MarketChange> changes, out Refusal refusal)
    {
        if (!TryDraft(changes, out refusal))
        {
            _values.AsSpan(0, _draft.Length).CopyTo(_draft);
            return false;
        }

        foreach (ref readonly MarketChange change in changes)
        {
            Write(_values, change, Places.Locate(change));
            if (change.Field is MarketField.LineMin or MarketField.LineMax or MarketField.Outage)
                SetLineBounds(change);
        }

        return true;
    }

    private bool TryDraft(ReadOnlySpan<MarketChange> changes, out Refusal refusal)
    {
        bool mayBeOutOfOrder = false;
        for (int i = 0; i < changes.Length; i++)
        {
            int place = Places.Locate(changes[i]);
            if (FaultOf(changes[i], place) is { } fault)
                return Refusal.Of(i, fault, out refusal);
            if (place < _draft.Length)
            {
                Write(_draft, changes[i], place);
                mayBeOutOfOrder = mayBeOutOfOrder || _rules.OrderFault(_draft, changes[i], place) is not null;
            }
        }

        // Bounds that crossed on the way may have been parted again by a later change.
        for (int i = 0; mayBeOutOfOrder && i < changes.Length; i++)
        {
            int place = Places.Locate(changes[i]);
            if (place < _draft.Length && _rules.OrderFault(_draft, changes[i], place) is { } fault)
                return Refusal.Of(i, fault, out refusal);
        }

        refusal = default;
        return true;
    }

    private void Write(double[] values, in MarketChange change, int place)
    {
        values[place] = change.Value;
        if (Layout.Periods == 1 || change.Period is not null)
            return;
        MarketColumn column = Places.ColumnOf(change.Field);
        for (int period = 1; period < column.Periods; period++)
            values[place + (period * column.Count)] = change.Value;
    }

    // Solvers see an outage as bounds of zero. The line's own bounds are kept apart, for when it returns.
    private void SetLineBounds(in MarketChange change)
    {
        int line = change.Row;
        bool isOut = Column(Places.Outage)[line] != 0;
        int? onlyPeriod = change.Field == MarketField.Outage ? null : change.Period;
        for (int period = onlyPeriod ?? 0; period <= (onlyPeriod ?? Layout.Periods - 1); period++)
        {
            Column(Places.Lower, period)[Layout.Units + line] = isOut ? 0 : Column(Places.LineMin, period)[line];
            Column(Places.Upper, period)[Layout.Units + line] = isOut ? 0 : Column(Places.LineMax, period)[line];
        }
    }

    private string? FaultOf(in MarketChange change, int place)
    {
        if (place == MarketPlaces.Nowhere)
            return _rules.WhyNowhere(change);
        bool isInfiniteBound = !double.IsFinite(change.Value) && place < Places.PriceFloor.Start;
        return _rules.ValueFault(change) ?? (isInfiniteBound ? InfiniteBoundFault : null);
    }
}
