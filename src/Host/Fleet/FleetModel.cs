using ViRealtime.Adapters;
using ViRealtime.Adapters.Feeds;
using ViRealtime.Adapters.Stores.Nats;
using ViRealtime.Hosting.Engine;

namespace ViRealtime.Hosting.Fleet;

/// <summary>A model that this node lists, and so could run. It lasts through reloads, whoever owns the model.</summary>
internal sealed class FleetModel
{
    private readonly Broker _broker;
    private readonly ModelFactory _factory;

    /// <exception cref="InputException">Its name is wrong.</exception>
    public FleetModel(ModelEntry entry, Broker broker, ModelFactory factory)
    {
        _broker = broker;
        _factory = factory;
        Entry = entry;
        Key = Names.Key;
    }

    /// <summary>What this node last loaded.</summary>
    public ModelEntry Entry { get; set; }

    /// <summary>Whether a reload has dropped it, so that it stays only until its lease is released.</summary>
    public bool IsRemoved { get; set; }

    public VersionVote Vote { get; } = new();

    /// <summary>Why this node may not serve it: the fleet has another version. Null if it may.</summary>
    public string? Mismatch { get; set; }

    public Model Model => Entry.Model;

    public string Name => Model.Name;

    /// <inheritdoc cref="NatsNames.Key"/>
    public string Key { get; }

    /// <summary>What runs the model here; null unless this node has its lease, or is still stopping it.</summary>
    public LeaseHolder? Holder { get; set; }

    /// <summary>The sequence at which it last stopped here. A log that ends before that has lost updates.</summary>
    public long LastSequence { get; set; }

    private NatsNames Names => new(Name);

    /// <summary>Makes sure that the server keeps what producers publish.</summary>
    public Task CreateInboxAsync(CancellationToken cancellation) =>
        _broker.CallAsync(new NatsFeed(_broker, Names).FindOrCreateInboxAsync, cancellation);

    /// <summary>The fingerprint of the version that the log is for; this node's if there is no log yet.</summary>
    public Task<string> FindVersionOfLogAsync(CancellationToken cancellation) =>
        NatsStore.FindVersionAsync(_broker, Model, cancellation);

    /// <summary>Reads the log and claims it, as <see cref="NatsStore.OpenAsync"/> does.</summary>
    public Task<NatsStore> OpenLogAsync(ModelEntry entry, LogClaim claim, CancellationToken cancellation) =>
        NatsStore.OpenAsync(_broker, entry.Model, claim, cancellation);

    /// <summary>Creates its solver, and replays the log.</summary>
    /// <exception cref="InputException">The log is damaged, or has lost updates that this node stored.</exception>
    public Task<HostedModel> RecoverAsync(ModelEntry entry, NatsStore store, Lease lease) => DedicatedThread.RunAsync(() =>
    {
        var inbox = new FeedEntry(Name, new NatsFeed(_broker, Names));
        HostedModel hosted = _factory.Create(entry with { Feeds = [.. entry.Feeds, inbox] }, store, lease);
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
