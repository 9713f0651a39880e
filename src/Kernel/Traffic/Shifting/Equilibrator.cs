using ViRealtime.Memory;

namespace ViRealtime.Traffic.Shifting;

/// <summary>
/// Solves the inner problem: the equilibrium over the forks known so far. A pass balances every fork once, and then balances
/// those that needed it against each other.
/// </summary>
internal sealed class Equilibrator(BufferPool pool, ForkStore forks, ForkBalancer[] balancers, QuadraticModel model, Drift drift)
{
    private const int MostRepeats = 10;
    private const int ForksBetweenClockChecks = 64;

    private readonly PooledList<int> _busy = new(pool);

    // Where a pass starts: after a deadline, at the fork that it did not reach.
    private int _first;

    /// <summary>How many times a fork has been balanced.</summary>
    public long Balanced { get; private set; }

    /// <summary>
    /// Shifts until the forks' excess cost is under <paramref name="target"/>, or the passes or the time run out, and then
    /// drops the forks that it had no use for.
    /// </summary>
    public void Run(double target, int passes, Manner manner, in TimeBudget budget)
    {
        double negligible = 1.5 * target / Math.Max(1, forks.Count);
        (bool careful, int passesOverIdle) = (manner == Manner.Careful, manner switch { Manner.Sparing => 1, Manner.Usual => 2, _ => passes });
        _busy.Reserve(forks.Capacity);
        for (int pass = 0; pass < passes; pass++)
        {
            drift.Start();
            _busy.Clear();
            for (int i = 0; i < forks.Count; i++)
            {
                if ((_first + i) % forks.Count is var fork && (pass < passesOverIdle || !forks.IsIdle(fork)))
                    _busy.Add(fork);
            }

            double excess = BalanceBusy(negligible, judge: pass == 0, budget);
            if (excess <= target || budget.IsSpent)
                break;

            // The model ignores the costs' curvature, so a round never ends on its shifts.
            (double enough, bool isLast) = (Math.Max(0.5 * target, 0.05 * excess), pass + 1 == passes);
            if (!careful)
                model.Run(_busy.Span, enough, 0.1 * negligible, budget);
            for (int repeats = careful ? MostRepeats : isLast ? 1 : 0; repeats > 0 && excess > enough; repeats--)
            {
                drift.Start();
                excess = BalanceBusy(negligible, judge: false, budget);
            }

            if (careful && excess > enough && !isLast)
                drift.Follow();
        }

        forks.Prune();
    }

    // Leaves in the list only the forks that needed a shift. Returns their excess, or 0 once time is up.
    private double BalanceBusy(double negligible, bool judge, in TimeBudget budget)
    {
        double total = 0;
        int kept = 0;
        for (int i = 0; i < _busy.Count; i++)
        {
            int fork = _busy[i];
            if (i > 0 && i % ForksBetweenClockChecks == 0 && budget.IsSpent)
            {
                _first = fork;
                return 0;
            }

            double excess = Balance(fork, negligible);
            total += excess;
            if (excess > negligible)
                _busy[kept++] = fork;
            if (excess > negligible || judge)
                forks.IsIdle(fork) = excess <= negligible;
        }

        _busy.Truncate(kept);
        return total;
    }

    private double Balance(int fork, double negligible)
    {
        double excess = 0;
        Balanced++;
        for (int one = 0; one < balancers.Length; one++)
        {
            excess += balancers[one].Balance(forks[fork], negligible, out double shift);
            drift.Note(fork, one, shift);
            for (int other = 0; other < one; other++)
                excess += balancers[one].Exchange(forks[fork], balancers[other], negligible);
        }

        return excess;
    }
}
