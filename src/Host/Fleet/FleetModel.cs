using ViRealtime.Adapters;
using ViRealtime.Adapters.Feeds;
using ViRealtime.Adapters.Stores.Nats;
using ViRealtime.Hosting.Engine;

namespace ViRealtime.Hosting.Fleet;

/// <summary>A model that this node lists, and so could run. It lasts as long as the node does, whoever owns the model.</summary>
internal sealed class FleetModel
{
    private readonly ModelEntry _entry;
    private readonly Broker _broker;
    private readonly ModelFactory _factory;
    private readonly NatsFeed _feed;

    /// <exception cref="InputException">Its name or its settings are wrong.</exception>
    public FleetModel(ModelEntry entry, Broker broker, ModelFactory factory)
    {
        // The solver is created only when the node takes the model over, but wrong settings must show at the start.
        _ = entry.Settings.ToOptions();
        entry.Model.CheckMethod(entry.Settings.Method);

        var names = new NatsNames(entry.Model.Name);
        _entry = entry;
        _broker = broker;
        _factory = factory;
        _feed = new NatsFeed(broker, names);
        Key = names.Key;
    }

    public Model Model => _entry.Model;

    public string Name => Model.Name;

    /// <inheritdoc cref="NatsNames.Key"/>
    public string Key { get; }

    /// <summary>What runs the model here; null unless this node has its lease, or is still stopping it.</summary>
    public LeaseHolder? Holder { get; set; }

    /// <summary>The sequence at which it last stopped here. A log that ends before that has lost updates.</summary>
    public long LastSequence { get; set; }

    /// <summary>Makes sure that the server keeps what producers publish.</summary>
    public Task CreateInboxAsync(CancellationToken cancellation) => _broker.CallAsync(_feed.FindOrCreateInboxAsync, cancellation);

    /// <inheritdoc cref="NatsStore.OpenAsync"/>
    public Task<NatsStore> OpenLogAsync(long leaseRevision, CancellationToken cancellation) =>
        NatsStore.OpenAsync(_broker, Model, leaseRevision, cancellation);

    /// <summary>Creates its solver, and replays the log.</summary>
    /// <exception cref="InputException">The log does not fit, or has lost updates that this node stored.</exception>
    public Task<HostedModel> RecoverAsync(NatsStore store, Lease lease) => DedicatedThread.RunAsync(() =>
    {
        HostedModel hosted = _factory.Create(_entry with { Feeds = [.. _entry.Feeds, new(Name, _feed)] }, store, lease);
        try
        {
            hosted.Restore(store.Read());
            if (hosted.Sequencer.Sequence >= LastSequence)
                return hosted;
            throw new InputException(
                $"the log of {Name} has a gap: it ends at update {hosted.Sequencer.Sequence}, but {LastSequence} were stored; "
                + "restore it, or restart this node to go on without them");
        }
        catch
        {
            hosted.Dispose();
            throw;
        }
    });
}
