using ViRealtime.Markets;
using ViRealtime.Perf.Markets;

namespace ViRealtime.Tests.Markets.Grids;

public class GridPropertyTests
{
    public static TheoryData<MarketField> Fields => [.. Enum.GetValues<MarketField>()];

    [Fact]
    public void A_random_grid_reaches_an_equilibrium_exactly_if_it_has_one()
    {
        var seen = new HashSet<Existence>();
        for (int seed = 0; seed < 1500; seed++)
        {
            Market market = RandomGrids.Create(seed);
            using var solver = new MarketSolver(market);
            bool isCleared = solver.HasDecided(market, solver.Solve(), $"Seed {seed}") is not null;
            Existence existence = PlainDispatch.Decide(market);
            Assert.True(isCleared == (existence == Existence.Equilibrium), $"Seed {seed}: {existence}");
            seen.Add(existence);
        }

        Assert.Equal(Enum.GetValues<Existence>(), seen.Order());
    }

    [Theory]
    [InlineData(7, 4, 300)]
    [InlineData(20, 8, 20)]
    public void Warm_equals_cold_through_random_updates_and_obstacles(int mostZones, int mostPeriods, int seeds)
    {
        int recoveries = Enumerable.Range(0, seeds).Sum(seed => FollowUpdates(seed, mostZones, mostPeriods));
        Assert.True(recoveries > 0, "No update removed an obstacle.");
    }

    [Fact]
    [Trait("Category", "Kernel")]
    public void A_few_random_grids_are_followed_with_bounds_checks_too() =>
        Assert.All(Enumerable.Range(1000, 25), seed => FollowUpdates(seed, mostZones: 6, mostPeriods: 3));

    // Where the old answer is no equilibrium of the new market, the solver must have noticed the change.
    [Theory]
    [MemberData(nameof(Fields))]
    public void Every_field_changes_live_without_allocating(MarketField field)
    {
        const int WantedEffects = 5, MostSeeds = 1000;
        int effects = 0;
        for (int seed = 0; seed < MostSeeds && effects < WantedEffects; seed++)
        {
            var grids = new RandomGrids(seed);
            MarketChange[] update = grids.NextUpdate(field);
            if (update is [])
                continue;
            using var solver = new MarketSolver(RandomGrids.Create(seed));
            bool isFelt = solver.Solve().Converged && new PlainGrid(grids.Market, solver.Read).Error > 1e-4;
            (SolveResult result, long allocated) = UpdateAndSolve(solver, update);
            solver.HasDecided(grids.Market, result, $"Seed {seed}");
            Assert.True(allocated == 0 || AllocatedOnRepeat(seed, update) == 0, $"Seed {seed}: {allocated} bytes");

            // A grid market's cost power can only be set to 1, which it is.
            effects += isFelt || field == MarketField.CostPower ? 1 : 0;
        }

        Assert.Equal(WantedEffects, effects);
    }

    [Fact]
    public void Tied_price_takers_in_a_zone_fill_the_same_share_of_their_steps()
    {
        int ties = 0;
        for (int seed = 0; seed < 500; seed++)
        {
            var grids = new RandomGrids(seed);
            using var solver = new MarketSolver(grids.Market);
            for (int step = 0; step < 4; step++)
            {
                solver.Accepts(step == 0 ? [] : grids.NextUpdate());
                if (!solver.Solve().Converged)
                    continue;
                foreach (double[] shares in PlainTies.Shares(grids.Market, solver.Read))
                {
                    Assert.True(shares.Max() - shares.Min() < 1e-6, $"Seed {seed}, step {step}: {string.Join(", ", shares)}");
                    ties += shares[0] is > 0.01 and < 0.99 ? 1 : 0;
                }
            }
        }

        Assert.True(ties > 20, $"Only {ties} ties set a price.");
    }

    [Fact]
    public void No_solve_allocates_whether_cold_warm_or_infeasible()
    {
        static long Allocated(int seed)
        {
            var grids = new RandomGrids(seed);
            using var solver = new MarketSolver(grids.Market);
            return Enumerable.Range(0, 6).Sum(step => UpdateAndSolve(solver, step == 0 ? [] : grids.NextUpdate()).Allocated);
        }

        // The first run of any code may allocate, as when it sets up a static field.
        Assert.DoesNotContain(Enumerable.Range(0, 200), seed => Allocated(seed) > 0 && Allocated(seed) > 0);
    }

    [Fact]
    public void A_refused_update_changes_nothing()
    {
        MarketChange[][] faults =
        [
            [new(MarketField.Cost, 0, double.NaN)],
            [new(MarketField.UnitMin, 0, 2), new(MarketField.UnitMax, 0, 1)],
            [new(MarketField.PriceFloor, 0, 2), new(MarketField.PriceCap, 0, 1)],
            [new(MarketField.Outage, 1000, 1)],
        ];
        for (int seed = 0; seed < 100; seed++)
        {
            var grids = new RandomGrids(seed);
            using MarketSolver solver = new(grids.Market), twin = new(grids.Market);
            Assert.Equal(twin.Solve(), solver.Solve());
            Assert.False(solver.TryUpdate([.. new RandomGrids(seed).NextUpdate(), .. faults[seed % faults.Length]], out _));
            MarketChange[] update = grids.NextUpdate(MarketField.Cost);
            Assert.Equal(UpdateAndSolve(twin, update).Result, UpdateAndSolve(solver, update).Result);
            Assert.Equal(Prices(twin, grids.Market), Prices(solver, grids.Market));
        }
    }

    [Theory]
    [InlineData(SolveStatus.Deadline)]
    [InlineData(SolveStatus.IterationLimit)]
    public void Solves_that_are_cut_short_add_up_to_the_answer_and_claim_none_before(SolveStatus cut)
    {
        const int MostSolves = 1000;
        SolveOptions options = cut == SolveStatus.Deadline ? new() { Deadline = TimeSpan.Zero } : new() { MaxIterations = 1 };
        int cuts = 0;
        for (int seed = 0; seed < 100; seed++)
        {
            var grids = new RandomGrids(seed);
            using var solver = new MarketSolver(grids.Market);
            for (int step = 0; step < 4; step++)
            {
                // Every other update comes in the middle of a solve.
                if (step % 2 == 1)
                {
                    solver.Accepts(grids.NextUpdate());
                    solver.Solve(options);
                }

                solver.Accepts(step == 0 ? [] : grids.NextUpdate());
                SolveResult result = solver.Solve(options);
                for (int solves = 1; result.Status == cut && solves < MostSolves; solves++, cuts++)
                    result = solver.Solve(options);
                solver.HasDecided(grids.Market, result, $"Seed {seed}, step {step}");
            }
        }

        Assert.True(cuts > 100, $"Only {cuts} solves were cut short.");
    }

    [Theory]
    [InlineData(400, 1, 4000, 1)]
    [InlineData(100, 6, 100, 60)]
    public void Ten_times_the_buses_or_periods_are_solved_in_about_ten_times_the_memory(
        int buses, int periods, int moreBuses, int morePeriods)
    {
        Market market = SyntheticGrids.Horizon(moreBuses, morePeriods);
        using MarketSolver small = SyntheticGrids.Horizon(buses, periods).Solved(), large = market.Solved();
        large.ClearsAfter(market, SyntheticGrids.ChangeForecast(market, new Random(1)));
        Assert.InRange(large.PooledBytes, 2 * small.PooledBytes, 13 * small.PooledBytes);
    }

    // Returns how often an update brought an equilibrium back.
    private static int FollowUpdates(int seed, int mostZones, int mostPeriods)
    {
        var grids = new RandomGrids(seed, mostZones, mostPeriods);
        using var warm = new MarketSolver(grids.Market);
        int recoveries = 0;
        for (int step = 0; step < 6; step++)
        {
            string context = $"Seed {seed}, step {step}";
            bool hadObstacle = warm.Obstacle is not null;
            warm.Accepts(step == 0 ? [] : grids.NextUpdate());
            if (warm.HasDecided(grids.Market, warm.Solve(), context) is not { } answer)
                continue;
            recoveries += hadObstacle ? 1 : 0;
            using var cold = new MarketSolver(grids.Market);
            double objective = cold.Clears(grids.Market, context).Objective;
            Assert.Equal(objective, answer.Objective, 1e-4 + (1e-8 * Math.Abs(objective)));
            Near.Equal(UniqueValues(cold, grids.Market), [.. UniqueValues(warm, grids.Market)], 1e-4);
        }

        return recoveries;
    }

    // The objective is strictly convex in an output with a cost slope, and in a consumption with a sloping demand. That
    // consumption, unless it is zero, sets the zone's price. The 0 keeps the list from being empty.
    private static IEnumerable<double> UniqueValues(MarketSolver solver, Market market)
    {
        yield return 0;
        foreach ((int period, Market numbers) in market.ByPeriod().Index())
        {
            foreach ((int unit, _) in numbers.Units.Index().Where(unit => unit.Item.CostSlope > 0))
                yield return solver.Read(MarketValue.Output, unit, period);
            foreach ((int zone, Demand demand) in numbers.Zones.Index().Where(zone => zone.Item.Curve != Curve.Fixed))
            {
                yield return Math.Min(solver.Read(MarketValue.Price, zone, period), demand.Slope() > 0 ? demand.Intercept() : 0);
                yield return demand.Slope() > 0 ? solver.Read(MarketValue.Consumption, zone, period) : 0;
            }
        }
    }

    private static double[] Prices(MarketSolver solver, Market market) =>
        [.. market.Zones.Select((_, zone) => solver.Price(zone))];

    private static long AllocatedOnRepeat(int seed, MarketChange[] update)
    {
        using var solver = new MarketSolver(RandomGrids.Create(seed));
        solver.Solve();
        return UpdateAndSolve(solver, update).Allocated;
    }

    private static (SolveResult Result, long Allocated) UpdateAndSolve(MarketSolver solver, MarketChange[] update)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        solver.Accepts(update);
        SolveResult result = solver.Solve();
        return (result, GC.GetAllocatedBytesForCurrentThread() - before);
    }
}
