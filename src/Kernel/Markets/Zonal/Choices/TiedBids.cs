using System.Numerics;
using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;
using ViRealtime.Simd;

namespace ViRealtime.Markets;

/// <summary>
/// Shares output among the price takers of a zone whose flat costs tie at the margin. Each runs at the same fraction of its
/// range, max − min. If some have no max, these take equal parts of all that is above the mins, and the others stay at theirs.
/// </summary>
/// <remarks>
/// Units tie only if they also have the same weight in each limit that has a shadow price, so that it stays binding. If the
/// shares would break another limit, the units move towards them until it is reached, and it then counts as binding too.
/// </remarks>
internal sealed class TiedBids(BufferPool pool, MarketData data, Conditions conditions)
{
    // An output that is within this fraction of the tied units' turnover from its share is off only by rounding.
    private const double Rounding = 1e-13;
    private const int NoLimit = -1;

    private readonly MarketLayout _layout = data.Layout;

    // The price takers with flat costs that are at the margin, by zone.
    private readonly Buffer<int> _marginal = pool.Rent<int>(data.Layout.Units);
    private readonly Buffer<double> _slack = pool.Rent<double>(data.Layout.Limits);
    private readonly Buffer<bool> _isBinding = pool.Rent<bool>(data.Layout.Limits);
    private double _tolerance;

    // The limit that stopped the last units short of their shares.
    private int _blocker;

    /// <summary>Acts on an equilibrium that has just been evaluated.</summary>
    /// <param name="tolerance">A unit's condition, or a shadow price, that is no larger counts as zero.</param>
    /// <returns>Whether any output moved.</returns>
    public bool Share(double tolerance)
    {
        _tolerance = tolerance;
        Span<int> rest = _marginal.Slice(0, ListMarginal());
        for (int limit = 0; limit < _layout.Limits; limit++)
        {
            _slack[limit] = conditions.F[_layout.FirstLimit + limit];
            _isBinding[limit] = conditions.X[_layout.FirstLimit + limit] > tolerance;
        }

        bool hasMoved = false;
        while (rest.Length > 1)
        {
            int count = GatherTies(rest);
            _blocker = NoLimit;
            if (count > 1)
                hasMoved |= ShareAmong(rest[..count]);
            if (_blocker == NoLimit)
                rest = rest[count..];
            else
                _isBinding[_blocker] = true;
        }

        return hasMoved;
    }

    private int ListMarginal()
    {
        Span<Lanes> f = conditions.F.Blocks(), costSlope = Vectors.Blocks(data.CostSlope);
        Span<Lanes> lower = Vectors.Blocks(data.Lower), upper = Vectors.Blocks(data.Upper);
        int count = 0;
        for (int i = 0; i < Lanes.BlocksFor(_layout.Units); i++)
        {
            uint isMarginal = ~Lanes.GreaterThan(Lanes.Abs(f[i]), new Lanes(_tolerance)).Bits & byte.MaxValue;
            if (isMarginal == 0)
                continue;

            // A cost rises only above an output of zero, so a buyer's is flat.
            uint rises = (Lanes.GreaterThan(costSlope[i], default) & Lanes.GreaterThan(upper[i], default)).Bits;
            for (uint found = isMarginal & ~rises & Lanes.GreaterThan(upper[i], lower[i]).Bits; found != 0; found &= found - 1)
            {
                int unit = (i * Lanes.Count) + BitOperations.TrailingZeroCount(found);
                if (unit >= _layout.Units || data.Conduct(GroupOf(unit).Firm) != 0)
                    continue;
                _marginal[count] = unit;
                count++;
            }
        }

        return count;
    }

    // Brings the units that tie with the first to the front, and counts them with it.
    private int GatherTies(Span<int> units)
    {
        int count = 1, zone = GroupOf(units[0]).Zone;
        for (int i = 1; i < units.Length && GroupOf(units[i]).Zone == zone; i++)
        {
            if (!AreTied(units[0], units[i]))
                continue;
            (units[count], units[i]) = (units[i], units[count]);
            count++;
        }

        return count;
    }

    private bool AreTied(int first, int second)
    {
        if (data.Cost[first] != data.Cost[second])
            return false;
        for (int limit = 0; limit < _layout.Limits; limit++)
        {
            if (_isBinding[limit] && data.Weights(limit)[first] != data.Weights(limit)[second])
                return false;
        }

        return true;
    }

    private bool ShareAmong(ReadOnlySpan<int> units)
    {
        double aboveMins = 0, ranges = 0, turnover = 0;
        int unlimited = 0;
        foreach (int unit in units)
        {
            aboveMins += conditions.X[unit] - data.Lower[unit];
            ranges += data.Upper[unit] - data.Lower[unit];
            turnover += Math.Abs(conditions.X[unit]) + Math.Abs(data.Lower[unit]);
            unlimited += double.IsInfinity(data.Upper[unit]) ? 1 : 0;
        }

        var shares = new Shares(aboveMins / ranges, unlimited > 0 ? aboveMins / unlimited : 0);
        double largestMove = 0;
        foreach (int unit in units)
            largestMove = Math.Max(largestMove, Math.Abs(MoveOf(unit, shares)));
        double negligible = Rounding * turnover;
        if (largestMove <= negligible)
            return false;

        double length = LongestWithinLimits(units, shares);
        if (length * largestMove <= negligible)
            return false;
        for (int limit = 0; limit < _layout.Limits; limit++)
            _slack[limit] -= length * UseOf(limit, units, shares);
        foreach (int unit in units)
        {
            double output = conditions.X[unit] + (length * MoveOf(unit, shares));
            conditions.X[unit] = Math.Clamp(output, data.Lower[unit], data.Upper[unit]);
        }

        return true;
    }

    // The fraction of the way to their shares that the units can go.
    private double LongestWithinLimits(ReadOnlySpan<int> units, Shares shares)
    {
        double length = 1;
        for (int limit = 0; limit < _layout.Limits; limit++)
        {
            double use = UseOf(limit, units, shares), slack = Math.Max(0, _slack[limit]);
            if (length * use <= slack)
                continue;
            length = slack / use;
            _blocker = limit;
        }

        return length;
    }

    // How much more of a limit the shares would use. The moves add up to zero, so only the differences of the weights count.
    private double UseOf(int limit, ReadOnlySpan<int> units, Shares shares)
    {
        Span<double> weights = data.Weights(limit);
        double use = 0;
        foreach (int unit in units)
            use += (weights[unit] - weights[units[0]]) * MoveOf(unit, shares);
        return use;
    }

    private double MoveOf(int unit, Shares shares)
    {
        double range = data.Upper[unit] - data.Lower[unit];
        double share = double.IsInfinity(range) ? shares.EachUnlimited : shares.Fraction * range;
        return data.Lower[unit] + share - conditions.X[unit];
    }

    private Group GroupOf(int unit) => _layout.Groups[_layout.GroupOf[unit]];

    /// <summary>What tied units produce above their mins.</summary>
    /// <param name="Fraction">Of its range, for a unit with a max.</param>
    /// <param name="EachUnlimited">For a unit with none.</param>
    private readonly record struct Shares(double Fraction, double EachUnlimited);
}
