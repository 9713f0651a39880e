using System.Diagnostics;

namespace ViRealtime.Hosting.Fleet;

/// <summary>A node, as the bucket tells of it.</summary>
/// <param name="id">Its name, which is new each time that it joins.</param>
/// <param name="card">The value of its key: the digest of its models' names, a space, and its URL.</param>
internal sealed class Member(string id, string card)
{
    private readonly TaskCompletionSource _gone = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public string Id => id;

    /// <summary>The same for nodes that have the same models, and so can share them.</summary>
    public string Group { get; } = card.Split(' ')[0];

    public string Url { get; } = card.Split(' ')[^1];

    /// <summary>The revision of its last heartbeat, and when we first saw that.</summary>
    public (long Revision, long SeenAt) Heartbeat { get; private set; }

    /// <summary>Completes when it has left, or has been evicted.</summary>
    public Task Gone => _gone.Task;

    public void Hear(long revision) => Heartbeat = revision == Heartbeat.Revision ? Heartbeat : (revision, Stopwatch.GetTimestamp());

    public void Leave() => _gone.TrySetResult();
}
