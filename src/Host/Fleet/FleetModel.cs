using ViRealtime.Adapters;
using ViRealtime.Adapters.Nats;
using ViRealtime.Hosting.Engine;

namespace ViRealtime.Hosting.Fleet;

/// <summary>A model that this node could run, and its tenure if it does.</summary>
internal sealed class FleetModel
{
    private readonly ModelEntry _entry;
    private readonly Broker _broker;
    private readonly ModelFactory _factory;
    private readonly NatsFeed _feed;

    /// <exception cref="InputException">Its name or its settings are wrong.</exception>
    public FleetModel(ModelEntry entry, Broker broker, ModelFactory factory)
    {
        _ = entry.Settings.ToOptions();
        entry.Model.CheckMethod(entry.Settings.Method);
        var names = new NatsNames(entry.Model.Name);
        (_entry, _broker, _factory, _feed, Key) = (entry, broker, factory, new NatsFeed(broker, names), names.Key);
    }

    public Model Model => _entry.Model;

    public string Name => Model.Name;

    public string Key { get; }

    public Tenure? Tenure { get; set; }

    /// <summary>The sequence at which it last stopped here.</summary>
    public long Sequence { get; set; }

    /// <summary>Makes sure that the server keeps what producers publish.</summary>
    public Task CreateInboxAsync(CancellationToken cancellation) => _broker.CallAsync(_feed.FindInboxAsync, cancellation);

    public Task<NatsStore> OpenLogAsync(long lease, CancellationToken cancellation) => NatsStore.OpenAsync(_broker, Model, lease, cancellation);

    /// <summary>Creates its solver, off the thread pool, which the heartbeat needs.</summary>
    /// <exception cref="InputException">The log does not fit, or has lost updates that this node stored.</exception>
    public async Task<HostedModel> HostAsync(NatsStore store, Lease lease)
    {
        HostedModel hosted = await Task.Factory
            .StartNew(() => _factory.Create(_entry, store, lease, _feed), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default)
            .ConfigureAwait(false);
        if (hosted.Sequencer.Sequence >= Sequence)
            return hosted;
        hosted.Dispose();
        throw new InputException(
            $"the log of {Name} has a gap: it ends at update {hosted.Sequencer.Sequence}, but {Sequence} were stored; restore it, or restart this node to go on without them");
    }
}
