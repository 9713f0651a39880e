using System.Numerics;
using ViRealtime.Memory;
using ViRealtime.Simd;
using ViRealtime.Traffic.Flows;
using ViRealtime.Traffic.Network;

namespace ViRealtime.Traffic.Shifting;

/// <summary>Moves flow from the dearer branch of one fork to the cheaper, by a safeguarded Newton step.</summary>
internal sealed class ForkBalancer(LinkCosts costs, OriginFlows flows)
{
    private const int MostCorrections = 40;

    /// <summary>Balances a fork unless its excess cost is under <paramref name="negligible"/>.</summary>
    /// <returns>An upper bound on the excess cost before the shift; 0 if no origin could move any flow.</returns>
    public double Balance(Fork fork, double negligible)
    {
        Branch from = Price(fork.From), to = Price(fork.To);
        if (to.Cost > from.Cost)
        {
            fork = fork.Reversed;
            (from, to) = (to, from);
        }

        double difference = from.Cost - to.Cost, excess = difference * from.Flow;
        if (from.Flow == 0 || !double.IsFinite(difference))
            return 0;
        if (fork.To.IsEmpty)
            return Shift(fork, double.PositiveInfinity) > 0 ? excess : 0;
        if (excess <= negligible)
            return excess;

        double wanted = difference / (from.Slope + to.Slope);
        double moved = Shift(fork, wanted);
        if (moved == 0)
            return 0;
        TakeBackOvershoot(fork, moved, difference);
        return moved < 0.999 * wanted ? difference * moved : excess;
    }

    // Newton's step can go far past the balance where a slope changes fast, as on an empty link. Then bisect.
    private void TakeBackOvershoot(Fork fork, double moved, double before)
    {
        double after = Price(fork.From).Cost - Price(fork.To).Cost;
        if (after > -0.9 * before)
            return;
        for (int i = 0; i < MostCorrections && Math.Abs(after) > 0.5 * before; i++)
        {
            moved /= 2;
            if (Shift(after < 0 ? fork.Reversed : fork, moved) == 0)
                return;
            after = Price(fork.From).Cost - Price(fork.To).Cost;
        }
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
    private double Shift(Fork fork, double wanted)
    {
        double moved = 0;
        bool enough = false;
        for (int word = 0; word < flows.Users.Words && !enough; word++)
        {
            for (ulong users = flows.Users.OfAll(fork.From, word); users != 0 && !enough; users &= users - 1)
            {
                Batch batch = flows.Batches[(64 * word) + BitOperations.TrailingZeroCount(users)];
                Lanes units = batch.Through(fork.From);
                double available = (units * batch.Weight).Sum();
                enough = available > wanted - moved;
                if (enough)
                    units = Lanes.Round(units * ((wanted - moved) / available));
                if (units.PositiveBits == 0)
                    continue;
                batch.Move(fork, units);
                moved += (units * batch.Weight).Sum();
            }
        }

        if (moved > 0)
        {
            foreach (int link in fork.From)
                costs.AddFlow(link, -moved);
            foreach (int link in fork.To)
                costs.AddFlow(link, moved);
        }

        return moved;
    }

    /// <summary>The summed cost and slope of a branch, and the least flow on any of its links.</summary>
    private readonly record struct Branch(double Cost, double Slope, double Flow);
}
