using ViRealtime.Markets;
using ViRealtime.Methods;
using ViRealtime.Perf.Markets;

namespace ViRealtime.Tests.Markets;

/// <summary>The general methods, on markets in which a zone could consume less than nothing.</summary>
public class GeneralMethodTests
{
    // Zone 0 has no units, and would like to sell its consumption to a dear neighbour.
    private static readonly Market EmptyNeighbour = new()
    {
        Zones = [Demand.Linear(20, 1), Demand.Linear(100, 1)],
        Units = [new Unit(1, 10) { Max = 30 }],
        Lines = [new Line(0, 1, -200, 200)],
    };

    [Fact]
    public void Every_method_follows_a_zone_into_and_out_of_consuming_nothing()
    {
        IReadOnlyList<Method> methods = MarketSolver.Fitting(new MarketData(EmptyNeighbour));
        Assert.Contains(methods, method => method is FrankWolfe);
        foreach (Method method in methods)
        {
            using var solver = new MarketSolver(EmptyNeighbour, method);
            double tolerance = method is VertexMethod ? 0.1 : 1e-6;
            foreach ((int intercept, int consumption, int price) in new[] { (90, 10, 80), (20, 0, 70), (80, 5, 75) })
            {
                solver.Accepts([new(MarketField.Intercept, 0, intercept)]);
                Assert.True(solver.Solve(new SolveOptions { Tolerance = tolerance }).Converged, $"{method.Name}, {intercept}");
                Near.Equal([consumption, price, price], [solver.Consumption(0), solver.Price(0), solver.Price(1)], 5 * tolerance);
            }
        }
    }

    [Fact]
    public void Random_markets_converge_without_allocating_and_state_their_true_residual()
    {
        int withEmptyZone = 0;
        for (int seed = 0; seed < 150; seed++)
        {
            var random = new Random(seed);
            Market market = RandomMarkets.Scarce(random, isForced: false) with { Limits = [] };
            if (market.Zones.Count > 4)
                continue;
            var plain = new PlainMarket(market);
            using var solver = new MarketSolver(market, new Newton());
            for (int step = 0; step < 3; step++)
            {
                MarketChange change = RandomMarkets.Change(random, market);
                if (solver.TryUpdate([change], out _))
                    plain.Apply(change);
                long before = GC.GetAllocatedBytesForCurrentThread();
                SolveResult result = solver.Solve(new SolveOptions { Tolerance = 1e-6 });
                Assert.True(GC.GetAllocatedBytesForCurrentThread() == before || seed < 20, $"Seed {seed}");
                Assert.True(result.Converged, $"Seed {seed}: {result}");
                Assert.Equal(plain.Residual(solver), result.Error, 1e-9);
                withEmptyZone += Enumerable.Range(0, market.Zones.Count).Any(zone => solver.Consumption(zone) < 1e-6) ? 1 : 0;
            }
        }

        Assert.InRange(withEmptyZone, 50, int.MaxValue);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Solves_that_a_limit_cuts_short_go_on_through_the_rounds(bool byDeadline)
    {
        using var solver = new MarketSolver(EmptyNeighbour, new Extragradient());
        var plain = new PlainMarket(EmptyNeighbour);
        SolveOptions options = byDeadline ? new() { Deadline = TimeSpan.Zero } : new() { MaxIterations = 1 };
        SolveResult result = solver.Solve(options);
        for (int solves = 0; solves < 10_000 && !result.Converged; solves++)
        {
            Assert.Equal(byDeadline ? SolveStatus.Deadline : SolveStatus.IterationLimit, result.Status);
            Assert.Equal(plain.Residual(solver), result.Error, 1e-10);
            Assert.InRange(result.Iterations, 0, byDeadline ? int.MaxValue : 1);
            result = solver.Solve(options);
        }

        Assert.True(result.Converged);
        Near.Equal([0, 70], [solver.Consumption(0), solver.Price(0)], 1e-7);
    }

    [Fact]
    public void An_observer_is_told_of_each_iteration_once()
    {
        using var solver = new MarketSolver(EmptyNeighbour, new Extragradient());
        var observer = new Numbers();
        SolveResult result = solver.Solve(new SolveOptions { Observer = observer });
        Assert.Equal(Enumerable.Range(0, result.Iterations + 1), observer);
    }

    private sealed class Numbers : List<int>, ISolveObserver
    {
        public void OnIteration(int iteration, double error) => Add(iteration);
    }
}
