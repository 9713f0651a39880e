using ViRealtime.Memory;

namespace ViRealtime.Markets;

/// <summary>The zones', premiums' and lines' part of a <see cref="SchurSystem"/>, whose symbols it uses.</summary>
internal sealed class ZoneBlocks(BufferPool pool, MarketData data, Conditions conditions, Scales scales, Complement matrix)
{
    // A zone's row loses its own term to rounding, and may become singular, if that is under this fraction of its units' and
    // lines'. So it is raised to this.
    private const double LeastOwnTerm = 1e-15;

    private readonly MarketLayout _layout = data.Layout;

    // 1/a, for each free line.
    private readonly Buffer<double> _inverseDiagonal = pool.Rent<double>(data.Layout.Lines);

    public Buffer<ZoneRow> Rows { get; } = pool.Rent<ZoneRow>(data.Layout.Zones);

    /// <summary>The largest |g|. On a steep curve it is scaled down to the change in price that it is likely to cause.</summary>
    public double LargestMismatch { get; private set; }

    /// <summary>The largest of the zones' scales.</summary>
    public double LargestScale { get; private set; }

    /// <inheritdoc cref="SchurSystem.Linearize"/>
    public void Linearize()
    {
        LargestMismatch = 0;
        LargestScale = 0;
        for (int zone = 0; zone < _layout.Zones; zone++)
        {
            ref ZoneState state = ref conditions.Zones[zone];
            ref ZoneRow row = ref Rows[zone];
            row.Scale = scales.PricePerQuantity(zone, state);
            row.Mismatch = conditions.X[_layout.FirstPremium + zone] - state.AboveCurve;
            double likelyChange = Math.Abs(row.Mismatch) * (state.Slope > row.Scale ? row.Scale / state.Slope : 1);
            LargestMismatch = double.MaxNative(LargestMismatch, likelyChange);
            LargestScale = double.MaxNative(LargestScale, row.Scale);
        }
    }

    /// <summary>Starts each zone's row, with its premium's row in it if that is free.</summary>
    public void Start(in FreeSet free, Buffer<double> diagonal, Buffer<double> right, double proximalWeight)
    {
        for (int zone = 0; zone < _layout.Zones; zone++)
            StartRow(zone, conditions.Zones[zone].Slope, Rows[zone].Mismatch);
        foreach (int premium in free.Premiums)
        {
            int zone = premium - _layout.FirstPremium;
            double inverse = 1 / PremiumDiagonal(zone, diagonal, proximalWeight);
            StartRow(zone, conditions.Zones[zone].Slope + inverse, Rows[zone].Mismatch + (inverse * right[premium]));
        }
    }

    /// <summary>Puts dfₗ = (rₗ − dp(from) + dp(to)) / aₗ into the rows of each free line's zones, which completes them.</summary>
    public void Complete(in FreeSet free, Buffer<double> diagonal, Buffer<double> right, double proximalWeight)
    {
        Buffer<ZoneRow> rows = Rows;
        foreach (int line in free.Lines)
        {
            (int from, int to) = _layout.Ends[line - _layout.Units];
            double inverse = 1 / (diagonal[line] + (proximalWeight * double.MaxNative(rows[from].Scale, rows[to].Scale)));
            _inverseDiagonal[line - _layout.Units] = inverse;
            double leaving = rows[from].ConsumptionWeight * inverse, entering = rows[to].ConsumptionWeight * inverse;
            rows[from].Response += leaving;
            rows[to].Response += entering;
            matrix[from, to] -= leaving;
            matrix[to, from] -= entering;
            matrix.Right[from] += leaving * right[line];
            matrix.Right[to] -= entering * right[line];
        }

        for (int zone = 0; zone < rows.Length; zone++)
        {
            double response = rows[zone].Response;
            matrix[zone, zone] = response + double.MaxNative(rows[zone].PriceWeight, LeastOwnTerm * response);
        }
    }

    /// <summary>Finds the steps of the free lines and premiums, once the complement is solved.</summary>
    public void BackSubstitute(
        in FreeSet free, Buffer<double> diagonal, Buffer<double> right, Buffer<double> step, double proximalWeight)
    {
        foreach (int line in free.Lines)
            step[line] = _inverseDiagonal[line - _layout.Units] * (right[line] - PriceDifferenceStep(line));

        // This takes dD from the premium's row, as the sum of the steps is far less accurate.
        foreach (int premium in free.Premiums)
        {
            int zone = premium - _layout.FirstPremium;
            double slope = conditions.Zones[zone].Slope;
            double rise = matrix.Right[zone] - Rows[zone].Mismatch + (slope * right[premium]);
            step[premium] = rise / (1 + (slope * PremiumDiagonal(zone, diagonal, proximalWeight)));
        }
    }

    /// <summary>dp(from) − dp(to), the change in a line's condition.</summary>
    /// <param name="line">The line's flow among the unknowns.</param>
    public double PriceDifferenceStep(int line)
    {
        (int from, int to) = _layout.Ends[line - _layout.Units];
        return matrix.Right[from] - matrix.Right[to];
    }

    // Starts the row dp + slope·dD = right. A steep one is scaled down, or it would mislead the choice of pivots.
    private void StartRow(int zone, double slope, double right)
    {
        ref ZoneRow row = ref Rows[zone];
        row.PriceWeight = slope > row.Scale ? row.Scale / slope : 1;
        row.ConsumptionWeight = row.PriceWeight * slope;
        row.Response = 0;
        matrix.Right[zone] = row.PriceWeight * right;
    }

    private double PremiumDiagonal(int zone, Buffer<double> diagonal, double proximalWeight) =>
        diagonal[_layout.FirstPremium + zone] + (proximalWeight / Rows[zone].Scale);
}
