using System.Diagnostics;

namespace ViRealtime.Hosting.Fleet;

/// <summary>A node's <see cref="Session"/>, as seen through the bucket.</summary>
/// <param name="id">The session's id, which is new each time that the node joins.</param>
/// <param name="advertisement">The value of its key.</param>
internal sealed class Member(string id, Advertisement advertisement)
{
    private readonly TaskCompletionSource _gone = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public string Id => id;

    /// <inheritdoc cref="Advertisement.Group"/>
    public string Group { get; set; } = advertisement.Group;

    public string Url { get; } = advertisement.Url;

    /// <summary>The revision of its last heartbeat, and our stopwatch's timestamp when we first saw that.</summary>
    public (long Revision, long SeenAt) Heartbeat { get; private set; }

    /// <summary>Completes when it has left, or has been evicted.</summary>
    public Task Gone => _gone.Task;

    public void NoteHeartbeat(long revision)
    {
        // A watch that starts again repeats the last heartbeat, which is no sign of life.
        if (revision != Heartbeat.Revision)
            Heartbeat = (revision, Stopwatch.GetTimestamp());
    }

    public void NoteGone() => _gone.TrySetResult();
}
