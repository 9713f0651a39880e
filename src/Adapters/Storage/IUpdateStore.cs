namespace ViRealtime.Adapters.Storage;

/// <summary>The durable log of one model's updates. It is for one thread at a time, and a failure is an <see cref="IOException"/>.</summary>
internal interface IUpdateStore : IDisposable
{
    /// <summary>Whether the log has grown enough for a checkpoint to be worth its cost.</summary>
    bool WantsCheckpoint { get; }

    /// <summary>The checkpoint, if there is one, and then each later update.</summary>
    IEnumerable<StoredUpdate> ReadUpdates();

    /// <summary>The ids of recent updates, oldest first.</summary>
    IEnumerable<(string Id, long Sequence)> ReadIds();

    /// <summary>Where each feed had come to.</summary>
    IEnumerable<(string Feed, string Cursor)> ReadCursors();

    /// <summary>Returns once all of the updates and cursors are on disk. If it fails, none of them is kept.</summary>
    void Append(IReadOnlyList<StoredUpdate> updates, IEnumerable<(string Feed, string Cursor)> cursors);

    /// <summary>Replaces the log up to a sequence by one update with the same effect, and keeps the newest ids.</summary>
    void Checkpoint(StoredUpdate state, int idsToKeep);
}

/// <summary>An accepted update, in the JSON that it came as.</summary>
internal readonly record struct StoredUpdate(long Sequence, string Json, string? Id = null);
