using System.Threading.Channels;
using Microsoft.Extensions.Logging;
using ViRealtime.Adapters.Stores;
using ViRealtime.Adapters.Stores.Nats;

namespace ViRealtime.Hosting.Fleet;

/// <summary>
/// A node's control loop. Each round starts and stops models so that the node runs exactly those whose leases name its session
/// and whose version it has. It then writes to the bucket: versions as <see cref="VersionVote"/> decides, and leases as
/// <see cref="Placement"/> plans.
/// </summary>
/// <remarks>
/// A round remembers nothing of the last one's plan, so a write that fails needs no handling: the next round sees the bucket as
/// it is. A claimed model starts only when the claim shows in the view, and a model stops before its lease is released.
/// </remarks>
internal sealed partial class Reconciler
{
    /// <summary>How many keys one round may change. They are written at the same time.</summary>
    private const int MostWritesInRound = 32;

    /// <summary>Holds at most one signal, so that any number of changes during a round lead to one more round.</summary>
    private readonly Channel<bool> _wakeUps =
        Channel.CreateBounded<bool>(new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite });

    private readonly ListedModels _listed;
    private readonly LeaseBucket _bucket;
    private readonly FleetView _view;
    private readonly Membership _membership;
    private readonly LeaseTimes _times;
    private readonly ILogger _log;

    public Reconciler(
        ListedModels listed, LeaseBucket bucket, FleetView view, Membership membership, LeaseTimes times, ILogger log)
    {
        _listed = listed;
        _bucket = bucket;
        _view = view;
        _membership = membership;
        _times = times;
        _log = log;
        Group = Advertisement.GroupOf(InKeyOrder().Select(model => model.Key));
        view.Changed += WakeUp;
    }

    /// <summary>One write to the bucket. It gives the key's new revision, or null if another node was first.</summary>
    private delegate Task<long?> Write(CancellationToken cancellation);

    /// <summary>The <see cref="Advertisement.Group"/> of the nodes that this one shares its models with.</summary>
    public string Group { get; private set; }

    /// <summary>Whether at some moment every model had an owner, and this node had finished its takeovers.</summary>
    public bool HasSettled { get; private set; }

    public void WakeUp() => _wakeUps.Writer.TryWrite(true);

    /// <summary>Runs a round at each change of the view and at each heartbeat interval. At the end it stops all models.</summary>
    public async Task RunAsync(CancellationToken stopping)
    {
        using var timer = new Timer(_ => WakeUp(), null, TimeSpan.Zero, _times.HeartbeatInterval);
        try
        {
            while (true)
            {
                await _wakeUps.Reader.ReadAsync(stopping).ConfigureAwait(false);
                if (stopping.IsCancellationRequested)
                    return;
                Session session = _membership.Session;
                if (session.IsValid && _view.Includes(session.OldestUsableView))
                    await RunRoundAsync(session, stopping).ConfigureAwait(false);
            }
        }
        finally
        {
            IEnumerable<LeaseHolder> holders = _listed.All.Select(model => model.Holder).OfType<LeaseHolder>();
            await Task.WhenAll(holders.Select(holder => holder.StopAsync())).ConfigureAwait(false);
        }
    }

    /// <summary>The order in which a position in a plan means the same model on every node.</summary>
    private FleetModel[] InKeyOrder() => [.. _listed.All.OrderBy(model => model.Key, StringComparer.Ordinal)];

    private async Task RunRoundAsync(Session session, CancellationToken cancellation)
    {
        List<(FleetModel Model, Write Write)> writes;
        lock (_listed.Gate)
            writes = PlanRound(session);

        IEnumerable<Task<long?>> writing =
            writes.Take(MostWritesInRound).Select(each => TryWriteAsync(each.Model, each.Write, cancellation));
        long?[] written = await Task.WhenAll(writing).ConfigureAwait(false);
        session.OldestUsableView = Math.Max(session.OldestUsableView, written.Max() ?? 0);
    }

    private List<(FleetModel Model, Write Write)> PlanRound(Session session)
    {
        var writes = new List<(FleetModel, Write)>();
        var shared = new List<(FleetModel Model, LeaseState Lease, bool IsAgreed)>();
        bool isSettled = true;
        Member[] members = _view.Members();
        foreach (FleetModel model in InKeyOrder())
        {
            // The lease is read first. So if it was released for a new version, that version is seen too.
            LeaseState lease = _view.LeaseOf(model.Key);
            VersionState version = _view.VersionOf(model.Key);
            bool isOurs = lease.Owner?.Id == session.Id;
            bool isAgreed = !model.IsRemoved && version.Fingerprint == model.Model.Fingerprint;
            FollowLease(model, lease, mayRun: isOurs && isAgreed, session);
            isSettled &= model.IsRemoved || (lease.Owner is not null && (!isOurs || model.Holder is { HasSettled: true }));

            if (!model.IsRemoved && ChooseVersion(model, version, lease, isAlone: members.Length == 1) is { } choice)
                writes.Add((model, choice));
            else if (isOurs && !isAgreed)
                writes.Add((model, token => ReleaseAsync(model, lease.Revision, token)));

            if (model is { IsRemoved: false, Mismatch: null })
                shared.Add((model, lease, isAgreed));
            else if (model is { IsRemoved: true, Holder: null } && !isOurs)
                _listed.Forget(model);
        }

        HasSettled |= isSettled;
        Group = Advertisement.GroupOf(shared.Select(each => each.Model.Key));
        IEnumerable<string> peers = members.Where(node => node.Group == Group).Select(node => node.Id).Union([session.Id]);
        (int[] claims, int[] releases) = Placement.Plan(session.Id, peers, shared.ConvertAll(each => each.Lease.Owner?.Id));
        foreach ((FleetModel model, LeaseState lease, _) in claims.Select(i => shared[i]).Where(each => each.IsAgreed))
            writes.Add((model, token => ClaimAsync(model, session, lease.Revision, token)));
        foreach ((FleetModel model, LeaseState lease, _) in releases.Select(i => shared[i]))
            writes.Add((model, token => ReleaseAsync(model, lease.Revision, token)));
        return writes;
    }

    /// <summary>Starts or stops a model here. A new holder starts only in a round after the last one has ended.</summary>
    private void FollowLease(FleetModel model, LeaseState lease, bool mayRun, Session session)
    {
        if (model.Holder is { } holder)
        {
            bool isCurrent = mayRun && holder.LeaseRevision == lease.Revision && ReferenceEquals(holder.Entry, model.Entry);
            if (!isCurrent)
                _ = holder.StopAsync();
            if (!holder.Completion.IsCompleted)
                return;
        }

        async Task<bool> IsStillHeldAsync(CancellationToken cancellation) =>
            await _bucket.RevisionAsync(BucketKeys.OfModel(model.Key), cancellation).ConfigureAwait(false) == lease.Revision;
        var claim = new LogClaim(lease.Revision, IsStillHeldAsync);
        model.Holder = mayRun ? new LeaseHolder(model, session, claim, _times, _log) : null;
    }

    /// <summary>The write that sets the fleet's version of a model, if this node should. It also notes any mismatch.</summary>
    private Write? ChooseVersion(FleetModel model, VersionState version, LeaseState lease, bool isAlone)
    {
        string key = BucketKeys.OfVersion(model.Key);
        string own = model.Model.Fingerprint;
        if (version.Fingerprint is not { } fleets)
        {
            NoteMismatch(model, null);
            return async token =>
            {
                string ofLog = await model.FindVersionOfLogAsync(token).ConfigureAwait(false);
                return await _bucket.TrySetAsync(key, ofLog, version.Revision, token).ConfigureAwait(false);
            };
        }

        bool replaces = model.Vote.ShouldReplace(own, fleets, lease.Owner is not null, isAlone ? TimeSpan.Zero : _times.Lease);
        NoteMismatch(model, replaces || own == fleets ? null : fleets);
        return replaces ? token => _bucket.TrySetAsync(key, own, version.Revision, token) : null;
    }

    private void NoteMismatch(FleetModel model, string? fleets)
    {
        string? mismatch = fleets is null
            ? null
            : $"this node has version {model.Model.Version} of it and the fleet has {ModelStamp.VersionOf(fleets)}, "
                + "so this node only forwards its requests; give every node the same files, and reload them";
        if (mismatch is not null && mismatch != model.Mismatch)
            LogMismatch(model.Name, mismatch);
        model.Mismatch = mismatch;
    }

    private async Task<long?> ClaimAsync(FleetModel model, Session session, long revision, CancellationToken cancellation)
    {
        bool isFirstClaim = revision == 0;
        if (isFirstClaim)
            await model.CreateInboxAsync(cancellation).ConfigureAwait(false);
        return await _bucket.TrySetAsync(BucketKeys.OfModel(model.Key), session.Id, revision, cancellation).ConfigureAwait(false);
    }

    private async Task<long?> ReleaseAsync(FleetModel model, long revision, CancellationToken cancellation)
    {
        if (model.Holder is { } holder)
            await holder.StopAsync().ConfigureAwait(false);
        return await _bucket.TrySetAsync(BucketKeys.OfModel(model.Key), BucketKeys.NoOwner, revision, cancellation)
            .ConfigureAwait(false);
    }

    private async Task<long?> TryWriteAsync(FleetModel model, Write write, CancellationToken cancellation)
    {
        try
        {
            return await write(cancellation).ConfigureAwait(false);
        }
        catch (IOException e)
        {
            LogUnmoved(model.Name, e.Message);
            return null;
        }
    }

    [LoggerMessage(LogLevel.Warning, "The lease or the version of {Model} cannot be changed: {Reason}")]
    private partial void LogUnmoved(string model, string reason);

    [LoggerMessage(LogLevel.Warning, "{Model}: {Mismatch}")]
    private partial void LogMismatch(string model, string mismatch);
}
