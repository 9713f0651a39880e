using System.Runtime.CompilerServices;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;
using ViRealtime.Adapters;
using ViRealtime.Hosting.Fleet;
using ViRealtime.Hosting.Telemetry;

namespace ViRealtime.Hosting.Engine;

/// <summary>Runs the models, alone or in a fleet, for as long as the host runs.</summary>
internal sealed class EngineService : BackgroundService, IViRealtime
{
    public const string LogCategory = "ViRealtime";

    private readonly CancellationTokenSource _stopping;
    private bool _isDisposed;

    public EngineService(
        RosterLoader loader,
        IOptions<ViRealtimeOptions> options,
        Metrics metrics,
        TimeProvider time,
        IHostApplicationLifetime lifetime,
        ILoggerFactory logs,
        IServiceProvider services)
    {
        Roster roster = loader.Load(options.Value);
        if (roster.Faults is [_, ..])
            throw new InputException(string.Join('\n', roster.Faults));

        // Solvers stop before the server drains its requests, so that those waiting for a solution end at once.
        _stopping = CancellationTokenSource.CreateLinkedTokenSource(lifetime.ApplicationStopping);
        ILogger log = logs.CreateLogger(LogCategory);
        var factory = new ModelFactory(metrics, time, log);
        Keeper = roster.Nats is null
            ? new LocalModels(roster, factory, log, Stopping)
            : new FleetNode(roster, factory, new OwnAddress(services), log);
        ListModels();
        metrics.Watch(Keeper);
        if (Keeper is FleetNode fleet)
            metrics.WatchVersions(fleet);
    }

    public IReadOnlyList<Model> Models { get; private set; } = [];

    public IModelKeeper Keeper { get; }

    public CancellationToken Stopping => _stopping.Token;

    /// <summary>Brings <see cref="Models"/> up to date with the keeper's.</summary>
    public void ListModels() => Models = [.. Keeper.Entries.Select(entry => entry.Model)];

    async Task<long> IViRealtime.SubmitAsync(string model, string update)
    {
        Verdict verdict = await Get(model).SubmitAsync(update).ConfigureAwait(false);
        return verdict.Sequence;
    }

    Task<Solution> IViRealtime.GetSolutionAsync(string model, long sequence, CancellationToken cancellation) =>
        Get(model).WaitAsync(sequence, cancellation);

    Task<Solution> IViRealtime.WhatIfAsync(string model, string update, CancellationToken cancellation)
    {
        HostedModel hosted = Get(model);
        return hosted.WhatIf.SolveAsync(hosted.Engine.Live.Read(update), cancellation);
    }

    IAsyncEnumerable<Solution> IViRealtime.SubscribeAsync(string model, CancellationToken cancellation) =>
        FollowAsync(Get(model), cancellation);

    public override void Dispose()
    {
        // The container disposes this once for each service that it is registered as.
        bool wasDisposed = Interlocked.Exchange(ref _isDisposed, true);
        if (!wasDisposed)
        {
            _stopping.Cancel();
            ExecuteTask?.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
            Keeper.Dispose();
        }

        base.Dispose();
    }

    protected override Task ExecuteAsync(CancellationToken stoppingToken)
    {
        stoppingToken.Register(_stopping.Cancel);
        return Keeper.RunAsync(Stopping);
    }

    /// <summary>The solutions of a model, and then those of each that a reload puts in its place.</summary>
    private static async IAsyncEnumerable<Solution> FollowAsync(
        HostedModel first, [EnumeratorCancellation] CancellationToken cancellation)
    {
        for (HostedModel? model = first; model is not null; model = await model.FindSuccessorAsync().ConfigureAwait(false))
        {
            await foreach (Solution solution in model.SubscribeAsync(cancellation).ConfigureAwait(false))
                yield return solution;
        }
    }

    private HostedModel Get(string name)
    {
        ArgumentNullException.ThrowIfNull(name);
        if (Keeper.Find(name) is { } running)
            return running;

        _ = this.GetModel(name); // Throws if there is no such model at all.
        throw new UnavailableException($"{name} does not run on this node");
    }
}
