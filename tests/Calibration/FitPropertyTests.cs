using ViRealtime.LinearAlgebra;
using ViRealtime.Tests.Traffic;
using ViRealtime.Traffic;
using ViRealtime.Traffic.Calibration;

namespace ViRealtime.Tests.Calibration;

[Trait("Category", "Kernel")]
public class FitPropertyTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(1000)]
    public void Whatever_is_observed_the_flows_and_the_gap_are_those_of_the_corrected_problem(int firstSeed)
    {
        int timesCorrected = 0;
        for (int seed = firstSeed; seed < firstSeed + 150; seed++)
        {
            var random = new Random(seed);
            TrafficProblem problem = seed % 10 == 0 ? RandomNetworks.Grid(random, 7, 12) : RandomNetworks.Awkward(random);
            var plain = new PlainNetwork(problem);
            using var solver = new TrafficSolver(problem) { Spreads = new Spreads(1, seed % 2 == 0 ? null : 1) };
            for (int step = 0; step < 12; step++)
            {
                TrafficChange change = RandomNetworks.Change(random, problem);
                plain.Apply(change);
                solver.Accepts([change]);
                solver.Accepts([.. Enumerable.Range(0, random.Next(12)).Select(_ => Observation(random, solver, problem))]);
                int? limit = random.Next(3) > 0 ? random.Next(12) : null;
                SolveResult result = solver.Solve(new SolveOptions { Tolerance = 1e-8, MaxIterations = limit });
                Assert.True(result.Converged || result.Iterations == limit, $"Seed {seed}, step {step}: {result}");
                Assert.True(!result.Converged || result.Error <= 1e-8);
                new PlainNetwork(Corrected(plain.Problem, solver.GetCorrections())).Confirm(solver, result);
                timesCorrected += solver.GetCorrections()?.TimeSpread > 0 ? 1 : 0;
            }
        }

        Assert.InRange(timesCorrected, 300, int.MaxValue);
    }

    [Fact]
    public void The_median_is_the_middle_of_the_sorted_numbers()
    {
        var random = new Random(1);
        for (int length = 1; length < 300; length++)
        {
            double[] values = [.. Enumerable.Range(0, length).Select(_ => (double)random.Next(1 + (length % 7 * length / 3)))];
            Assert.Equal(values.Order().ElementAt(length / 2), Median.Of(values));
        }
    }

    [Fact]
    public void One_count_on_one_road_gives_the_most_probable_trips()
    {
        // The log of the factor has the prior variance 3 × 0.2² + 0.3², and the flow is 1,000 times the factor.
        const double Count = 1100;
        double flow = 1000;
        for (int i = 0; i < 1000; i++)
        {
            double mean = (Count + flow) / 2;
            double variance = (0.07 * 0.07 * mean * mean) + mean + 1 + ((Count - flow) * (Count - flow) / 4);
            double wanted = 1000 * Math.Exp(0.21 * flow * (Count - flow) / variance);
            flow += 0.01 * (wanted - flow);
        }

        using var solver = new TrafficSolver(new TrafficProblem
        {
            NodeCount = 2,
            ZoneCount = 2,
            Links = new[] { new Link(0, 1, 2000, 1) },
            Demand = new[] { new PairDemand(0, 1, 1000) },
        });
        solver.Accepts([TrafficChange.Count(0, Count)]);
        Assert.True(solver.Solve().Converged);
        Assert.InRange(flow, 1090, 1099);
        Assert.Equal(flow, solver.Flow(0), 1.0);
    }

    [Theory]
    [InlineData(double.NaN)]
    [InlineData(-1)]
    [InlineData(double.PositiveInfinity)]
    public void An_observation_that_is_no_amount_is_refused(double value)
    {
        using var solver = new TrafficSolver(RandomNetworks.Grid(new Random(1), 3, 2));
        Assert.False(solver.TryUpdate([TrafficChange.Count(0, value)], out _));
        Assert.False(solver.TryUpdate([TrafficChange.ObservedTime(0, value)], out _));
    }

    private static TrafficChange Observation(Random random, TrafficSolver solver, TrafficProblem problem)
    {
        int link = random.Next(problem.Links.Length);
        return random.Next(12) switch
        {
            0 => TrafficChange.Count(link, null),
            1 => TrafficChange.Count(link, random.GetItems([0, 1e-30, 1e6, 1e30], 1)[0]),
            2 => TrafficChange.ObservedTime(link, null),
            3 => TrafficChange.ObservedTime(link, random.GetItems([0, 1, 5, 20, 1e30], 1)[0]),
            _ => TrafficChange.Count(link, (solver.Flow(link) + 5) * 2 * random.NextDouble()),
        };
    }

    private static TrafficProblem Corrected(TrafficProblem problem, Corrections corrections)
    {
        if (corrections is null)
            return problem;
        Link Correct(Link link, int position) => link with
        {
            Capacity = link.Capacity * corrections.CapacityFactor,
            FreeFlowTime = link.FreeFlowTime
                * (corrections.TimeFactorsOf(position).ByCounts * corrections.TimeFactorsOf(position).ByObservedTime),
        };

        return problem with
        {
            Links = problem.Links.ToArray().Select(Correct).ToArray(),
            Demand = problem.Demand.ToArray()
                .Select(pair => pair with { Trips = pair.Trips * corrections.TripFactorOf(0, pair.Origin, pair.Destination) })
                .ToArray(),
        };
    }
}
