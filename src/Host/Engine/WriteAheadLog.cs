using Microsoft.Extensions.Logging;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Stores;

namespace ViRealtime.Hosting.Engine;

/// <summary>
/// How a model writes to its store: it appends to the log, and replaces the log by a checkpoint when it has grown. A failed write
/// is not fatal. It is kept as <see cref="Fault"/>, and the next write is tried as usual.
/// </summary>
internal sealed partial class WriteAheadLog(IUpdateStore store, Model model, CommittedState committed, ILogger log)
{
    /// <summary>Why the last write failed; null if it did not.</summary>
    public string? Fault { get; private set; }

    /// <summary>Whether the log is in an earlier format or for another version of the model, and so takes no entry.</summary>
    public bool OwesCheckpoint { get; set; }

    /// <summary>Stores an entry, or else sets <see cref="Fault"/> and returns false.</summary>
    public async ValueTask<bool> TryAppendAsync(LogEntry entry)
    {
        try
        {
            if (OwesCheckpoint)
                await CheckpointAsync().ConfigureAwait(false);
            await store.AppendAsync(entry).ConfigureAwait(false);
        }
        catch (Exception failure)
        {
            NoteFailure(failure);
            return false;
        }

        if (Fault is not null)
            LogRecovered(model.Name);
        Fault = null;
        return true;
    }

    /// <summary>Replaces the log by the committed state, if that is due and the last write succeeded.</summary>
    public async ValueTask CheckpointIfDueAsync()
    {
        try
        {
            if ((store.WantsCheckpoint || OwesCheckpoint) && Fault is null)
                await CheckpointAsync().ConfigureAwait(false);
        }
        catch (Exception failure)
        {
            NoteFailure(failure);
        }
    }

    private async ValueTask CheckpointAsync()
    {
        await store.CheckpointAsync(committed.ToCheckpoint(), ModelStamp.Of(model)).ConfigureAwait(false);
        OwesCheckpoint = false;
    }

    // A store is meant to fail with an IOException. Anything else is a fault in our code, whose stack is worth having.
    private void NoteFailure(Exception failure)
    {
        if (Fault is null)
            LogStoreFault(failure is IOException ? null : failure, model.Name, failure.Message);
        Fault = failure.Message;
    }

    [LoggerMessage(LogLevel.Error, "{Model} refuses updates until it can store them: {Reason}")]
    private partial void LogStoreFault(Exception? unexpected, string model, string reason);

    [LoggerMessage(LogLevel.Information, "{Model} can store updates again")]
    private partial void LogRecovered(string model);
}
