namespace ViRealtime.Markets;

/// <summary>A copy of every <see cref="MarketValue"/> of one solve.</summary>
internal sealed class MarketValues
{
    private static readonly MarketValue[] All = Enum.GetValues<MarketValue>();

    private readonly MarketLayout _layout;
    private readonly int[] _starts = new int[(int)All[^1] + 1];
    private readonly double[] _numbers;

    public MarketValues(MarketLayout layout, IMarketMethod source)
    {
        _layout = layout;
        int length = 0;
        foreach (MarketValue value in All)
        {
            _starts[(int)value] = length;
            length += RowsOf(layout, value) * layout.Periods;
        }

        _numbers = GC.AllocateUninitializedArray<double>(length);
        int next = 0;
        foreach (MarketValue value in All)
        {
            int rows = RowsOf(layout, value);
            for (int period = 0; period < layout.Periods; period++)
            {
                for (int row = 0; row < rows; row++)
                    _numbers[next++] = source.Read(value, row, period);
            }
        }
    }

    public double this[MarketValue value, int row, int period]
    {
        get
        {
            Check(_layout, value, row, period);
            return _numbers[_starts[(int)value] + (period * RowsOf(_layout, value)) + row];
        }
    }

    /// <exception cref="ArgumentOutOfRangeException">The market has no such value, row or period.</exception>
    public static void Check(MarketLayout layout, MarketValue value, int row, int period)
    {
        if (value < All[0] || value > All[^1])
            throw new ArgumentOutOfRangeException(nameof(value));
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)row, (uint)RowsOf(layout, value), nameof(row));
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)period, (uint)layout.Periods, nameof(period));
    }

    private static int RowsOf(MarketLayout layout, MarketValue value) => value switch
    {
        MarketValue.Price or MarketValue.Consumption or MarketValue.Angle or MarketValue.Shed => layout.Zones,
        MarketValue.Output => layout.Units,
        MarketValue.Flow or MarketValue.LineShadowPrice => layout.Lines,
        MarketValue.ShadowPrice => layout.Limits,
        MarketValue.Charge or MarketValue.Discharge or MarketValue.Level => layout.Stores,
    };
}
