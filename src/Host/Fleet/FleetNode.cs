using Microsoft.Extensions.Logging;
using ViRealtime.Adapters.Feeds;
using ViRealtime.Adapters.Stores.Nats;
using ViRealtime.Hosting.Engine;

namespace ViRealtime.Hosting.Fleet;

/// <summary>
/// This process as one node of a fleet. It runs three loops: <see cref="Fleet.Membership"/> sends heartbeats and evicts silent
/// nodes, <see cref="FleetView"/> watches the sessions and the leases, and <see cref="Reconciler"/> runs this node's share of the
/// models.
/// </summary>
internal sealed class FleetNode : IModelKeeper
{
    private readonly ListedModels _listed;
    private readonly Broker _broker;
    private readonly LeaseBucket _bucket;
    private readonly OwnAddress _address;
    private readonly Reconciler _reconciler;

    /// <exception cref="Adapters.InputException">A setting is wrong.</exception>
    public FleetNode(Roster roster, ModelFactory factory, OwnAddress address, ILogger log)
    {
        _broker = new Broker(roster.Nats!, roster.Root);
        _bucket = new LeaseBucket(_broker);
        _address = address;
        Times = new LeaseTimes(_broker.Settings.Lease);
        _listed = new ListedModels(_broker, factory);
        foreach (ModelEntry entry in roster.Models)
            _listed.Put(entry);
        View = new FleetView(_bucket, Times);
        Membership = new Membership(_broker, _bucket, View, Times, log);
        _reconciler = new Reconciler(_listed, _bucket, View, Membership, Times, log);
    }

    /// <summary>Every model that this node lists, wherever it runs.</summary>
    public IReadOnlyList<FleetModel> Models => Array.FindAll(_listed.All, model => !model.IsRemoved);

    public IReadOnlyList<ModelEntry> Entries => [.. Models.Select(model => model.Entry)];

    public LeaseTimes Times { get; }

    public FleetView View { get; }

    public Membership Membership { get; }

    public IEnumerable<HostedModel> Running => Models.Select(model => model.Holder?.Running).OfType<HostedModel>();

    public string? Unready
    {
        get
        {
            int failed = Models.Count(model => model.Holder is { HasFailed: true });
            if (failed > 0)
                return $"{failed} of this node's models have failed";

            // While the server is out of reach every store fails, and that is no reason to stop serving solutions.
            int unstored = Membership.Fault is null ? Running.Count(model => model.Sequencer.StoreFault is not null) : 0;
            if (unstored > 0)
                return $"{unstored} of this node's models cannot store updates";

            // Once ready, a node stays so through takeovers and outages, when it is needed most.
            if (_reconciler.HasSettled)
                return null;
            return Membership.Fault ?? "the models are still being shared out";
        }
    }

    /// <summary>The model with a name, if this node lists it.</summary>
    public FleetModel? Listed(string name) => _listed.Find(name);

    /// <summary>
    /// The model, if this node may answer for it. That needs a valid lease, with one exception: a node that is cut off from the
    /// server goes on serving its last solutions, and <see cref="FleetRouter"/> marks them as old and refuses updates.
    /// </summary>
    public HostedModel? Find(string name)
    {
        if (Listed(name) is not { Holder: { } holder } model)
            return null;

        // Once a reload has returned, this node no longer answers from the model that it replaced.
        if (!ReferenceEquals(holder.Entry, model.Entry) && !Membership.IsCutOff)
            return null;
        return holder.Session.IsValid || Membership.IsCutOff ? holder.Running : null;
    }

    public Task PutAsync(ModelEntry entry)
    {
        _listed.Put(entry);
        _reconciler.WakeUp();
        return Task.CompletedTask;
    }

    public Task RemoveAsync(string name)
    {
        _listed.Remove(name);
        _reconciler.WakeUp();
        return Task.CompletedTask;
    }

    public async Task RunAsync(CancellationToken stopping)
    {
        await Membership.RetryUntilDoneAsync(() => PrepareAsync(stopping), stopping).ConfigureAwait(false);
        string url = await _address.FindAsync(_broker, stopping).ConfigureAwait(false);

        // Only the reconciler hears of the stop. The other loops end after it, so heartbeats go on until the models have stopped.
        async Task ReconcileAsync(CancellationToken anotherLoopEnded)
        {
            using var ending = CancellationTokenSource.CreateLinkedTokenSource(stopping, anotherLoopEnded);
            await _reconciler.RunAsync(ending.Token).ConfigureAwait(false);
        }

        Task HeartbeatAsync(CancellationToken anotherLoopEnded) =>
            Membership.RunAsync(() => new Advertisement(_reconciler.Group, url), anotherLoopEnded);

        try
        {
            await Loops.RunAsync(CancellationToken.None, HeartbeatAsync, View.RunAsync, ReconcileAsync).ConfigureAwait(false);
        }
        finally
        {
            await Membership.LeaveAsync().ConfigureAwait(false);
        }
    }

    public void Dispose() => _broker.DisposeAsync().AsTask().Wait(Times.CallTimeout);

    // The logs are checked before the node joins, so that it never claims one whose format it does not know.
    private async Task PrepareAsync(CancellationToken stopping)
    {
        await NatsStore.CheckAsync(_broker, Models.Select(model => model.Model), stopping).ConfigureAwait(false);
        await _bucket.OpenAsync(stopping).ConfigureAwait(false);
        await _bucket.PurgeTombstonesAsync(stopping).ConfigureAwait(false);
    }
}
