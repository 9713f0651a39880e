using Microsoft.Extensions.Logging;
using ViRealtime.Adapters.Stores;
using ViRealtime.Hosting.Telemetry;

namespace ViRealtime.Hosting.Engine;

/// <summary>Puts a model together with its store, the clock, the log and its metrics.</summary>
internal sealed class ModelFactory(Metrics metrics, TimeProvider time, ILogger log)
{
    /// <exception cref="Adapters.InputException">The settings do not fit the model.</exception>
    public HostedModel Create(ModelEntry entry, IUpdateStore? store, Lease? lease = null)
    {
        var model = new HostedModel(entry, store, time, log, lease);
        metrics.Record(model);
        return model;
    }
}
