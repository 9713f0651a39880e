using ViRealtime.Adapters.Stores;

namespace ViRealtime.Hosting.Engine;

/// <summary>A model that runs on this machine alone, with the store that it owns.</summary>
internal sealed class LocalModel(HostedModel hosted, SqliteStore? store) : IDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private SqliteStore? _store = store;
    private Task _running = Task.CompletedTask;

    public HostedModel Hosted => hosted;

    /// <summary>Whether it came with a reload, so that the service was ready before its first solution.</summary>
    public bool IsLatecomer { get; init; }

    /// <summary>Opens a model's store, if there is a folder for it, and restores the model from that.</summary>
    /// <exception cref="Adapters.InputException">The settings do not fit the model, or its state cannot be used.</exception>
    public static LocalModel Open(ModelEntry entry, string? folder, ModelFactory factory, bool isLatecomer)
    {
        SqliteStore? store = folder is null ? null : SqliteStore.Open(folder, entry.Model);
        HostedModel? hosted = null;
        try
        {
            hosted = factory.Create(entry, store);
            if (store is not null)
                hosted.Restore(store.Read());
            return new LocalModel(hosted, store) { IsLatecomer = isLatecomer };
        }
        catch
        {
            hosted?.Dispose();
            store?.Dispose();
            throw;
        }
    }

    public void Start() => _running = hosted.RunAsync(_stop.Token);

    /// <summary>Completes once it has stored all that it had received.</summary>
    public async Task StopAsync()
    {
        await _stop.CancelAsync().ConfigureAwait(false);
        await _running.ConfigureAwait(false);
    }

    /// <summary>Stops this model, and starts another with its state and its store. Requests meanwhile wait for that.</summary>
    /// <exception cref="Adapters.InputException">The other's settings do not fit it, and this one goes on.</exception>
    public async Task<LocalModel> HandOverAsync(ModelEntry entry, ModelFactory factory)
    {
        HostedModel next = await DedicatedThread.RunAsync(() => factory.Create(entry, _store)).ConfigureAwait(false);
        var handover = new TaskCompletionSource<HostedModel?>(TaskCreationOptions.RunContinuationsAsynchronously);
        try
        {
            hosted.GiveWayTo(handover.Task);
            await StopAsync().ConfigureAwait(false);
            next.Restore(hosted.Export());
        }
        catch
        {
            handover.SetResult(null);
            next.Dispose();
            throw;
        }

        var successor = new LocalModel(next, _store) { IsLatecomer = true };
        _store = null;
        successor.Start();
        handover.SetResult(next);
        return successor;
    }

    public void Dispose()
    {
        hosted.Dispose();
        _store?.Dispose();
        _stop.Dispose();
    }
}
