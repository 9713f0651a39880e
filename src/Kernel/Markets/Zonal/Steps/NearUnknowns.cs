using System.Numerics;
using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;
using ViRealtime.Simd;

namespace ViRealtime.Markets;

/// <summary>Splits a large market's unknowns into the few that may pivot soon, and the far ones.</summary>
/// <remarks>
/// A unit's margin is how far its price must move before it pivots. It is near if that comes within the <see cref="Window"/>
/// on the way that the path is predicted to take, or if it is free and shares its markup with a near unit. All lines are near,
/// and so are the free shadow prices and premiums.
/// </remarks>
internal sealed class NearUnknowns(BufferPool pool, MarketData data, Conditions conditions, ActiveSet active, Homotopy path)
{
    // The window is chosen from a sample of the units. A prime stride is unlikely to follow a pattern in the data.
    private const int SampleStride = 13;

    // Margins are counted by their binary exponent, from minus this number to this number.
    private const int LargestExponent = 64;

    private readonly MarketLayout _layout = data.Layout;

    // How many units it aims for. A pivot costs in proportion to them, and the far units' share of the work falls in the same
    // proportion, so the sum is least near a square root.
    private readonly double _target = Math.Sqrt(data.Layout.Units) / 2;
    private readonly Buffer<double> _margins = pool.RentColumn(data.Layout.Width);
    private readonly Buffer<bool> _isGroupNear = pool.Rent<bool>(data.Layout.Groups.Length);
    private readonly Buffer<int> _near = pool.Rent<int>(data.Layout.Size);
    private readonly Buffer<int> _far = pool.Rent<int>(data.Layout.Size);
    private int _nearCount;
    private int _farCount;

    /// <summary>How far the prices can stray from the prediction before a far unit may pivot.</summary>
    public double Window { get; private set; }

    /// <summary>The near unknowns, ascending.</summary>
    public ReadOnlySpan<int> Near => _near.Slice(0, _nearCount);

    /// <summary>The far units that are free, and then the free shadow prices and premiums.</summary>
    public ReadOnlySpan<int> FarFree => _far.Slice(0, _farCount);

    /// <summary>Splits them at the path's present point.</summary>
    /// <param name="reach">How far the path is predicted to go on in its last direction.</param>
    public void Choose(double reach)
    {
        FindMargins(reach);
        Window = SampleWindow();
        int candidates = ListFreeOrWithinWindow();
        _nearCount = 0;
        _farCount = 0;
        foreach (int unit in _near.Slice(0, candidates))
        {
            if (IsWithinWindow(unit) || _isGroupNear[_layout.GroupOf[unit]])
                _near[_nearCount++] = unit;
            else
                _far[_farCount++] = unit;
        }

        for (int line = _layout.Units; line < _layout.FirstLimit; line++)
            _near[_nearCount++] = line;
        for (int unknown = _layout.FirstLimit; unknown < _layout.Size; unknown++)
        {
            if (!active.IsFree(unknown))
                continue;
            _near[_nearCount++] = unknown;
            _far[_farCount++] = unknown;
        }
    }

    // The lesser of the present margin and the predicted one. What is left of a unit's own r uses it up, whatever the price does.
    private void FindMargins(double reach)
    {
        Span<Lanes> x = conditions.X.Blocks(), derivative = conditions.CostDerivative.Blocks(), right = path.Right.Blocks();
        Span<Lanes> multiplier = active.Multiplier.Blocks(), margins = _margins.Blocks(), side = active.Side.Blocks();
        Span<Lanes> step = path.Step.Blocks(), multiplierStep = path.MultiplierStep.Blocks();
        Span<Lanes> lower = Vectors.Blocks(data.Lower), upper = Vectors.Blocks(data.Upper);
        Lanes never = new(double.PositiveInfinity), remaining = new(path.Remaining);
        for (int i = 0; i < x.Length; i++)
        {
            Lanes end = x[i] + (step[i] * reach), endMultiplier = multiplier[i] + (multiplierStep[i] * reach);
            Lanes distance = Lanes.Min(Lanes.Min(x[i], end) - lower[i], upper[i] - Lanes.Max(x[i], end));
            Lanes hold = Lanes.Min(side[i] * multiplier[i], side[i] * endMultiplier);
            Lanes margin = Lanes.MultiplyAdd(distance, derivative[i], hold);
            margins[i] = Lanes.Select(Lanes.GreaterThan(upper[i], lower[i]), margin - (Lanes.Abs(right[i]) * remaining), never);
        }
    }

    // The least power of two that about the target number of positive margins are under.
    private double SampleWindow()
    {
        Span<int> counts = stackalloc int[(2 * LargestExponent) + 1];
        counts.Clear();
        for (int unit = 0; unit < _layout.Units; unit += SampleStride)
        {
            if (_margins[unit] > 0 && !path.IsDeferred(unit))
                counts[LargestExponent + Math.Clamp(Math.ILogB(_margins[unit]), -LargestExponent, LargestExponent)]++;
        }

        int bin = 0;
        for (int under = counts[0]; under * SampleStride < _target && bin < counts.Length - 1; under += counts[bin])
            bin++;
        return Math.ScaleB(2, bin - LargestExponent);
    }

    // Also marks the groups whose markup a unit within the window moves.
    private int ListFreeOrWithinWindow()
    {
        _isGroupNear.Span.Clear();
        Span<Lanes> margins = _margins.Blocks(), side = active.Side.Blocks();
        int count = 0;
        for (int i = 0; i < Lanes.BlocksFor(_layout.Units); i++)
        {
            Lanes isListed = Lanes.GreaterThan(new Lanes(Window), margins[i]) | Lanes.Equal(side[i], default);
            for (uint found = isListed.Bits; found != 0; found &= found - 1)
            {
                int unit = (i * Lanes.Count) + BitOperations.TrailingZeroCount(found);
                if (unit >= _layout.Units)
                    break;
                bool isWithin = IsWithinWindow(unit);
                if (isWithin && conditions.Groups[_layout.GroupOf[unit]].MarkupSlope > 0)
                    _isGroupNear[_layout.GroupOf[unit]] = true;
                if (isWithin || active.IsFree(unit))
                    _near[count++] = unit;
            }
        }

        return count;
    }

    private bool IsWithinWindow(int unit) => _margins[unit] < Window && !path.IsDeferred(unit);
}
