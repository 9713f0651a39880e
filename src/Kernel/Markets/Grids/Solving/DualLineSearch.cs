using System.Numerics;
using ViRealtime.Memory;
using ViRealtime.Simd;

namespace ViRealtime.Markets.Grids;

/// <summary>
/// Finds how far along a Newton step the dual function keeps rising. Its slope is piecewise linear in the length t, with a kink
/// wherever a variable leaves or reaches a bound, so the search is exact. It may pass any number of kinks, as the bound-flipping
/// ratio test of the dual simplex method does.
/// </summary>
/// <remarks>
/// With z and d as in <see cref="DualNewton"/>, the slope is (1 − t)·slope(0), less d·dz·(clamp(z + t·dz) − x − t·dx) for each
/// variable. That term is zero but for the variables that cross a bound, so only those are listed.
/// </remarks>
internal sealed class DualLineSearch(BufferPool pool, GridProgram program)
{
    private readonly PooledList<Crossing> _crossings = new(pool);
    private readonly PooledList<double> _kinks = new(pool);

    /// <summary>Whether any variable would leave or reach a bound in the whole step.</summary>
    public bool HasCrossings => _crossings.Count > 0;

    /// <summary>Returns the best length, up to the longest.</summary>
    /// <param name="z">z.</param>
    /// <param name="step">dz.</param>
    /// <param name="proximal">ε.</param>
    /// <param name="firstSlope">The slope at t = 0.</param>
    /// <param name="longest">The length at which the slope would reach zero if it had no kinks.</param>
    public double Search(Buffer<double> z, Buffer<double> step, double proximal, double firstSlope, double longest)
    {
        ListCrossings(z, step, proximal, longest);
        double near = 0, far = longest, nearSlope = firstSlope, farSlope = -KinkTerms(longest);
        if (farSlope >= 0)
            return longest;

        // Quickselect: each kink that is tried rules out those on one side of it.
        for (Span<double> kinks = _kinks.Span; !kinks.IsEmpty; kinks = Between(kinks, near, far))
        {
            double length = kinks[kinks.Length / 2], slope = (firstSlope * (1 - (length / longest))) - KinkTerms(length);
            if (slope > 0)
            {
                near = length;
                nearSlope = slope;
            }
            else
            {
                far = length;
                farSlope = slope;
            }
        }

        return near + ((far - near) * nearSlope / (nearSlope - farSlope));
    }

    private static Span<double> Between(Span<double> kinks, double near, double far)
    {
        int count = 0;
        foreach (double kink in kinks)
        {
            kinks[count] = kink;
            count += kink > near & kink < far ? 1 : 0;
        }

        return kinks[..count];
    }

    private void ListCrossings(Buffer<double> z, Buffer<double> step, double proximal, double longest)
    {
        _crossings.Clear();
        _kinks.Clear();
        Span<Lanes> starts = program.BlocksOf(z), steps = step.Blocks();
        Span<Lanes> lower = program.Lower.Blocks(), upper = program.Upper.Blocks();
        for (int i = 0; i < starts.Length; i++)
        {
            Lanes end = Lanes.MultiplyAdd(steps[i], new Lanes(longest), starts[i]);
            uint below = Lanes.GreaterThan(lower[i], starts[i]).Bits ^ Lanes.GreaterThan(lower[i], end).Bits;
            uint above = Lanes.GreaterThan(starts[i], upper[i]).Bits ^ Lanes.GreaterThan(end, upper[i]).Bits;
            for (uint found = (below | above) & Lanes.GreaterThan(upper[i], lower[i]).Bits; found != 0; found &= found - 1)
            {
                int variable = (i * Lanes.Count) + BitOperations.TrailingZeroCount(found);
                Add(z[variable], step[variable], variable, proximal, longest);
            }
        }
    }

    private void Add(double z, double step, int variable, double proximal, double longest)
    {
        double toLower = (program.Lower[variable] - z) / step, toUpper = (program.Upper[variable] - z) / step;
        double enters = double.MinNative(toLower, toUpper), leaves = double.MaxNative(toLower, toUpper);
        double curvature = (program.Curvature[variable] + proximal) * step * step;
        bool isFree = z >= program.Lower[variable] && z <= program.Upper[variable];

        // A free variable's term is what it fails to move once it has stopped.
        _crossings.Add(isFree ? new Crossing(leaves, longest, -curvature) : new Crossing(enters, leaves, curvature));
        if (!isFree && enters > 0)
            _kinks.Add(enters);
        if (leaves > 0 && leaves < longest)
            _kinks.Add(leaves);
    }

    private double KinkTerms(double length)
    {
        double sum = 0;
        foreach (ref Crossing crossing in _crossings.Span)
            sum += crossing.Curvature * double.MaxNative(double.MinNative(length, crossing.End) - crossing.Start, 0);
        return sum;
    }

    // Between two lengths, the slope falls at this further rate.
    private readonly record struct Crossing(double Start, double End, double Curvature);
}
