using System.Numerics;
using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;
using ViRealtime.Simd;

namespace ViRealtime.Markets;

/// <summary>The piecewise linear path of an <see cref="ActiveSetNewton"/> step, taken one piece at a time.</summary>
internal sealed class Homotopy(BufferPool pool, MarketData data, Conditions conditions, SchurSystem system, ActiveSet active)
{
    // A multiplier may end on the wrong side of zero by this fraction of the tolerance, plus this multiple of the error that
    // the regularization causes. More spares pivots between tied units, but leaves more for the next step to correct.
    private const double SlackPerTolerance = 0.1;
    private const double SlackPerRegularization = 100;

    // Step lengths that differ by less than this fraction tie in the ratio test.
    private const double TieTolerance = 1e-12;

    private readonly Buffer<int> _free = pool.Rent<int>(data.Layout.Width);
    private readonly Buffer<int> _blocking = pool.Rent<int>(data.Layout.Width);
    private int _blockingCount;

    /// <summary>r = z − F at the start.</summary>
    public Buffer<double> Right { get; } = pool.RentColumn(data.Layout.Width);

    /// <summary>dx/dt on the present piece.</summary>
    public Buffer<double> Step { get; } = pool.RentColumn(data.Layout.Width);

    /// <summary>dz/dt on the present piece.</summary>
    public Buffer<double> MultiplierStep { get; } = pool.RentColumn(data.Layout.Width);

    /// <summary>1 − t.</summary>
    public double Remaining { get; private set; }

    /// <summary>How far a multiplier may end on the wrong side of zero.</summary>
    public double Slack { get; private set; }

    /// <summary>Whether the path runs past the bounds of the units that respond smoothly to the price.</summary>
    public bool DefersSmoothUnits { get; set; }

    /// <summary>The length of the present piece, as far as the ratio test has come.</summary>
    public double Length { get; private set; }

    /// <summary>The unknowns that end the present piece, ascending.</summary>
    public ReadOnlySpan<int> Blocking => _blocking.Slice(0, _blockingCount);

    /// <summary>Starts at the point of the last evaluation.</summary>
    public void Begin(double tolerance)
    {
        system.Linearize();
        Span<Lanes> f = conditions.F.Blocks(), multiplier = active.Multiplier.Blocks(), right = Right.Blocks();
        var largest = new Lanes(system.LargestMismatch);
        for (int i = 0; i < f.Length; i++)
        {
            right[i] = multiplier[i] - f[i];
            largest = Lanes.Max(largest, Lanes.Abs(right[i]));
        }

        Slack = (SlackPerTolerance * tolerance) + (SlackPerRegularization * system.Regularization * largest.Largest());
        Remaining = 1;
        DefersSmoothUnits = false;
    }

    /// <summary>Solves J·dx = r in the free unknowns' rows. The active rows then give dz = J·dx − r.</summary>
    /// <returns>False if the system is singular.</returns>
    public bool FindDirection()
    {
        if (!system.Solve(ClearDirection(), conditions.CostDerivative, Right, Step))
            return false;
        system.AddJacobianProduct(Step, MultiplierStep);
        return true;
    }

    /// <summary>Sets dx = 0 and dz = −r, and lists the free unknowns.</summary>
    public ReadOnlySpan<int> ClearDirection()
    {
        Span<Lanes> step = Step.Blocks(), multiplierStep = MultiplierStep.Blocks();
        Span<Lanes> right = Right.Blocks(), side = active.Side.Blocks();
        int count = 0;
        for (int i = 0; i < step.Length; i++)
        {
            step[i] = default;
            multiplierStep[i] = right[i] * -1;
            for (uint free = Lanes.Equal(side[i], default).Bits; free != 0; free &= free - 1)
            {
                _free[count] = (i * Lanes.Count) + BitOperations.TrailingZeroCount(free);
                count++;
            }
        }

        return _free.Slice(0, count);
    }

    /// <summary>Finds how far t can advance before an unknown reaches a bound or a multiplier reaches zero.</summary>
    /// <returns>How many would do so by t = 1, leaving out any that are deferred.</returns>
    public int RatioTest()
    {
        Span<Lanes> x = conditions.X.Blocks(), step = Step.Blocks(), side = active.Side.Blocks();
        Span<Lanes> multiplier = active.Multiplier.Blocks(), multiplierStep = MultiplierStep.Blocks();
        Span<Lanes> lower = Vectors.Blocks(data.Lower), upper = Vectors.Blocks(data.Upper);
        Lanes remaining = new(Remaining), leastMultiplier = new(-Slack);
        Length = Remaining;
        _blockingCount = 0;
        int crossings = 0;
        for (int i = 0; i < x.Length; i++)
        {
            Lanes end = Lanes.MultiplyAdd(step[i], remaining, x[i]);
            Lanes endMultiplier = side[i] * Lanes.MultiplyAdd(multiplierStep[i], remaining, multiplier[i]);
            Lanes changesSign = Lanes.GreaterThan(leastMultiplier, endMultiplier) & Lanes.GreaterThan(upper[i], lower[i]);
            Lanes crosses = changesSign | Lanes.GreaterThan(lower[i], end) | Lanes.GreaterThan(end, upper[i]);
            for (uint found = crosses.Bits; found != 0; found &= found - 1)
            {
                int unknown = (i * Lanes.Count) + BitOperations.TrailingZeroCount(found);
                if (IsDeferred(unknown))
                    continue;
                crossings++;
                NoteCrossing(unknown);
            }
        }

        return crossings;
    }

    /// <summary>The ratio test of some unknowns alone, for a piece that may be no longer than a given length.</summary>
    public void RatioTest(ReadOnlySpan<int> ascending, double longest)
    {
        Span<double> lower = data.Lower, upper = data.Upper;
        Length = Math.Min(Remaining, longest);
        _blockingCount = 0;
        foreach (int i in ascending)
        {
            double end = conditions.X[i] + (Remaining * Step[i]);
            double endMultiplier = active.Side[i] * (active.Multiplier[i] + (Remaining * MultiplierStep[i]));
            bool crosses = (endMultiplier < -Slack && upper[i] > lower[i]) || end < lower[i] || end > upper[i];
            if (crosses && !IsDeferred(i))
                NoteCrossing(i);
        }
    }

    /// <summary>Moves the unknowns, the multipliers and the prices along the direction.</summary>
    public void Advance(double length)
    {
        Span<Lanes> x = conditions.X.Blocks(), step = Step.Blocks(), side = active.Side.Blocks();
        Span<Lanes> multiplier = active.Multiplier.Blocks(), multiplierStep = MultiplierStep.Blocks();
        for (int i = 0; i < x.Length; i++)
        {
            x[i] = Lanes.MultiplyAdd(step[i], new Lanes(length), x[i]);
            multiplier[i] += Lanes.Abs(side[i]) * multiplierStep[i] * length;
        }

        system.MovePrices(length);
    }

    /// <summary>Ends a piece that the point has moved along, with a pivot if something blocks the path there.</summary>
    public void EndPiece()
    {
        Remaining -= Length;

        // Identical units block together, and may pivot together. After a degenerate piece, of length zero, only the first
        // does: the least-index rule, which prevents cycling.
        foreach (int unknown in Length > 0 ? Blocking : Blocking[..Math.Min(1, _blockingCount)])
            active.Pivot(unknown, isRising: Step[unknown] > 0);
    }

    /// <summary>
    /// Whether the path runs past its bounds. That is for an output that moves gradually with the price, through a rising cost
    /// or a markup. A price taker with a flat cost jumps from one bound to the other instead.
    /// </summary>
    public bool IsDeferred(int unknown) =>
        DefersSmoothUnits
        && unknown < data.Layout.Units
        && (conditions.CostDerivative[unknown] > 0 || conditions.Groups[data.Layout.GroupOf[unknown]].MarkupSlope > 0);

    private void NoteCrossing(int unknown)
    {
        double ratio = active.IsFree(unknown)
            ? ((Step[unknown] > 0 ? data.Upper : data.Lower)[unknown] - conditions.X[unknown]) / Step[unknown]
            : -active.Multiplier[unknown] / MultiplierStep[unknown];
        ratio = ratio > 0 ? ratio : 0;
        if (ratio < Length * (1 - TieTolerance))
        {
            Length = ratio;
            _blockingCount = 0;
        }

        if (ratio <= Length * (1 + TieTolerance))
        {
            _blocking[_blockingCount] = unknown;
            _blockingCount++;
        }
    }
}
