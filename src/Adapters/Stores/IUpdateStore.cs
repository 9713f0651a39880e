namespace ViRealtime.Adapters.Stores;

/// <summary>
/// Where one model's write-ahead log is kept. It is for one caller at a time, and a failure is an <see cref="IOException"/>.
/// </summary>
internal interface IUpdateStore : IDisposable
{
    /// <summary>Whether the log has grown enough for a checkpoint, as <see cref="CheckpointPolicy"/> decides.</summary>
    bool WantsCheckpoint { get; }

    /// <summary>The whole log. It is read once, before anything is written.</summary>
    StoredLog Read();

    /// <summary>Completes once the entry is stored. If it fails, the next entry takes its place.</summary>
    ValueTask AppendAsync(LogEntry entry);

    /// <summary>Replaces the log by one entry, in the present format.</summary>
    /// <param name="checkpoint">The entry, whose one update has the effect of all those up to its sequence.</param>
    /// <param name="stamp">The <see cref="ModelStamp"/> of the model that it is for.</param>
    ValueTask CheckpointAsync(LogEntry checkpoint, string stamp);
}
