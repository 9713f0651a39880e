using ViRealtime.Adapters;
using ViRealtime.Adapters.Models.Traffic;
using ViRealtime.Markets;
using ViRealtime.Operators;
using ViRealtime.Perf.Calibration;
using ViRealtime.Perf.Markets;
using ViRealtime.Perf.Papers;
using ViRealtime.Traffic;

namespace ViRealtime.Perf.Gate;

/// <summary>Two counts of a solver's work, which each workload defines.</summary>
/// <param name="Rounds">Its large units of work.</param>
/// <param name="Steps">Its small ones.</param>
internal readonly record struct Work(long Rounds, long Steps)
{
    public static Work operator +(Work a, Work b) => new(a.Rounds + b.Rounds, a.Steps + b.Steps);

    public static Work operator -(Work a, Work b) => new(a.Rounds - b.Rounds, a.Steps - b.Steps);
}

/// <summary>A solver and a stream of updates for it, which need no outside data.</summary>
/// <param name="Solver">The solver, not yet solved.</param>
/// <param name="Update">Applies the update with a number.</param>
/// <param name="WorkOf">The work of the solve that has just ended. It must not allocate.</param>
internal sealed record Workload(ISolver Solver, Action<int> Update, Func<SolveResult, Work> WorkOf)
{
    public static readonly string[] Names =
        ["city", "city with classes", "city with counts", "market", "grid", "grid day", "complementarity", "sparse"];

    // The incidents are on every twentieth link in the order of flow, so that they lie on different roads.
    private const int IncidentLinks = 10;
    private const int RanksBetweenIncidents = 20;

    private const int RoundsOfCounts = 7;
    private const int GridUpdates = 23;

    /// <summary>Creates a workload from the repository at a path.</summary>
    public static Workload Create(string name, string root = ".") => name switch
    {
        "city" => Traffic(City(root)),
        "city with classes" => Traffic(WithClasses(City(root))),
        "city with counts" => Counts(new Twin(City(root), seed: 1, brokenShare: 0.05)),
        "market" => Market(RandomMarkets.Large(1000)),
        "grid" => Grid(SyntheticGrids.Hour(buses: 1000), SyntheticGrids.MoveLoads),
        "grid day" => Grid(SyntheticGrids.Horizon(buses: 100, periods: 24), SyntheticGrids.ChangeForecast),
        "complementarity" => Complementarity(NonlinearProblems.HeLiao(100, hard: true)),
        "sparse" => Sparse(new ObstacleBratu(Side: 40, Convection: 10)),
        _ => throw new ArgumentException($"There is no workload named {name}.", nameof(name)),
    };

    public static TrafficProblem City(string root = ".")
    {
        var model = (TrafficModel)Model.Load(Path.Combine(root, "samples/city/riverton_net.tntp"));
        return model.Network.Problem;
    }

    private static TrafficProblem WithClasses(TrafficProblem city) => city with
    {
        Demand = default,
        DelayFunctions = [new ConicalDelay(4)],
        Classes = [new() { Demand = city.Demand, Pce = 0.6 }, new() { Demand = city.Demand, Pce = 0.3, DistanceFactor = 0.5 }],
    };

    // Busy links lose half of their capacity in turn, and get it back. A round is a search of all origins' shortest paths, and a
    // step is the equilibration of one pair of alternative segments.
    private static Workload Traffic(TrafficProblem problem)
    {
        using var probe = new TrafficSolver(problem);
        probe.Solve(new SolveOptions { MaxIterations = 0 });
        IEnumerable<int> byFlow = Enumerable.Range(0, problem.Links.Length).OrderByDescending(probe.Flow);
        int[] busy = [.. byFlow.Where((_, rank) => rank % RanksBetweenIncidents == 0).Take(IncidentLinks)];
        var solver = new TrafficSolver(problem);
        return new Workload(solver, Update, WorkCounter(solver));

        void Update(int step) =>
            Apply(solver, TrafficChange.CapacityFactor(busy[step / 2 % busy.Length], step % 2 == 0 ? 0.5 : 1));
    }

    // All the detectors report anew.
    private static Workload Counts(Twin twin)
    {
        TrafficChange[][] rounds = [.. Enumerable.Range(0, RoundsOfCounts).Select(_ => twin.Count())];
        var solver = new TrafficSolver(twin.Model);
        Apply(solver, twin.Count());
        return new Workload(solver, step => Apply(solver, rounds[step % rounds.Length]), WorkCounter(solver));
    }

    private static Func<SolveResult, Work> WorkCounter(TrafficSolver solver)
    {
        Work before = default;
        return WorkOf;

        Work WorkOf(SolveResult _)
        {
            (long searches, long equilibrations) = solver.Work;
            Work work = new Work(searches, equilibrations) - before;
            before += work;
            return work;
        }
    }

    // One zone's demand moves.
    private static Workload Market(Market market)
    {
        var solver = new MarketSolver(market);
        double quantity = market.Zones[0].First;
        return new Workload(solver, Update, WorkCounter(solver));

        void Update(int step) => Apply(solver, new MarketChange(MarketField.Quantity, 0, quantity * Wobble(step)));
    }

    private static Workload Grid(Market market, Func<Market, Random, MarketChange[]> nextUpdate)
    {
        var random = new Random(1);
        MarketChange[][] updates = [.. Enumerable.Range(0, GridUpdates).Select(_ => nextUpdate(market, random))];
        var solver = new MarketSolver(market);
        return new Workload(solver, step => Apply(solver, updates[step % updates.Length]), WorkCounter(solver));
    }

    // A round is an iteration, and a step is the solution of a linear system.
    private static Func<SolveResult, Work> WorkCounter(MarketSolver solver)
    {
        long systemsBefore = 0;
        return WorkOf;

        Work WorkOf(SolveResult result)
        {
            long systems = solver.SystemsSolved - systemsBefore;
            systemsBefore += systems;
            return new Work(result.Iterations, systems);
        }
    }

    // Every offset moves. A round is a factorization, and a step is an evaluation of the operator.
    private static Workload Complementarity(TestProblem problem)
    {
        ViSolver solver = problem.Solver();
        AffineOperator linear = ((NonlinearProblems.Arctangent)problem.Operator).Linear;
        double[] offset = [.. linear.Offset];
        return new Workload(solver, Update, _ => new Work(solver.Work.Factorizations, solver.Work.Evaluations));

        void Update(int step)
        {
            for (int i = 0; i < offset.Length; i++)
                linear.Offset[i] = offset[i] * Wobble(step + (7 * i));
        }
    }

    // The source moves. Rounds and steps are as for complementarity.
    private static Workload Sparse(ObstacleBratu bratu)
    {
        var solver = new ViSolver(bratu, bratu.Set);
        return new Workload(solver, Update, _ => new Work(solver.Work.Factorizations, solver.Work.Evaluations));

        void Update(int step) => solver.GetOperator<ObstacleBratu>().Lambda = bratu.Lambda * Wobble(step);
    }

    // A refused update would leave nothing to solve, and look like a gain.
    private static void Apply<TChange>(IUpdatable<TChange> solver, params ReadOnlySpan<TChange> changes)
    {
        if (!solver.TryUpdate(changes, out Refusal refusal))
            throw new InvalidOperationException($"An update was refused: {refusal.Reason}.");
    }

    private static double Wobble(int step) => 1 + (0.01 * Math.Sin(step));
}
