using Microsoft.Extensions.Logging;
using ViRealtime.Adapters.Feeds;
using ViRealtime.Adapters.Stores;
using ViRealtime.Hosting.Telemetry;

namespace ViRealtime.Hosting.Engine;

/// <summary>Puts a model together with its feeds, its store and its metrics.</summary>
internal sealed class ModelFactory(Roster roster, Metrics metrics, TimeProvider time, ILogger log)
{
    private readonly ILookup<string, IFeed> _feeds =
        roster.Feeds.ToLookup(entry => entry.Model, entry => entry.Feed, StringComparer.OrdinalIgnoreCase);

    /// <exception cref="Adapters.InputException">The settings do not fit the model.</exception>
    public HostedModel Create(ModelEntry entry, IUpdateStore? store, Lease? lease = null, params IFeed[] moreFeeds)
    {
        var model = new HostedModel(entry, [.. _feeds[entry.Model.Name], .. moreFeeds], store, time, log, lease);
        metrics.Record(model);
        return model;
    }
}
