using ViRealtime.Adapters.Stores.Nats;

namespace ViRealtime.Hosting.Fleet;

/// <summary>A model's lease, as a view shows it.</summary>
/// <param name="Owner">Null if the lease is free: never claimed, released, or part of a session that has ended.</param>
/// <param name="Revision">The revision of its key, which a claim or a release must name; 0 if it was never claimed.</param>
internal readonly record struct LeaseState(Member? Owner, long Revision);

/// <summary>The version of a model that the fleet serves, as a view shows it.</summary>
/// <param name="Fingerprint">Null if none has been chosen yet.</param>
/// <param name="Revision">The revision of its key, which a node must name to change it.</param>
internal readonly record struct VersionState(string? Fingerprint, long Revision);

/// <summary>
/// This node's copy of the bucket (see <see cref="BucketKeys"/>), which a watch keeps up to date.
/// The copy may lag. That is safe, because a write that is based on it names the revision that it saw, and fails if that is old.
/// </summary>
internal sealed class FleetView(LeaseBucket bucket, LeaseTimes times)
{
    /// <summary>What <see cref="_caughtUpAt"/> is while the server has entries that the copy lacks.</summary>
    private const long Behind = 0;

    private readonly Lock _gate = new();
    private readonly Dictionary<string, Member> _members = [];
    private readonly Dictionary<string, (string? OwnerId, long Revision)> _leases = [];
    private readonly Dictionary<string, VersionState> _versions = [];

    /// <summary>The bucket's revision at which the copy was last known to be whole.</summary>
    private long _caughtUpAt = Behind;

    /// <summary>Raised when the copy has caught up, a node has come or gone, or a lease or a version has changed.</summary>
    public event Action? Changed;

    /// <summary>Whether the copy is whole, and includes a revision.</summary>
    public bool Includes(long revision)
    {
        long caughtUpAt = Volatile.Read(ref _caughtUpAt);
        return caughtUpAt != Behind && caughtUpAt >= revision;
    }

    public Member[] Members()
    {
        lock (_gate)
            return [.. _members.Values];
    }

    /// <summary>The nodes that have sent no heartbeat since a timestamp, each with the revision of its last.</summary>
    public (string Id, long Revision)[] SilentSince(long timestamp)
    {
        lock (_gate)
        {
            IEnumerable<Member> silent = _members.Values.Where(member => member.Heartbeat.SeenAt < timestamp);
            return [.. silent.Select(member => (member.Id, member.Heartbeat.Revision))];
        }
    }

    public LeaseState LeaseOf(string modelKey)
    {
        lock (_gate)
        {
            (string? ownerId, long revision) = _leases.GetValueOrDefault(modelKey);
            return new LeaseState(_members.GetValueOrDefault(ownerId ?? BucketKeys.NoOwner), revision);
        }
    }

    public VersionState VersionOf(string modelKey)
    {
        lock (_gate)
            return _versions.GetValueOrDefault(modelKey);
    }

    /// <summary>Watches the bucket until it is stopped, and starts a new watch whenever one breaks.</summary>
    public async Task RunAsync(CancellationToken stopping)
    {
        while (!stopping.IsCancellationRequested)
        {
            // The heartbeat meets the same failures, and reports them.
            await WatchAsync(stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            Volatile.Write(ref _caughtUpAt, Behind);
            await Task.Delay(times.RetryPause, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>One watch. The server sends a snapshot, which is every key's newest entry, and then each change.</summary>
    private async Task WatchAsync(CancellationToken stopping)
    {
        // This node's own heartbeats come back through the watch, so a watch that falls silent is broken. So is one that gets no
        // nearer to the end: nats-server 2.9.10 can count an entry as pending for ever, if it is overwritten before it is sent.
        using var watchdog = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        watchdog.CancelAfter(times.Validity);

        ulong fewestPending = ulong.MaxValue;
        HashSet<string>? snapshotKeys = [];
        void Receive(BucketEntry entry)
        {
            if (entry.Pending < fewestPending)
            {
                fewestPending = entry.Pending;
                watchdog.CancelAfter(times.Validity);
            }

            snapshotKeys?.Add(entry.Key);
            if (entry.IsLast)
            {
                Apply(entry, snapshotKeys);
                snapshotKeys = null;
                fewestPending = ulong.MaxValue;
            }
            else
            {
                Apply(entry, allKeys: null);
            }
        }

        await bucket.WatchAsync(Receive, watchdog.Token).ConfigureAwait(false);
    }

    /// <param name="entry">An entry from the watch.</param>
    /// <param name="allKeys">Every key in the bucket if this entry ends a snapshot, and otherwise null.</param>
    private void Apply(BucketEntry entry, HashSet<string>? allKeys)
    {
        bool wasBehind = _caughtUpAt == Behind;
        bool isNews;
        lock (_gate)
        {
            isNews = Set(entry.Key, entry.Value, entry.Revision);
            if (allKeys is not null)
                ForgetAllBut(allKeys);
        }

        Volatile.Write(ref _caughtUpAt, entry.IsLast ? entry.Revision : Behind);
        if (entry.IsLast && (isNews || wasBehind))
            Changed?.Invoke();
    }

    // A key can vanish between two watches without a trace, as when the server has lost its data.
    private void ForgetAllBut(HashSet<string> keys)
    {
        string[] known =
        [
            .. _members.Keys.Select(BucketKeys.OfNode),
            .. _leases.Keys.Select(BucketKeys.OfModel),
            .. _versions.Keys.Select(BucketKeys.OfVersion),
        ];
        foreach (string key in known.Except(keys))
            Set(key, value: null, revision: 0);
    }

    /// <summary>Copies one key, whose value is null if it is deleted. It returns false if that cannot affect placement.</summary>
    private bool Set(string key, string? value, long revision)
    {
        if (key.StartsWith(BucketKeys.NodePrefix, StringComparison.Ordinal))
        {
            string id = key[BucketKeys.NodePrefix.Length..];
            if (value is null)
                return RemoveMember(id);
            return AddOrRenewMember(id, value, revision);
        }

        if (key.StartsWith(BucketKeys.ModelPrefix, StringComparison.Ordinal))
            _leases[key[BucketKeys.ModelPrefix.Length..]] = (value, revision);
        else if (key.StartsWith(BucketKeys.VersionPrefix, StringComparison.Ordinal))
            _versions[key[BucketKeys.VersionPrefix.Length..]] = new VersionState(value, revision);
        return true;
    }

    /// <returns>Whether the member is new, or has moved to another group.</returns>
    private bool AddOrRenewMember(string id, string value, long revision)
    {
        var advertisement = Advertisement.Parse(value);
        bool isNew = !_members.ContainsKey(id);
        if (isNew)
            _members[id] = new Member(id, advertisement);

        Member member = _members[id];
        bool hasMoved = member.Group != advertisement.Group;
        member.Group = advertisement.Group;
        member.NoteHeartbeat(revision);
        return isNew || hasMoved;
    }

    /// <returns>Whether there was such a member.</returns>
    private bool RemoveMember(string id)
    {
        _members.Remove(id, out Member? member);
        member?.NoteGone();
        return member is not null;
    }
}
