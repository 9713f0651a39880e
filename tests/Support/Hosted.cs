using Microsoft.Extensions.Logging.Abstractions;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Stores;
using ViRealtime.Hosting;
using ViRealtime.Hosting.Engine;

namespace ViRealtime.Tests.Support;

/// <summary>One model, running in this process on a store and a clock of the test's choice.</summary>
internal sealed class Hosted : IAsyncDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private readonly IUpdateStore _store;
    private readonly Task _running;

    public Hosted(Model model, IUpdateStore store, TimeProvider time, Lease lease = null)
    {
        var entry = new ModelEntry(model, new SolverSettings { Tolerance = 1e-11, Threads = 1 });
        _store = store;
        Model = new HostedModel(entry, store, time, NullLogger.Instance, lease);
        if (store is not null)
            Model.Restore(store.Read());
        _running = Model.RunAsync(_stop.Token);
    }

    public HostedModel Model { get; }

    /// <summary>The solution once all that is due by the clock has happened.</summary>
    public async Task<Solution> SettleAsync()
    {
        await Model.Sequencer.TrySubmit([]);
        return await Model.Board.WaitAsync(Model.Sequencer.Sequence).WaitAsync(Eventually.Patience);
    }

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        await _running;
        Model.Dispose();
        _store?.Dispose();
        _stop.Dispose();
    }
}
