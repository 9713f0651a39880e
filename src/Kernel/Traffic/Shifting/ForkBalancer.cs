using System.Numerics;
using ViRealtime.Simd;
using ViRealtime.Traffic.Flows;
using ViRealtime.Traffic.Network;

namespace ViRealtime.Traffic.Shifting;

/// <summary>Moves one class's flow from the dearer branch of one fork to the cheaper, by a safeguarded Newton step.</summary>
internal sealed class ForkBalancer(LinkCosts costs, ClassTraffic traffic)
{
    private const int MostCorrections = 64;

    private readonly Batch[] _batches = traffic.Origins.Batches;
    private readonly LinkUsers _users = traffic.Origins.Users;

    public ClassTraffic Traffic => traffic;

    /// <summary>Balances a fork unless its excess cost is under <paramref name="negligible"/>.</summary>
    /// <param name="fork">The fork.</param>
    /// <param name="negligible">An excess cost that is not worth a shift.</param>
    /// <param name="shift">The trips moved along the fork, or against it if negative; 0 if the dearer branch ran dry.</param>
    /// <returns>An upper bound on the excess cost before the shift; 0 if no origin could move any flow.</returns>
    public double Balance(Fork fork, double negligible, out double shift)
    {
        Branch from = Price(fork.From), to = Price(fork.To);
        double difference = from.Cost - to.Cost + traffic.Saving(fork);
        bool reversed = difference < 0;
        if (reversed)
        {
            fork = fork.Reversed;
            (from, to, difference) = (to, from, -difference);
        }

        shift = 0;
        double excess = difference * from.Flow;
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

    /// <summary>
    /// Swaps flow with another class, so that each takes the branch that suits it better. That changes no link's flow, so Newton
    /// steps would only creep there. Returns the cost saved, or 0 if that would be negligible.
    /// </summary>
    public double Exchange(Fork fork, ForkBalancer other, double negligible)
    {
        double gain = traffic.Saving(fork) - other.Traffic.Saving(fork);
        if (gain == 0 || !double.IsFinite(gain) || fork.To.IsEmpty)
            return 0;
        fork = gain > 0 ? fork : fork.Reversed;
        double flow = Available(fork, double.PositiveInfinity);
        flow = flow > 0 ? Math.Min(flow, other.Available(fork.Reversed, flow)) : 0;
        return flow * Math.Abs(gain) > negligible ? Shift(fork, other.Shift(fork.Reversed, flow)) * Math.Abs(gain) : 0;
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
        double after = Difference(fork), step = kept;
        if (after > -0.9 * before || -after * step <= negligible)
            return kept;
        for (int i = 0; i < MostCorrections && Math.Abs(after) > 0.5 * before; i++)
        {
            step /= 2;
            double moved = Shift(after < 0 ? fork.Reversed : fork, step);
            kept += Math.CopySign(moved, after);
            after = Difference(fork);

            // A step of less than one unit cannot be made; falling short is then the safe side.
            if (moved == 0 || (moved > 1.5 * step && after > 0))
                break;
        }

        return kept;
    }

    private double Difference(Fork fork) => Price(fork.From).Cost - Price(fork.To).Cost + traffic.Saving(fork);

    private Branch Price(ReadOnlySpan<int> links) => Branch.Of(links, costs);

    // Link flows do not care whose trips move, so the first batches that can move enough do it all.
    private double Gather(Fork fork, double wanted, bool move)
    {
        double found = 0;
        bool enough = false;
        for (int word = 0; word < _users.Words && !enough; word++)
        {
            for (ulong users = _users.OfAll(fork.From, word); users != 0 && !enough; users &= users - 1)
            {
                Batch batch = _batches[(64 * word) + BitOperations.TrailingZeroCount(users)];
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
}
