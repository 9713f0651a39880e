using System.Numerics;
using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;
using ViRealtime.Simd;

namespace ViRealtime.Markets;

/// <summary>
/// The warm start: a Josephy–Newton step, which linearizes F and solves the linear complementarity problem that results. It does
/// so by parametric active-set pivoting from the last answer, so a small update costs few pivots.
/// </summary>
/// <remarks>
/// <para>
/// The active set is the unknowns that are held at a bound. Each has a multiplier z, which is at least zero at a lower bound and
/// at most zero at an upper one; a free unknown has z = 0. At an equilibrium F = z. After an update the point x₀ misses that by
/// r = z₀ − F(x₀), and the step follows the solutions of this homotopy as t goes from 0 to 1:
/// </para>
/// <code>
/// F(x₀) + J·(x − x₀) = z − (1 − t)·r
/// </code>
/// <para>
/// The path is piecewise linear. Each piece costs one solve of the <see cref="SchurSystem"/>, and ends in a pivot: a free unknown
/// reaches a bound and is held, or a multiplier reaches zero and its unknown is freed. It is the kind of path that the PATH
/// solver follows (Dirkse and Ferris 1995). Here, though, t never decreases and there is no search along the path: if steps fail,
/// <see cref="StructuredSolver"/> starts cold.
/// </para>
/// </remarks>
internal sealed class ActiveSetNewton(BufferPool pool, MarketData data, Conditions conditions, SchurSystem system)
{
    // An unknown's side, which is also the sign that its multiplier must have.
    private const double AtLower = 1;
    private const double AtUpper = -1;
    private const double Free = 0;

    // With more crossings than this ahead, a block pivot is tried. It saves a system for each, but leaves the step inexact.
    private const int MostSinglePivots = 40;

    // A multiplier may end on the wrong side of zero by this fraction of the tolerance, plus this multiple of the error that
    // the regularization causes. More spares pivots between tied units, but leaves more for the next step to correct.
    private const double SlackPerTolerance = 0.1;
    private const double SlackPerRegularization = 100;

    // Step lengths that differ by less than this fraction tie in the ratio test.
    private const double TieTolerance = 1e-12;

    // A curved cost keeps its tangent while |F| is at most this fraction of c′(q)·q. Tangents converge faster near the answer,
    // and secants are safer far from it.
    private const double TangentRange = 0.5;

    // Keeps the far end of a secant finite for a unit with no capacity limit.
    private const double HugeOutput = 1e30;

    private readonly Buffer<double> _multiplier = pool.RentColumn(data.Layout.Width);
    private readonly Buffer<double> _side = pool.RentColumn(data.Layout.Width);
    private readonly Buffer<double> _right = pool.RentColumn(data.Layout.Width);

    // dx/dt and dz/dt on the present piece of the path.
    private readonly Buffer<double> _step = pool.RentColumn(data.Layout.Width);
    private readonly Buffer<double> _multiplierStep = pool.RentColumn(data.Layout.Width);
    private readonly Buffer<int> _free = pool.Rent<int>(data.Layout.Width);

    // The unknowns that end the present piece.
    private readonly Buffer<int> _blocking = pool.Rent<int>(data.Layout.Width);
    private int _blockingCount;

    /// <summary>Frees an unknown, or makes it active at the bound that its F points to, with F as its multiplier.</summary>
    /// <remarks><see cref="FollowBounds"/> must come next: it moves the point, and clears free unknowns' multipliers.</remarks>
    public void SetActive(int unknown, bool isActive)
    {
        double f = conditions.F[unknown], side = f > 0 ? AtLower : AtUpper;
        _side[unknown] = isActive ? side : Free;
        _multiplier[unknown] = f;
    }

    /// <summary>Makes an unknown active at its lower bound, as <see cref="SetActive"/> would.</summary>
    public void HoldAtLower(int unknown)
    {
        _side[unknown] = AtLower;
        _multiplier[unknown] = conditions.F[unknown];
    }

    /// <summary>Reads the active set off an equilibrium that has just been evaluated, and that no step led to.</summary>
    public void AdoptPoint()
    {
        Span<Lanes> x = conditions.X.Blocks(), f = conditions.F.Blocks();
        Span<Lanes> side = _side.Blocks(), multiplier = _multiplier.Blocks();
        Span<Lanes> lower = Vectors.Blocks(data.Lower), upper = Vectors.Blocks(data.Upper);
        for (int i = 0; i < x.Length; i++)
        {
            Lanes isAtLower = Lanes.GreaterThan(f[i], x[i] - lower[i]) | Lanes.Equal(x[i], lower[i]);
            Lanes isAtUpper = Lanes.GreaterThan(x[i] - upper[i], f[i]) | Lanes.Equal(x[i], upper[i]);
            side[i] = Lanes.Select(isAtLower, new Lanes(AtLower), isAtUpper & new Lanes(AtUpper));
            multiplier[i] = (isAtLower | isAtUpper) & f[i];
        }
    }

    /// <summary>
    /// Makes the point and the multipliers agree with the bounds, which an update may have moved. An active unknown goes with its
    /// bound, or is freed if that is now infinite. A free one is clamped.
    /// </summary>
    public void FollowBounds()
    {
        Span<Lanes> x = conditions.X.Blocks(), side = _side.Blocks(), multiplier = _multiplier.Blocks();
        Span<Lanes> lower = Vectors.Blocks(data.Lower), upper = Vectors.Blocks(data.Upper);
        for (int i = 0; i < x.Length; i++)
        {
            // Between equal bounds the multiplier may take either sign, and says which bound to follow when they part.
            Lanes sideBySign = Lanes.Select(Lanes.GreaterThan(default, multiplier[i]), new Lanes(AtUpper), new Lanes(AtLower));
            Lanes wanted = Lanes.Select(Lanes.Equal(lower[i], upper[i]), sideBySign, side[i]);
            Lanes bound = Lanes.Select(Lanes.GreaterThan(wanted, default), lower[i], upper[i]);
            Lanes isFinite = Lanes.GreaterThan(new Lanes(double.PositiveInfinity), Lanes.Abs(bound));
            Lanes isActive = Lanes.GreaterThan(Lanes.Abs(wanted), default) & isFinite;
            side[i] = isActive & wanted;
            multiplier[i] = Lanes.GreaterThan(side[i] * multiplier[i], default) & multiplier[i];
            x[i] = Lanes.Select(isActive, bound, Lanes.Min(Lanes.Max(x[i], lower[i]), upper[i]));
        }
    }

    /// <summary>Moves the point to the equilibrium of the market as linearized at its last evaluation.</summary>
    /// <param name="tolerance">The residual that is sought.</param>
    /// <param name="mostPivots">The most pivots to make.</param>
    /// <param name="allowBlockPivot">
    /// Whether, if many unknowns would cross their bounds, the path may run past those units that respond smoothly to the price,
    /// and pivot them together at its end. In a large market each matters little, and the next step corrects for them all.
    /// </param>
    /// <returns>False if it needs more than <paramref name="mostPivots"/> pivots, or a system is singular.</returns>
    public bool Step(double tolerance, int mostPivots, bool allowBlockPivot)
    {
        if (conditions.HasCurvedCosts)
            UseSecants();
        system.Linearize();
        double largestRight = Math.Max(FindRightSide(), system.LargestMismatch);
        double slack = (SlackPerTolerance * tolerance) + (SlackPerRegularization * system.Regularization * largestRight);
        double remaining = 1; // 1 − t
        bool defersSmoothUnits = false;
        for (int pivots = 0; pivots <= mostPivots; pivots++)
        {
            if (!FindDirection())
                return false;
            double length = RatioTest(remaining, slack, defersSmoothUnits, out int crossings);
            if (allowBlockPivot && !defersSmoothUnits && crossings > MostSinglePivots)
            {
                defersSmoothUnits = true;
                length = RatioTest(remaining, slack, defersSmoothUnits, out _);
            }

            Advance(length);
            if (_blockingCount == 0)
            {
                if (defersSmoothUnits)
                    PivotDeferredUnits(slack);
                return true;
            }

            remaining -= length;

            // Identical units block together, and may pivot together. After a degenerate piece, of length zero, only the first
            // does: the least-index rule, which prevents cycling.
            foreach (int unknown in _blocking.Slice(0, length > 0 ? _blockingCount : 1))
                Pivot(unknown);
        }

        return false;
    }

    // Writes r = z − F, and returns its infinity norm.
    private double FindRightSide()
    {
        Span<Lanes> f = conditions.F.Blocks(), multiplier = _multiplier.Blocks(), right = _right.Blocks();
        Lanes largest = default;
        for (int i = 0; i < f.Length; i++)
        {
            right[i] = multiplier[i] - f[i];
            largest = Lanes.Max(largest, Lanes.Abs(right[i]));
        }

        return largest.Largest();
    }

    // Solves J·dx = r in the free unknowns' rows. The active rows then give dz = J·dx − r.
    private bool FindDirection()
    {
        Span<Lanes> step = _step.Blocks(), multiplierStep = _multiplierStep.Blocks();
        Span<Lanes> right = _right.Blocks(), side = _side.Blocks();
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

        if (!system.Solve(_free.Slice(0, count), conditions.CostDerivative, _right, _step))
            return false;
        system.AddJacobianProduct(_step, _multiplierStep);
        return true;
    }

    // Returns how far t can advance before an unknown reaches a bound or a multiplier reaches zero, and lists those that do so
    // first. The crossings are all that would do so by t = 1.
    private double RatioTest(double remaining, double slack, bool defersSmoothUnits, out int crossings)
    {
        Span<Lanes> x = conditions.X.Blocks(), step = _step.Blocks(), side = _side.Blocks();
        Span<Lanes> multiplier = _multiplier.Blocks(), multiplierStep = _multiplierStep.Blocks();
        Span<Lanes> lower = Vectors.Blocks(data.Lower), upper = Vectors.Blocks(data.Upper);
        double length = remaining;
        _blockingCount = 0;
        crossings = 0;
        for (int i = 0; i < x.Length; i++)
        {
            Lanes end = Lanes.MultiplyAdd(step[i], new Lanes(remaining), x[i]);
            Lanes endMultiplier = side[i] * Lanes.MultiplyAdd(multiplierStep[i], new Lanes(remaining), multiplier[i]);
            Lanes changesSign = Lanes.GreaterThan(new Lanes(-slack), endMultiplier) & Lanes.GreaterThan(upper[i], lower[i]);
            Lanes crosses = changesSign | Lanes.GreaterThan(lower[i], end) | Lanes.GreaterThan(end, upper[i]);
            for (uint found = crosses.Bits; found != 0; found &= found - 1)
            {
                int unknown = (i * Lanes.Count) + BitOperations.TrailingZeroCount(found);
                crossings++;
                if (defersSmoothUnits && IsSmooth(unknown))
                    continue;
                double ratio = _side[unknown] == Free
                    ? (BoundAhead(unknown) - conditions.X[unknown]) / _step[unknown]
                    : -_multiplier[unknown] / _multiplierStep[unknown];
                ratio = ratio > 0 ? ratio : 0;
                if (ratio < length * (1 - TieTolerance))
                {
                    length = ratio;
                    _blockingCount = 0;
                }

                if (ratio <= length * (1 + TieTolerance))
                {
                    _blocking[_blockingCount] = unknown;
                    _blockingCount++;
                }
            }
        }

        return length;
    }

    private void Advance(double length)
    {
        Span<Lanes> x = conditions.X.Blocks(), step = _step.Blocks(), side = _side.Blocks();
        Span<Lanes> multiplier = _multiplier.Blocks(), multiplierStep = _multiplierStep.Blocks();
        for (int i = 0; i < x.Length; i++)
        {
            x[i] = Lanes.MultiplyAdd(step[i], new Lanes(length), x[i]);
            multiplier[i] += Lanes.Abs(side[i]) * multiplierStep[i] * length;
        }

        system.MovePrices(length);
    }

    private double BoundAhead(int unknown) => (_step[unknown] > 0 ? data.Upper : data.Lower)[unknown];

    // Whether it is an output that moves gradually with the price, through a rising cost or a markup. A price taker with a flat
    // cost jumps from one bound to the other instead.
    private bool IsSmooth(int unknown) =>
        unknown < data.Layout.Units
        && (conditions.CostDerivative[unknown] > 0 || conditions.Groups[data.Layout.GroupOf[unknown]].MarkupSlope > 0);

    private void Pivot(int unknown)
    {
        if (_side[unknown] != Free)
        {
            SetSide(unknown, Free);
            return;
        }

        conditions.X[unknown] = BoundAhead(unknown);
        SetSide(unknown, _step[unknown] > 0 ? AtUpper : AtLower);
    }

    // The block pivot. FollowBounds then puts the newly active outputs on their bounds.
    private void PivotDeferredUnits(double slack)
    {
        Span<double> lower = data.Lower, upper = data.Upper;
        for (int unit = 0; unit < data.Layout.Units; unit++)
        {
            if (conditions.X[unit] < lower[unit])
                SetSide(unit, AtLower);
            else if (conditions.X[unit] > upper[unit])
                SetSide(unit, AtUpper);
            else if (_side[unit] * _multiplier[unit] < -slack && lower[unit] < upper[unit])
                SetSide(unit, Free);
        }
    }

    private void SetSide(int unknown, double side)
    {
        _side[unknown] = side;
        _multiplier[unknown] = 0;
    }

    // Far from where a curved cost meets the marginal revenue, its tangent misleads: at zero output it is flat or vertical. So
    // c′ is replaced by the slope of the secant to the output at which the unit's F would be zero, were all else to stay.
    private void UseSecants()
    {
        Span<double> slope = data.CostSlope, power = data.CostPower, upper = data.Upper;
        for (int unit = 0; unit < data.Layout.Units; unit++)
        {
            double output = conditions.X[unit], f = conditions.F[unit], tangentRise = conditions.CostDerivative[unit] * output;
            if (Math.Abs(f) <= TangentRange * tangentRise || power[unit] == 1 || slope[unit] == 0 || output < 0)
                continue;

            // The rising part of the marginal cost, slope·q^power: as it is, and as it would have to be.
            double rise = tangentRise / power[unit], wantedRise = rise - f;
            if (!(wantedRise > 0))
                continue;
            double target = Math.Pow(wantedRise / slope[unit], 1 / power[unit]);
            target = Math.Min(Math.Max(target, Conditions.TinyOutput), Math.Min(upper[unit], HugeOutput));
            if (target == output)
                continue;
            double secant = ((slope[unit] * Math.Pow(target, power[unit])) - rise) / (target - output);
            conditions.CostDerivative[unit] = Math.Max(0, secant);
        }
    }
}
