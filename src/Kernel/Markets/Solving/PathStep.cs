using System.Numerics;
using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;
using ViRealtime.Simd;

namespace ViRealtime.Markets;

/// <summary>
/// A Newton step for a warm market. It blends the conditions that the last answer met into the present ones, and follows the
/// equilibrium of the linearized market all the way, with one pivot wherever an unknown reaches or leaves a bound.
/// </summary>
internal sealed class PathStep(BufferPool pool, MarketData data, Conditions at, ReducedSystem system)
{
    private const int Crowd = 40;

    // On the path, F = margin + (1 − t)·gap. The margin is zero for a free unknown, and has the sign of the side for a held one.
    private readonly Buffer<double> _margin = pool.RentColumn(data.Layout.Width);

    // 1 at the lower bound, −1 at the upper, 0 if free.
    private readonly Buffer<double> _side = pool.RentColumn(data.Layout.Width);
    private readonly Buffer<double> _negativeGap = pool.RentColumn(data.Layout.Width);
    private readonly Buffer<double> _step = pool.RentColumn(data.Layout.Width);
    private readonly Buffer<double> _marginStep = pool.RentColumn(data.Layout.Width);
    private readonly Buffer<int> _free = pool.Rent<int>(data.Layout.Width);
    private readonly Buffer<int> _blocking = pool.Rent<int>(data.Layout.Width);
    private int _blockingCount;

    /// <summary>Holds an unknown at a bound, or frees it (side 0), with F as its margin.</summary>
    public void Place(int unknown, int side) => (_side[unknown], _margin[unknown]) = (side, at.F[unknown]);

    /// <summary>Puts the point back inside the bounds. An unknown that was held follows its bound.</summary>
    public void FollowBounds()
    {
        Span<Lanes> x = at.X.Blocks(), side = _side.Blocks(), margin = _margin.Blocks();
        Span<Lanes> lower = Vectors.Blocks(data.Lower), upper = Vectors.Blocks(data.Upper);
        for (int i = 0; i < x.Length; i++)
        {
            // Between equal bounds the margin may take either sign, and says which to follow when they part.
            Lanes wanted = Lanes.Select(Lanes.Equal(lower[i], upper[i]), Lanes.Select(Lanes.GreaterThan(default, margin[i]), new Lanes(-1), new Lanes(1)), side[i]);
            Lanes bound = Lanes.Select(Lanes.GreaterThan(wanted, default), lower[i], upper[i]);
            Lanes isHeld = Lanes.GreaterThan(Lanes.Abs(wanted), default) & Lanes.GreaterThan(new Lanes(double.PositiveInfinity), Lanes.Abs(bound));
            side[i] = isHeld & wanted;
            margin[i] = Lanes.GreaterThan(side[i] * margin[i], default) & margin[i];
            x[i] = Lanes.Select(isHeld, bound, Lanes.Min(Lanes.Max(x[i], lower[i]), upper[i]));
        }
    }

    /// <summary>Moves the point to the linearized market's equilibrium.</summary>
    /// <param name="tolerance">The residual that is sought.</param>
    /// <param name="pivots">The most pivots to make.</param>
    /// <param name="mayLeap">
    /// Whether, if a crowd of units would reach their bounds, those that respond smoothly to the price are passed and switched
    /// together at the end. In a large market each matters little, and the next step corrects for them all.
    /// </param>
    /// <returns>False if that needs more than <paramref name="pivots"/> pivots, or a system is singular.</returns>
    public bool Take(double tolerance, int pivots, bool mayLeap)
    {
        if (at.HasCurvedCosts)
            UseSecants();
        Span<Lanes> f = at.F.Blocks(), margin = _margin.Blocks(), negativeGap = _negativeGap.Blocks();
        Span<Lanes> x = at.X.Blocks(), step = _step.Blocks(), marginStep = _marginStep.Blocks(), side = _side.Blocks();
        Lanes widest = default;
        for (int i = 0; i < f.Length; i++)
        {
            negativeGap[i] = margin[i] - f[i];
            widest = Lanes.Max(widest, Lanes.Abs(negativeGap[i]));
        }

        // A margin may end this far on the wrong side. That spares the pivots between tied units, and the next step sees to it.
        double slack = (0.1 * tolerance) + (100 * system.Regularization * widest.Largest());
        bool passSmooth = false;
        for (double left = 1; pivots-- >= 0;)
        {
            int count = 0;
            for (int i = 0; i < f.Length; i++)
            {
                (step[i], marginStep[i]) = (default, negativeGap[i] * -1);
                for (uint free = Lanes.Equal(side[i], default).Bits; free != 0; free &= free - 1)
                    _free[count++] = (i * Lanes.Count) + BitOperations.TrailingZeroCount(free);
            }

            if (!system.Solve(_free.Slice(0, count), at.CostRise, _negativeGap, _step))
                return false;
            system.AddResponse(_step, _marginStep);
            double length = FindBlocking(left, slack, passSmooth, out int crossings);
            if (!passSmooth && crossings > Crowd && mayLeap)
                length = FindBlocking(left, slack, passSmooth = true, out _);
            for (int i = 0; i < f.Length; i++)
            {
                x[i] = Lanes.MultiplyAdd(step[i], new Lanes(length), x[i]);
                margin[i] += Lanes.Abs(side[i]) * marginStep[i] * length;
            }

            if (_blockingCount == 0)
            {
                if (passSmooth)
                    SwitchPassed(slack);
                return true;
            }

            left -= length;

            // Identical units block together and may switch together. At a standstill only the first does, which cannot cycle.
            foreach (int unknown in _blocking.Slice(0, length > 0 ? _blockingCount : 1))
                Switch(unknown);
        }

        return false;
    }

    // How much of the step can be taken before an unknown reaches a bound or a margin reaches zero, and which ones do.
    private double FindBlocking(double left, double slack, bool passSmooth, out int crossings)
    {
        Span<Lanes> x = at.X.Blocks(), step = _step.Blocks(), margin = _margin.Blocks(), marginStep = _marginStep.Blocks(), side = _side.Blocks();
        Span<Lanes> lower = Vectors.Blocks(data.Lower), upper = Vectors.Blocks(data.Upper);
        double length = left;
        _blockingCount = crossings = 0;
        for (int i = 0; i < x.Length; i++)
        {
            Lanes end = Lanes.MultiplyAdd(step[i], new Lanes(left), x[i]), endMargin = side[i] * Lanes.MultiplyAdd(marginStep[i], new Lanes(left), margin[i]);
            Lanes turns = Lanes.GreaterThan(new Lanes(-slack), endMargin) & Lanes.GreaterThan(upper[i], lower[i]);
            for (uint found = (turns | Lanes.GreaterThan(lower[i], end) | Lanes.GreaterThan(end, upper[i])).Bits; found != 0; found &= found - 1)
            {
                int unknown = (i * Lanes.Count) + BitOperations.TrailingZeroCount(found);
                crossings++;
                if (passSmooth && IsSmooth(unknown))
                    continue;
                double reach = _side[unknown] != 0
                    ? -_margin[unknown] / _marginStep[unknown]
                    : ((_step[unknown] > 0 ? data.Upper : data.Lower)[unknown] - at.X[unknown]) / _step[unknown];
                reach = reach > 0 ? reach : 0;
                if (reach < length * (1 - 1e-12))
                    (length, _blockingCount) = (reach, 0);
                if (reach <= length * (1 + 1e-12))
                    _blocking[_blockingCount++] = unknown;
            }
        }

        return length;
    }

    private bool IsSmooth(int unknown) =>
        unknown < data.Layout.Units && (at.CostRise[unknown] > 0 || at.Groups[data.Layout.GroupOf[unknown]].Own > 0);

    private void SwitchPassed(double slack)
    {
        Span<double> lower = data.Lower, upper = data.Upper;
        for (int unit = 0; unit < data.Layout.Units; unit++)
        {
            if (at.X[unit] < lower[unit] || at.X[unit] > upper[unit])
                (_side[unit], _margin[unit]) = (at.X[unit] < lower[unit] ? 1 : -1, 0);
            else if (_side[unit] * _margin[unit] < -slack && lower[unit] < upper[unit])
                (_side[unit], _margin[unit]) = (0, 0);
        }
    }

    private void Switch(int unknown)
    {
        bool rises = _step[unknown] > 0;
        if (_side[unknown] == 0)
            at.X[unknown] = (rises ? data.Upper : data.Lower)[unknown];
        (_side[unknown], _margin[unknown]) = (_side[unknown] != 0 ? 0 : rises ? -1 : 1, 0);
    }

    // Far from where a curved cost meets the price, its tangent misleads: at zero output it is flat or vertical.
    private void UseSecants()
    {
        Span<double> slope = data.CostSlope, power = data.CostPower, upper = data.Upper;
        for (int unit = 0; unit < data.Layout.Units; unit++)
        {
            double output = at.X[unit], f = at.F[unit], rise = at.CostRise[unit] * output;
            if (Math.Abs(f) <= 0.5 * rise || power[unit] == 1 || slope[unit] == 0 || output < 0 || (rise / power[unit]) - f is not (> 0 and var room))
                continue;
            double target = Math.Min(Math.Max(Math.Pow(room / slope[unit], 1 / power[unit]), 1e-280), Math.Min(upper[unit], 1e30));
            if (target != output)
                at.CostRise[unit] = Math.Max(0, ((slope[unit] * Math.Pow(target, power[unit])) - (rise / power[unit])) / (target - output));
        }
    }
}
