namespace ViRealtime.Markets;

/// <summary>
/// Every number of a market, in one array so that an update is a list of places and a snapshot is one copy. Columns are in the
/// order of the unknowns.
/// </summary>
internal sealed class MarketData : IUpdatable<MarketChange>
{
    private const double Largest = 1e30;
    private const int NumbersInDemand = 3;

    private readonly double[] _values;
    private readonly int _width;
    private readonly int _demands;
    private readonly int _conducts;
    private readonly int _contracts;
    private readonly int _caps;
    private readonly int _weights;

    // The lower and upper bounds as an update would leave them.
    private double[] _draft;

    /// <exception cref="ArgumentException">The market is invalid or too large.</exception>
    public MarketData(Market market)
        : this(new MarketLayout(market), null)
    {
        CostPower.Fill(1);
        Upper.Slice(Layout.FirstLimit, Layout.Limits).Fill(double.PositiveInfinity);
        _draft = _values[..(2 * _width)];
        MarketChange[] changes = [.. Changes(market)];
        if (!TryUpdate(changes, out Refusal refusal))
            throw new ArgumentException($"{changes[refusal.Index].Field} of row {changes[refusal.Index].Row}: {refusal.Reason}");
    }

    private MarketData(MarketLayout layout, double[]? values)
    {
        (Layout, _width, _draft) = (layout, layout.Width, []);
        _demands = 5 * _width;
        _conducts = _demands + (NumbersInDemand * layout.Zones) + 1;
        _contracts = _conducts + layout.Firms;
        _caps = _contracts + layout.Groups.Length + 1;
        _weights = _caps + layout.Limits;
        _values = values ?? new double[_weights + (layout.Limits * _width)];
    }

    public MarketLayout Layout { get; }

    public Span<double> Lower => _values.AsSpan(0, _width);

    public Span<double> Upper => _values.AsSpan(_width, _width);

    public Span<double> Cost => _values.AsSpan(2 * _width, _width);

    public Span<double> CostSlope => _values.AsSpan(3 * _width, _width);

    public Span<double> CostPower => _values.AsSpan(4 * _width, _width);

    /// <summary>Why the method in use cannot take an infinite bound; null if it can.</summary>
    public string? InfiniteBoundFault { get; set; }

    /// <summary>All of a market's numbers, as the changes that would set them.</summary>
    public static IEnumerable<MarketChange> Changes(Market market) =>
    [
        .. market.Zones.SelectMany((demand, row) => demand.Curve == Curve.Linear
            ? Set(row, (MarketField.Intercept, demand.First), (MarketField.Slope, demand.Second))
            : Set(row, (MarketField.Quantity, demand.First), (MarketField.Price, demand.Second), (MarketField.Elasticity, demand.Elasticity))),
        .. market.Units.SelectMany((unit, row) => Set(
            row, (MarketField.Cost, unit.Cost), (MarketField.CostSlope, unit.CostSlope), (MarketField.CostPower, unit.CostPower),
            (MarketField.UnitMin, unit.Min), (MarketField.UnitMax, unit.Max))),
        .. market.Lines.SelectMany((line, row) => Set(row, (MarketField.LineMin, line.Min), (MarketField.LineMax, line.Max))),
        .. market.Firms.SelectMany((firm, row) => Set(row, (MarketField.Conduct, firm.Conduct)).Concat(SetEach(row, MarketField.Contract, firm.Contracts))),
        .. market.Limits.SelectMany((limit, row) => Set(row, (MarketField.LimitMax, limit.Max)).Concat(SetEach(row, MarketField.Weight, limit.Weights))),
    ];

    /// <summary>What is wrong with a value for a field, or null.</summary>
    public static string? Fault(MarketField field, double value) => field switch
    {
        MarketField.UnitMax or MarketField.LineMax when double.IsPositiveInfinity(value) => null,
        MarketField.LineMin when double.IsNegativeInfinity(value) => null,
        _ when !(Math.Abs(value) <= Largest) => "the value must be a number from -1e30 to 1e30",
        MarketField.Slope or MarketField.CostSlope or MarketField.Conduct when value < 0 => "the value must not be negative",
        MarketField.Quantity or MarketField.Price or MarketField.Elasticity or MarketField.CostPower when value <= 0 => "the value must be positive",
        _ => null,
    };

    /// <summary>A zone's numbers, as in <see cref="Markets.Demand"/>.</summary>
    public (double First, double Second, double Elasticity) Demand(int zone) =>
        _values.AsSpan(_demands + (NumbersInDemand * zone), NumbersInDemand) is var numbers ? (numbers[0], numbers[1], numbers[2]) : default;

    /// <summary>A firm's conduct; 0 for the price takers' firm, −1.</summary>
    public ref double Conduct(int firm) => ref _values[_conducts + firm];

    public double Contract(int group) => _values[_contracts + group];

    public double Cap(int limit) => _values[_caps + limit];

    public Span<double> Weights(int limit) => _values.AsSpan(_weights + (limit * _width), _width);

    /// <summary>A copy to read or solve. It takes no updates.</summary>
    public MarketData Snapshot() => new(Layout, [.. _values]);

    /// <summary>A copy that takes updates.</summary>
    public MarketData Copy(string? infiniteBoundFault = null) =>
        new(Layout, [.. _values]) { _draft = [.. _draft], InfiniteBoundFault = infiniteBoundFault };

    /// <summary>The value that a valid change would replace.</summary>
    public double ValueOf(in MarketChange change) => _values[Locate(change)];

    public bool TryUpdate(ReadOnlySpan<MarketChange> changes, out Refusal refusal)
    {
        // Bounds may cross on the way, so they are judged on a draft of the outcome.
        refusal = default;
        int drafted = 0;
        for (; drafted < changes.Length && refusal.Reason is null; drafted++)
        {
            ref readonly MarketChange change = ref changes[drafted];
            int place = Locate(change);
            if ((place < 0 ? Missing(change) : Fault(change.Field, change.Value) ?? (double.IsFinite(change.Value) ? null : InfiniteBoundFault)) is { } fault)
                refusal = new Refusal(drafted, fault);
            else if (place < _draft.Length)
                _draft[place] = change.Value;
        }

        for (int i = 0; i < changes.Length && refusal.Reason is null; i++)
        {
            if (Locate(changes[i]) is var place && place < _draft.Length && (place < _width ? place : place - _width) is var unknown
                && _draft[unknown] > _draft[_width + unknown])
            {
                refusal = new Refusal(i, "min would be above max");
            }
        }

        foreach (ref readonly MarketChange change in changes[..drafted])
        {
            int place = Locate(change);
            if (refusal.Reason is null)
                _values[place] = change.Value;
            else if ((uint)place < _draft.Length)
                _draft[place] = _values[place];
        }

        return refusal.Reason is null;
    }

    private static IEnumerable<MarketChange> Set(int row, params (MarketField Field, double Value)[] values) =>
        values.Select(entry => new MarketChange(entry.Field, row, entry.Value));

    private static IEnumerable<MarketChange> SetEach(int row, MarketField field, IReadOnlyDictionary<int, double>? values) =>
        values?.Select(entry => new MarketChange(field, row, entry.Value, entry.Key)) ?? [];

    private string Missing(in MarketChange change) => change.Field is < MarketField.Intercept or > MarketField.Elasticity || (uint)change.Row >= Layout.Zones
        ? "there is no such row"
        : Layout.Curves[change.Row] == Curve.Linear
            ? "the zone's demand has an intercept and a slope, and no other field"
            : "the zone's demand has a quantity, a price and an elasticity, and no other field";

    // A change's place in the array, or -1.
    private int Locate(in MarketChange change)
    {
        (MarketLayout layout, MarketField field, int row) = (Layout, change.Field, change.Row);
        return field switch
        {
            MarketField.UnitMin or MarketField.UnitMax when (uint)row < layout.Units => ((field - MarketField.UnitMin) * _width) + layout.PositionOf[row],
            >= MarketField.Cost and <= MarketField.CostPower when (uint)row < layout.Units => ((2 + field - MarketField.Cost) * _width) + layout.PositionOf[row],
            MarketField.LineMin or MarketField.LineMax when (uint)row < layout.Lines => ((field - MarketField.LineMin) * _width) + layout.Units + row,
            >= MarketField.Intercept and <= MarketField.Elasticity when (uint)row < layout.Zones && (layout.Curves[row] == Curve.Linear) == (field <= MarketField.Slope) =>
                _demands + (NumbersInDemand * row) + (field - (field <= MarketField.Slope ? MarketField.Intercept : MarketField.Quantity)),
            MarketField.Conduct when (uint)row < layout.Firms => _conducts + row,
            MarketField.Contract when (uint)row < layout.Firms && (uint)change.Column < layout.Zones => _contracts + layout.FindGroup(row, change.Column),
            MarketField.LimitMax when (uint)row < layout.Limits => _caps + row,
            MarketField.Weight when (uint)row < layout.Limits && (uint)change.Column < layout.Units => _weights + (row * _width) + layout.PositionOf[change.Column],
            _ => -1,
        };
    }
}
