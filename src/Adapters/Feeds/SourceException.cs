namespace ViRealtime.Adapters.Feeds;

/// <summary>A feed's source has answered, but not with what was asked for.</summary>
internal sealed class SourceException(string message) : IOException(message)
{
    /// <summary>How long the source has asked to be left alone; null if it has not.</summary>
    public TimeSpan? RetryAfter { get; init; }

    /// <summary>Whether asking again soon would get the same answer, as with wrong credentials.</summary>
    public bool IsLasting { get; init; }
}
