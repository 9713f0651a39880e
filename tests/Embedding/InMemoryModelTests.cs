using System.Globalization;
using System.Text.Json.Nodes;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using ViRealtime.Adapters;
using ViRealtime.Hosting;
using ViRealtime.Markets;
using ViRealtime.Perf.Markets;
using ViRealtime.Tests.Traffic;
using ViRealtime.Traffic;

namespace ViRealtime.Tests.Embedding;

/// <summary>Hosts models that are built in memory, and changes them with no JSON, through the public API alone.</summary>
public sealed class InMemoryModelTests : IDisposable
{
    private const double Tolerance = 1e-9;

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task A_network_takes_typed_changes_and_what_ifs()
    {
        using IHost host = await StartAsync(SolverUnderTest.TwoRoads.ToModel("roads"));
        IViRealtime service = host.Services.GetRequiredService<IViRealtime>();
        Near.Equal([4000, 1000], await FlowsAsync(service, sequence: 0), 0.01);

        long sequence = await service.SubmitChangesAsync("roads", [TrafficChange.Trips(0, 1, 7000)]);
        Near.Equal([5000, 2000], await FlowsAsync(service, sequence), 0.01);
        Solution closed = await service.WhatIfChangesAsync("roads", [TrafficChange.Closed(0, true)]);
        Near.Equal([0, 7000], closed.GetColumn("links", "flow"), 0.01);

        // JSON names the same rows by the same numbers.
        string update = """{"set":[{"link":1,"closed":true},{"origin":0,"demandFactor":2}]}""";
        sequence = await service.SubmitAsync("roads", update, CancellationToken.None);
        Near.Equal([14_000, 0], await FlowsAsync(service, sequence), 0.01);
        Assert.Equal([0, 1], closed.GetColumn("links", "id"));
    }

    [Fact]
    public async Task A_market_takes_typed_changes_and_an_id_makes_a_resend_harmless()
    {
        using IHost host = await StartAsync(SolverUnderTest.Duopoly.ToModel("duo"));
        IViRealtime service = host.Services.GetRequiredService<IViRealtime>();
        Assert.Equal(1, await service.SubmitChangesAsync("duo", [new MarketChange(MarketField.Intercept, 0, 150)], id: "a"));
        Assert.Equal(1, await service.SubmitChangesAsync("duo", [new MarketChange(MarketField.Intercept, 0, 999)], id: "a"));
        Solution solution = await service.GetSolutionAsync("duo", 1);
        Near.Equal([(150 + 10 + 20) / 3.0], solution.GetColumn("zones", "price"), 1e-6);
    }

    [Fact]
    public async Task A_model_from_files_takes_typed_changes_too()
    {
        using IHost host = await StartAsync(Model.Load(Tally.Write(_scratch)));
        IViRealtime service = host.Services.GetRequiredService<IViRealtime>();
        ViChange[] changes = [ViChange.Offset(0, -1), ViChange.Offset(2, -3), ViChange.Offset(0, -5)];
        Solution solution = await service.GetSolutionAsync("tally", await service.SubmitChangesAsync("tally", changes));
        Near.Equal([5, 0, 3, 0], solution.GetColumn("x", "x"), 1e-6);
    }

    [Fact]
    public async Task A_wrong_or_cancelled_submission_changes_nothing()
    {
        using IHost host = await StartAsync(SolverUnderTest.TwoRoads.ToModel("roads"), SolverUnderTest.Duopoly.ToModel("duo"));
        IViRealtime service = host.Services.GetRequiredService<IViRealtime>();
        TrafficChange good = TrafficChange.Closed(0, true);
        TrafficChange[] wrong =
        [
            default, TrafficChange.Capacity(2, 1), TrafficChange.Capacity(0, double.NaN), TrafficChange.Capacity(0, -1),
            TrafficChange.FreeFlowTime(0, double.PositiveInfinity), TrafficChange.Trips(0, 2, 1), TrafficChange.Trips(0, 1, 1, 1),
        ];
        foreach (TrafficChange change in wrong)
        {
            var refusal = await Assert.ThrowsAsync<InputException>(() => service.SubmitChangesAsync("roads", [good, change]));
            Assert.StartsWith("changes[1]: ", refusal.Message);
        }

        // In JSON, NaN would be written as null, which lifts a bound.
        MarketChange[] wrongForMarket =
        [
            default, new(MarketField.UnitMax, 0, double.NaN), new(MarketField.UnitMax, 0, double.NegativeInfinity),
            new(MarketField.UnitMax, 0, -1), new(MarketField.Cost, 2, 1), new(MarketField.Quantity, 0, 1),
        ];
        foreach (MarketChange change in wrongForMarket)
            await Assert.ThrowsAsync<InputException>(() => service.SubmitChangesAsync("duo", [change]));

        var misfit = await Assert.ThrowsAsync<ArgumentException>(() => service.SubmitChangesAsync("duo", [good]));
        Assert.Contains("duo is a market model, and takes no TrafficChange", misfit.Message);
        await Assert.ThrowsAsync<ArgumentException>(() => service.SubmitChangesAsync("nothing", [good]));
        await Assert.ThrowsAnyAsync<OperationCanceledException>(
            () => service.SubmitChangesAsync("roads", [good], cancellation: new CancellationToken(canceled: true)));

        Assert.Equal(1, await service.SubmitChangesAsync("duo", [new MarketChange(MarketField.Cost, 0, 10)]));
        Assert.Equal(1, await service.SubmitChangesAsync("roads", [TrafficChange.DemandFactor(1)]));
        Near.Equal([4000, 1000], await FlowsAsync(service, sequence: 1), 0.01);
    }

    [Fact]
    public async Task Cancelling_ends_the_wait_on_an_application_s_own_implementation()
    {
        var stuck = new StuckService(SolverUnderTest.Duopoly.ToModel("duo"));
        using var cancellation = new CancellationTokenSource();
        Task submitting = stuck.SubmitChangesAsync("duo", [new MarketChange(MarketField.Cost, 1, 7)], null, cancellation.Token);
        Assert.False(submitting.IsCompleted);
        await cancellation.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => submitting);
        Assert.Equal("""{"set":[{"unit":"1","cost":7}]}""", string.Concat(stuck.Received.Where(letter => letter > ' ')));
    }

    [Fact]
    public async Task Typed_changes_survive_a_restart_and_an_edit_of_the_problem()
    {
        TrafficProblem problem = SolverUnderTest.TwoRoads with { DelayFunctions = [new Scaled(1)] };
        using (IHost first = await StartAsync(_scratch["state"], problem.ToModel("roads")))
        {
            await first.Services.GetRequiredService<IViRealtime>().SubmitChangesAsync("roads", [TrafficChange.Trips(0, 1, 7000)]);
            await first.StopAsync();
        }

        using (IHost second = await StartAsync(_scratch["state"], problem.ToModel("roads")))
        {
            Near.Equal([5000, 2000], await FlowsAsync(second.Services.GetRequiredService<IViRealtime>(), sequence: 1), 0.01);
            await second.StopAsync();
        }

        Model other = (problem with { DelayFunctions = [new Scaled(2)] }).ToModel("roads");
        using IHost third = await StartAsync(_scratch["state"], other);
        Assert.Equal(7000, (await FlowsAsync(third.Services.GetRequiredService<IViRealtime>(), sequence: 1)).Sum(), 0.01);
        await third.StopAsync();
    }

    [Fact]
    public async Task A_model_is_a_copy_and_an_invalid_problem_makes_none()
    {
        Link[] links = SolverUnderTest.TwoRoads.Links.ToArray();
        List<Unit> units = [.. SolverUnderTest.Duopoly.Units];
        TrafficProblem problem = SolverUnderTest.TwoRoads with { Links = links };
        Market market = SolverUnderTest.Duopoly with { Units = units };
        Model[] models = [problem.ToModel("roads"), market.ToModel("duo")];
        string[] fingerprints = [.. models.Select(model => model.Fingerprint)];
        links[0] = new Link(0, 7, 1, 1);
        units[0] = new Unit(7, 1);

        Assert.Equal(fingerprints, models.Select(model => model.Fingerprint));
        using IHost host = await StartAsync(models);
        Near.Equal([4000, 1000], await FlowsAsync(host.Services.GetRequiredService<IViRealtime>(), sequence: 0), 0.01);
        Assert.Contains("Links[0]: there is no such node", Assert.Throws<ArgumentException>(() => problem.ToModel("x")).Message);
        Assert.Contains("zone or firm does not exist", Assert.Throws<ArgumentException>(() => market.ToModel("x")).Message);
    }

    [Fact]
    public void Stored_state_is_tied_to_the_same_fingerprints_in_every_release_and_culture()
    {
        var commas = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        commas.NumberFormat.NumberDecimalSeparator = ",";
        CultureInfo.CurrentCulture = commas;
        TrafficProblem roads = SolverUnderTest.TwoRoads;
        Model[] models =
        [
            (roads with { DelayFunctions = [DelayFunction.Bpr, new ConicalDelay(4.5), new AkcelikDelay()] }).ToModel("a"),
            new PriorityJunctions(1.5, 400).ApplyTo(roads, link => link == 1).ToModel("b"),
            SolverUnderTest.Duopoly.ToModel("c"),
        ];
        Assert.Equal(["bde8ce7e5c65", "e59f108a4a38", "9264384877f2"], models.Select(model => model.Fingerprint[..12]));
        Assert.Same(commas, CultureInfo.CurrentCulture);
    }

    [Fact]
    public async Task Random_typed_changes_give_a_hosted_network_the_answer_of_a_solver_of_its_own()
    {
        for (int seed = 0; seed < 20; seed++)
        {
            var random = new Random(seed);
            TrafficProblem problem = RandomNetworks.Awkward(random);
            using var solver = new TrafficSolver(problem);
            using IHost host = await StartAsync(problem.ToModel("roads"));
            IViRealtime service = host.Services.GetRequiredService<IViRealtime>();
            for (int round = 0; round < 5; round++)
            {
                TrafficChange[] changes = [.. Enumerable.Range(0, 12).Select(_ => RandomNetworks.Change(random, problem))];
                changes = Array.FindAll(changes, change => double.IsFinite(change.Value));
                solver.Accepts<TrafficChange>(changes);
                Assert.True(solver.Solve(new SolveOptions { Tolerance = Tolerance }).Converged);
                Solution hosted = await service.GetSolutionAsync("roads", await service.SubmitChangesAsync("roads", changes));
                double objective = (double)JsonNode.Parse(hosted.ToJson())["objective"];
                Assert.Equal(solver.Objective, objective, 1e-6 * (1 + solver.Objective));
            }
        }
    }

    [Fact]
    public async Task Random_typed_changes_give_a_hosted_market_the_prices_of_a_solver_of_its_own()
    {
        int compared = 0;
        for (int seed = 0; seed < 30; seed++)
        {
            var random = new Random(seed);
            Market market = RandomMarkets.Awkward(random, isoelastic: false, curved: true);
            using var solver = new MarketSolver(market);
            using IHost host = await StartAsync(market.ToModel("market"));
            IViRealtime service = host.Services.GetRequiredService<IViRealtime>();
            for (int round = 0; round < 10; round++)
            {
                MarketChange[] changes = [.. Enumerable.Range(0, 3).Select(_ => RandomMarkets.Change(random, market))];
                Task<long> submitting = service.SubmitChangesAsync("market", changes);
                if (!solver.TryUpdate(changes, out _))
                {
                    await Assert.ThrowsAsync<InputException>(() => submitting);
                    continue;
                }

                Solution hosted = await service.GetSolutionAsync("market", await submitting);
                Assert.Equal(solver.Solve(new SolveOptions { Tolerance = Tolerance }).Status, hosted.Result.Status);
                if (!hosted.Result.Converged)
                    continue;
                IEnumerable<double> prices = Enumerable.Range(0, market.Zones.Count).Select(solver.Price);
                Near.Equal(prices, hosted.GetColumn("zones", "price"), 1e-4);
                compared++;
            }
        }

        Assert.InRange(compared, 150, int.MaxValue);
    }

    private static async Task<double[]> FlowsAsync(IViRealtime service, long sequence)
    {
        Solution solution = await service.GetSolutionAsync("roads", sequence);
        return solution.GetColumn("links", "flow");
    }

    private static Task<IHost> StartAsync(params Model[] models) => StartAsync(state: null, models);

    private static async Task<IHost> StartAsync(string state, params Model[] models)
    {
        HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(null);
        ViRealtimeBuilder engine = builder.Services.AddViRealtime(options => options.State = state);
        foreach (Model model in models)
            engine.AddModel(model, new SolverSettings { Tolerance = Tolerance });
        IHost host = builder.Build();
        await host.StartAsync();
        return host;
    }

    private sealed record Scaled(double Factor) : DelayFunction
    {
        public override double Time(in LinkLoad load, out double slope)
        {
            double time = Bpr.Time(load, out slope);
            slope *= Factor;
            return time * Factor;
        }
    }

    /// <summary>Implements just what release 0.1.0 asked for, and never acknowledges an update.</summary>
    private sealed class StuckService(Model only) : IViRealtime
    {
        public string Received { get; private set; }

        public IReadOnlyList<Model> Models => [only];

        public Task<long> SubmitAsync(string model, string update)
        {
            Received = update;
            return new TaskCompletionSource<long>().Task;
        }

        public Task<Solution> GetSolutionAsync(string model, long sequence = 0, CancellationToken cancellation = default) =>
            throw new NotSupportedException();

        public Task<Solution> WhatIfAsync(string model, string update, CancellationToken cancellation = default) =>
            throw new NotSupportedException();

        public IAsyncEnumerable<Solution> SubscribeAsync(string model, CancellationToken cancellation = default) =>
            throw new NotSupportedException();
    }
}
