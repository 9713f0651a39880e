using System.Text;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging.Abstractions;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Feeds;
using ViRealtime.Adapters.Models;
using ViRealtime.Hosting;
using ViRealtime.Hosting.Engine;

namespace ViRealtime.Tests.Hosting;

public sealed class EngineTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task The_queue_is_bounded_and_a_burst_is_merged_into_one_solve()
    {
        var entry = new ModelEntry(Model.Load(Tally.Write(_scratch)), new SolverSettings());
        using var model = new HostedModel(entry, null, TimeProvider.System, NullLogger.Instance);
        Task sequencing = model.Sequencer.RunAsync(caughtUp: () => { });
        for (int i = 1; i < Sequencer.Capacity; i++)
            await model.SubmitAsync(Tally.Update(0, i));
        Assert.True((await Assert.ThrowsAsync<UnavailableException>(() => model.SubmitAsync(Tally.Update(0, -1)))).IsBusy);

        model.Engine.Start();
        Solution first = await model.Board.WaitAsync(0);
        Assert.Equal((Sequencer.Capacity - 1, Sequencer.Capacity - 1), (first.Sequence, first.GetColumn("x", "x")[0]));
        await Eventually.True(() => model.Sequencer.Depth == 0);
        model.Sequencer.Complete();
        await sequencing;
    }

    [Fact]
    public async Task A_feed_that_throws_a_subscriber_that_never_reads_and_a_failed_solver_hold_up_nobody()
    {
        HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(null);
        string path = Tally.Write(_scratch);
        builder.Services.AddViRealtime()
            .AddModel(Model.Load(path))
            .AddModel(Model.Load(path, new ModelOptions { Name = "broken" }))
            .AddFeed("tally", new Flaky());
        using IHost host = builder.Build();
        await host.StartAsync();
        IViRealtime engine = host.Services.GetRequiredService<IViRealtime>();
        await using IAsyncEnumerator<Solution> idle = engine.SubscribeAsync("tally").GetAsyncEnumerator();
        await idle.MoveNextAsync();

        await engine.GetSolutionAsync("broken");
        host.Services.GetRequiredService<EngineService>().Keeper.Find("broken").Engine.Live.Dispose();
        long lost = await engine.SubmitAsync("broken", Tally.Update(0, 1));
        await Assert.ThrowsAsync<UnavailableException>(() => engine.GetSolutionAsync("broken", lost));
        await Assert.ThrowsAsync<UnavailableException>(() => engine.SubmitAsync("broken", Tally.Update(0, 2)));

        await engine.GetSolutionAsync("tally", 3);
        for (int i = 1; i <= 100; i++)
            await engine.GetSolutionAsync("tally", await engine.SubmitAsync("tally", Tally.Update(1, i)));
        Assert.Equal(new double[] { 3, 100, 7, 0 }, (await engine.WhatIfAsync("tally", Tally.Update(2, 7))).GetColumn("x", "x"));
        await idle.MoveNextAsync();
        Assert.InRange(idle.Current.Sequence, 80, 103);
        await host.StopAsync();
    }

    [Theory]
    [InlineData("city/riverton_net.tntp", "links", "capacity", """
        {"link":5,"capacity":7,"toll":2,"freeFlowTime":3},{"link":5,"capacityFactor":0.5,"closed":true},
        {"origin":1,"destination":2,"trips":900},{"origin":3,"demandFactor":0},{"demandFactor":0.5}
        """)]
    [InlineData("market/isles.json", "zones", "price", """
        {"limit":"co2","max":900,"weights":{"south-coal-1":2}},{"firm":"Meridian","conduct":0,"contracts":{"South":9}},
        {"unit":"isle-diesel","max":null,"cost":50},{"line":"isle-cable","min":null},{"zone":"Isle","price":70}
        """)]
    public void A_checkpoint_has_the_effect_of_its_updates_and_a_trial_leaves_no_trace(
        string sample, string table, string column, string changes)
    {
        var model = Model.Load(Folders.Sample(sample));
        using LiveModel direct = model.Start(), restored = model.Start();
        double[] Solve(LiveModel live)
        {
            SolveResult result = live.Solver.Solve(new SolveOptions { Tolerance = 1e-10 });
            Assert.True(result.Converged, $"{result}");
            Solution solution = live.Capture(new Summary(0, result, default, 0));
            IEnumerable<double> measures = solution.Measures.Skip(1).Select(fact => fact.Value.Number.Value / 1e3);
            return [.. solution.GetColumn(table, column), .. measures];
        }

        double[] loaded = Solve(direct);
        Layers inForce = direct.Recover([]);
        direct.Suppose(inForce, direct.Read($$"""{"set":[{{changes}}]}"""));
        restored.Apply(restored.Recover([Encoding.UTF8.GetString(inForce.Write(Wording.Stored).Span)]).TotalEffect());
        double[] updated = Solve(direct);
        Assert.True(updated.Zip(loaded, (after, before) => after - before).LargestMagnitude() > 1, "The update had no effect.");
        Near.Equal(updated, Solve(restored), 1e-6);
        direct.Suppose(direct.Recover([]), trial: null);
        Near.Equal(loaded, Solve(direct), 1e-6);
    }

    private sealed class Flaky : IFeed
    {
        public string Name => "flaky";

        public async Task RunAsync(FeedContext context, CancellationToken cancellation)
        {
            int count = (context.Cursor?.Length ?? 0) + 1;
            await context.SubmitAsync(["nonsense", Tally.Update(0, count)], new string('x', count), cancellation);
            if (count < 3)
                throw new IOException("The source has gone.");
        }
    }
}
