using ViRealtime.Adapters.Nats;

namespace ViRealtime.Hosting.Fleet;

/// <summary>
/// This node's copy of the bucket. <c>node.{id}</c> is a node's heartbeat, and <c>model.{name}</c> holds its owner's id. A
/// model's lease lasts as long as its owner's key does, so a node renews all of its leases with one write.
/// </summary>
internal sealed class FleetView(LeaseBucket bucket, LeaseTimes times)
{
    public const string NodePrefix = "node.";
    public const string ModelPrefix = "model.";

    private readonly Lock _gate = new();
    private readonly Dictionary<string, Member> _members = [];
    private readonly Dictionary<string, (string? Owner, long Revision)> _leases = [];
    private long _completeAt;

    /// <summary>Told when a node has come or gone, or a lease has changed.</summary>
    public Action? Changed { get; set; }

    /// <summary>Whether the copy is whole, and includes a revision.</summary>
    public bool Includes(long revision) => Volatile.Read(ref _completeAt) >= Math.Max(revision, 1);

    public Member[] Members()
    {
        lock (_gate)
            return [.. _members.Values];
    }

    /// <summary>The nodes that have sent no heartbeat since a time, each with the revision of its last.</summary>
    public (string Id, long Revision)[] SilentSince(long time)
    {
        lock (_gate)
            return [.. _members.Values.Where(member => member.Heartbeat.SeenAt < time).Select(member => (member.Id, member.Heartbeat.Revision))];
    }

    /// <summary>A model's owner, if it has a living one, and its key's revision, which is 0 if it has never had any.</summary>
    public (Member? Owner, long Revision) LeaseOf(string key)
    {
        lock (_gate)
            return _leases.TryGetValue(key, out (string? Owner, long Revision) lease) ? (_members.GetValueOrDefault(lease.Owner ?? ""), lease.Revision) : default;
    }

    /// <summary>Follows the bucket. Our own heartbeats keep coming, so a watch that falls silent is broken, and starts over.</summary>
    public async Task RunAsync(CancellationToken stopping)
    {
        while (!stopping.IsCancellationRequested)
        {
            using var watch = CancellationTokenSource.CreateLinkedTokenSource(stopping);
            HashSet<string>? seen = [];
            void Take(BucketEntry entry)
            {
                watch.CancelAfter(times.Renewal);
                seen?.Add(entry.Key);
                Apply(entry, entry.IsLast ? seen : null);
                seen = entry.IsLast ? null : seen;
            }

            // The heartbeat meets the same failures, and reports them.
            watch.CancelAfter(times.Renewal);
            await bucket.WatchAsync(Take, watch.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            Volatile.Write(ref _completeAt, 0);
            await Task.Delay(times.Beat / 5, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private void Apply(BucketEntry entry, HashSet<string>? allKeys)
    {
        bool isNews = _completeAt == 0;
        lock (_gate)
        {
            isNews |= Set(entry.Key, entry.Value, entry.Revision);
            if (allKeys is not null)
            {
                foreach (string key in _members.Keys.Select(id => NodePrefix + id).Concat(_leases.Keys.Select(model => ModelPrefix + model)).Except(allKeys).ToArray())
                    Set(key, null, 0);
            }
        }

        Volatile.Write(ref _completeAt, entry.IsLast ? entry.Revision : 0);
        if (isNews && entry.IsLast)
            Changed?.Invoke();
    }

    private bool Set(string key, string? value, long revision)
    {
        if (key.StartsWith(ModelPrefix, StringComparison.Ordinal))
            _leases[key[ModelPrefix.Length..]] = (value, revision);
        if (!key.StartsWith(NodePrefix, StringComparison.Ordinal))
            return true;

        string id = key[NodePrefix.Length..];
        bool isKnown = _members.TryGetValue(id, out Member? member);
        if (value is not null)
            (_members[id] = member ?? new Member(id, value)).Hear(revision);
        else if (_members.Remove(id))
            member!.Leave();
        return isKnown == (value is null);
    }
}
