namespace ViRealtime.Adapters.Stores;

/// <summary>What a model finds in its store when it starts.</summary>
/// <param name="Place">What messages call the store: a file's path, or a stream's name.</param>
/// <param name="Entries">The whole log, as one entry.</param>
/// <param name="Stamp">The <see cref="ModelStamp"/> of the model that it was written for.</param>
internal sealed record StoredLog(string Place, LogEntry Entries, string Stamp)
{
    /// <summary>Whether it must be written anew before anything is added, as a log in an earlier format must.</summary>
    public bool NeedsCheckpoint { get; init; }

    /// <summary>Why the log may lack updates that were acknowledged; null if nothing says so.</summary>
    public string? Loss { get; init; }
}
