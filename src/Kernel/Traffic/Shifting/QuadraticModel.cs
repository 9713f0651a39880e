using ViRealtime.Memory;
using ViRealtime.Traffic.Flows;
using ViRealtime.Traffic.Network;

namespace ViRealtime.Traffic.Shifting;

/// <summary>
/// Balances forks against each other on paper, with each link's cost taken as linear in its flow, and then makes each fork's net
/// shift once. A step of this projected Gauss–Seidel method touches no origin's flow, so it costs a small part of a real one.
/// </summary>
internal sealed class QuadraticModel(BufferPool pool, LinkCosts costs, ForkStore forks, ForkBalancer[] balancers)
{
    private const int MostSweeps = 30;

    // Counting the flow that could move is dear, so it is put off until a shift needs it, and then goes this far beyond the need.
    private const double Foresight = 16;

    private readonly Buffer<double> _cost = pool.Rent<double>(costs.Cost.Length);
    private readonly PooledList<Variable> _variables = new(pool);

    /// <summary>Shifts on some forks until their excess cost would be under <paramref name="target"/>; not at all if time runs out first.</summary>
    public void Run(ReadOnlySpan<int> chosen, double target, double negligible, in TimeBudget budget)
    {
        Build(chosen);
        double excess = double.PositiveInfinity;
        for (int sweep = 0; sweep < MostSweeps && excess > target; sweep++)
        {
            excess = 0;
            foreach (ref Variable variable in _variables.Span)
                excess += Relax(ref variable, negligible);
            if (budget.IsSpent)
                return;
        }

        // Two forks may have counted on the same flow. The second then falls short, and the next pass sees to that.
        foreach (ref readonly Variable variable in _variables.Span)
        {
            if (variable.Shift != 0)
                balancers[variable.Class].Shift(variable.Shift > 0 ? forks[variable.Fork] : forks[variable.Fork].Reversed, Math.Abs(variable.Shift));
        }
    }

    private void Build(ReadOnlySpan<int> chosen)
    {
        costs.Cost.Span.CopyTo(_cost);
        _variables.Clear();
        _variables.Reserve(forks.Capacity * balancers.Length);
        foreach (int index in chosen)
        {
            Fork fork = forks[index];
            (Branch from, Branch to) = (Branch.Of(fork.From, costs), Branch.Of(fork.To, costs));
            for (int one = 0; one < balancers.Length && from.Slope + to.Slope > 0 && !fork.To.IsEmpty; one++)
            {
                _variables.Add(new Variable
                {
                    Fork = index,
                    Class = one,
                    Curvature = from.Slope + to.Slope,
                    Saving = balancers[one].Traffic.Saving(fork),
                    Along = new Supply { Flow = from.Flow },
                    Against = new Supply { Flow = to.Flow },
                });
            }
        }
    }

    // One Newton step, within the flow that there is. Returns the excess cost before it, as ForkBalancer does.
    private double Relax(ref Variable variable, double negligible)
    {
        Buffer<double> cost = _cost, slope = costs.Slope;
        Fork fork = forks[variable.Fork];
        double from = variable.Saving, to = 0;
        foreach (int link in fork.From)
            from += cost[link];
        foreach (int link in fork.To)
            to += cost[link];
        double difference = from - to, excess = difference > 0 ? difference * variable.Along.Flow : -difference * variable.Against.Flow;
        if (!double.IsFinite(excess))
            return 0;
        if (excess <= negligible)
            return excess;

        double wanted = variable.Shift + (difference / variable.Curvature);
        double shift = wanted > 0 ? Allow(ref variable.Along, variable.Class, fork, wanted) : -Allow(ref variable.Against, variable.Class, fork.Reversed, -wanted);
        double step = shift - variable.Shift;
        if (step == 0)
            return 0;
        variable.Shift = shift;
        foreach (int link in fork.From)
            cost[link] -= step * slope[link];
        foreach (int link in fork.To)
            cost[link] += step * slope[link];
        return shift == wanted ? excess : difference * step;
    }

    private double Allow(ref Supply supply, int vehicleClass, Fork fork, double wanted)
    {
        if (wanted > supply.Counted && !supply.IsAll)
        {
            supply.Counted = balancers[vehicleClass].Available(fork, Foresight * wanted);
            supply.IsAll = supply.Counted < Foresight * wanted;
        }

        return double.MinNative(wanted, supply.Counted);
    }

    /// <summary>One class's net shift along one fork.</summary>
    private struct Variable
    {
        public int Fork;
        public int Class;
        public double Curvature;
        public double Saving;
        public double Shift;
        public Supply Along;
        public Supply Against;
    }

    /// <summary>What could move one way: at most the branch's least flow, and at least what has been counted.</summary>
    private struct Supply
    {
        public double Flow;
        public double Counted;
        public bool IsAll;
    }
}
