using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Storage;
using ViRealtime.Hosting.Telemetry;

namespace ViRealtime.Hosting.Engine;

/// <summary>Runs every model for as long as the host runs.</summary>
internal sealed class EngineService : BackgroundService, IViRealtime
{
    private readonly OrderedDictionary<string, HostedModel> _models = new(StringComparer.OrdinalIgnoreCase);
    private readonly CancellationTokenSource _stopping;

    public EngineService(Roster roster, Metrics metrics, IHostApplicationLifetime lifetime, ILoggerFactory logs)
    {
        // Solvers stop before the server drains its requests, so that those waiting for a solution end at once.
        _stopping = CancellationTokenSource.CreateLinkedTokenSource(lifetime.ApplicationStopping);
        foreach (ModelEntry entry in roster.Models)
        {
            IEnumerable<FeedEntry> feeds = roster.Feeds.Where(feed => _models.Comparer.Equals(feed.Model, entry.Model.Name));
            SqliteStore? store = roster.StateFolder is { } folder ? new SqliteStore(folder, entry.Model) : null;
            _models[entry.Model.Name] = new HostedModel(entry, feeds.Select(feed => feed.Feed), store, logs.CreateLogger("ViRealtime"));
        }

        metrics.Watch([.. _models.Values]);
    }

    public IEnumerable<HostedModel> All => _models.Values;

    public CancellationToken Stopping => _stopping.Token;

    IReadOnlyList<Model> IViRealtime.Models => [.. All.Select(model => model.Engine.Model)];

    public HostedModel? Find(string name) => _models.GetValueOrDefault(name);

    async Task<long> IViRealtime.SubmitAsync(string model, string update) => (await Get(model).SubmitAsync(update).ConfigureAwait(false)).Sequence;

    Task<Solution> IViRealtime.GetSolutionAsync(string model, long sequence, CancellationToken cancellation) => Get(model).Board.WaitAsync(sequence, cancellation);

    Task<Solution> IViRealtime.WhatIfAsync(string model, string update, CancellationToken cancellation) =>
        Get(model).WhatIf.SolveAsync(Get(model).Engine.Live.Read(update), cancellation);

    IAsyncEnumerable<Solution> IViRealtime.SubscribeAsync(string model, CancellationToken cancellation) => Get(model).SubscribeAsync(cancellation);

    public override void Dispose()
    {
        if (_models.Count > 0)
        {
            _stopping.Cancel();
            ExecuteTask?.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        }

        foreach (HostedModel model in All)
            model.Dispose();
        _models.Clear();
        base.Dispose();
    }

    protected override Task ExecuteAsync(CancellationToken stoppingToken)
    {
        stoppingToken.Register(_stopping.Cancel);
        return Task.WhenAll(All.Select(model => model.RunAsync(Stopping)));
    }

    private HostedModel Get(string name) => Find(name) ?? throw new ArgumentException($"There is no model named {InputException.Quote(name)}.");
}
