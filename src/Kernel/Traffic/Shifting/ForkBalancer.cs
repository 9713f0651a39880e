using System.Numerics;
using ViRealtime.Memory;
using ViRealtime.Simd;
using ViRealtime.Traffic.Flows;
using ViRealtime.Traffic.Network;

namespace ViRealtime.Traffic.Shifting;

/// <summary>Moves flow from the dearer branch of one fork to the cheaper, by a safeguarded Newton step.</summary>
internal sealed class ForkBalancer(LinkCosts costs, OriginFlows flows)
{
    private const int MostCorrections = 64;

    /// <summary>Balances a fork unless its excess cost is under <paramref name="negligible"/>.</summary>
    /// <param name="fork">The fork.</param>
    /// <param name="negligible">An excess cost that is not worth a shift.</param>
    /// <param name="shift">The trips moved along the fork, or against it if negative; 0 if the dearer branch ran dry.</param>
    /// <returns>An upper bound on the excess cost before the shift; 0 if no origin could move any flow.</returns>
    public double Balance(Fork fork, double negligible, out double shift)
    {
        Branch from = Price(fork.From), to = Price(fork.To);
        bool reversed = to.Cost > from.Cost;
        if (reversed)
        {
            fork = fork.Reversed;
            (from, to) = (to, from);
        }

        shift = 0;
        double difference = from.Cost - to.Cost, excess = difference * from.Flow;
        if (from.Flow == 0 || !double.IsFinite(difference))
            return 0;
        if (fork.To.IsEmpty)
            return Shift(fork, double.PositiveInfinity) > 0 ? excess : 0;
        if (excess <= negligible)
            return excess;

        double wanted = difference / (from.Slope + to.Slope), moved = Shift(fork, wanted);
        if (moved == 0)
            return 0;
        double kept = TakeBackOvershoot(fork, moved, difference, negligible);
        if (moved < 0.999 * wanted)
            return difference * moved;
        shift = reversed ? -kept : kept;
        return excess;
    }

    /// <summary>Moves up to <paramref name="wanted"/> trips along a fork, and returns how many moved.</summary>
    public double Shift(Fork fork, double wanted)
    {
        double moved = Gather(fork, wanted, move: true);
        if (moved > 0)
        {
            foreach (int link in fork.From)
                costs.AddFlow(link, -moved);
            foreach (int link in fork.To)
                costs.AddFlow(link, moved);
        }

        return moved;
    }

    /// <summary>How many trips <see cref="Shift"/> would move.</summary>
    public double Available(Fork fork, double wanted) => Gather(fork, wanted, move: false);

    // Newton's step can go far past the balance where a slope changes fast, as on an empty link. Then bisect.
    private double TakeBackOvershoot(Fork fork, double kept, double before, double negligible)
    {
        double after = Price(fork.From).Cost - Price(fork.To).Cost, step = kept;
        if (after > -0.9 * before || -after * step <= negligible)
            return kept;
        for (int i = 0; i < MostCorrections && Math.Abs(after) > 0.5 * before; i++)
        {
            step /= 2;
            double moved = Shift(after < 0 ? fork.Reversed : fork, step);
            kept += Math.CopySign(moved, after);
            after = Price(fork.From).Cost - Price(fork.To).Cost;

            // A step of less than one unit cannot be made; falling short is then the safe side.
            if (moved == 0 || (moved > 1.5 * step && after > 0))
                break;
        }

        return kept;
    }

    private Branch Price(ReadOnlySpan<int> links)
    {
        Buffer<double> costOf = costs.Cost, slopeOf = costs.Slope, flowOf = costs.Flow;
        double cost = 0, slope = 0, flow = double.PositiveInfinity;
        foreach (int link in links)
        {
            cost += costOf[link];
            slope += slopeOf[link];
            flow = double.MinNative(flow, flowOf[link]);
        }

        return new Branch(cost, slope, flow);
    }

    // Link flows do not care whose trips move, so the first batches that can move enough do it all.
    private double Gather(Fork fork, double wanted, bool move)
    {
        double found = 0;
        bool enough = false;
        for (int word = 0; word < flows.Users.Words && !enough; word++)
        {
            for (ulong users = flows.Users.OfAll(fork.From, word); users != 0 && !enough; users &= users - 1)
            {
                Batch batch = flows.Batches[(64 * word) + BitOperations.TrailingZeroCount(users)];
                Lanes units = batch.Through(fork.From);
                double available = (units * batch.Weight).Sum();
                enough = available > wanted - found;

                // Rounding up lets a concave link, whose first Newton step is tiny, get started.
                if (enough)
                    units = Lanes.Ceiling(units * (Math.Max(wanted - found, 0) / available));
                if (move && units.PositiveBits != 0)
                    batch.Move(fork, units);
                found += (units * batch.Weight).Sum();
            }
        }

        return found;
    }

    /// <summary>The summed cost and slope of a branch, and the least flow on any of its links.</summary>
    private readonly record struct Branch(double Cost, double Slope, double Flow);
}
