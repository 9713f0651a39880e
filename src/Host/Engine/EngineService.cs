using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Models;

namespace ViRealtime.Hosting.Engine;

/// <summary>A model that the service is to keep solved.</summary>
internal sealed record ModelEntry(Model Model, SolverSettings Settings);

/// <summary>Runs the engine of every model for as long as the host runs.</summary>
internal sealed partial class EngineService : BackgroundService
{
    private readonly OrderedDictionary<string, ModelEngine> _engines = new(StringComparer.OrdinalIgnoreCase);
    private readonly ILogger<EngineService> _log;

    public EngineService(IEnumerable<ModelEntry> entries, IHostApplicationLifetime lifetime, ILogger<EngineService> log)
    {
        _log = log;
        foreach ((Model model, SolverSettings settings) in entries)
        {
            if (_engines.ContainsKey(model.Name))
                throw new InputException($"two models are named {InputException.Quote(model.Name)}; rename one of the files");
            _engines.Add(model.Name, new ModelEngine(model, settings, refines: true));
        }

        // Before the server drains its requests, so that those waiting for a solution end at once.
        lifetime.ApplicationStopping.Register(() => Engines.ToList().ForEach(engine => engine.Stop()));
    }

    public IEnumerable<ModelEngine> Engines => _engines.Values;

    public ModelEngine? Find(string name) => _engines.GetValueOrDefault(name);

    public override void Dispose()
    {
        foreach (ModelEngine engine in Engines)
            engine.Dispose();
        _engines.Clear();
        base.Dispose();
    }

    protected override Task ExecuteAsync(CancellationToken stoppingToken) =>
        Task.WhenAll(Engines.Select(engine => WatchAsync(engine, stoppingToken)));

    private async Task WatchAsync(ModelEngine engine, CancellationToken stopping)
    {
        string name = engine.Model.Name;
        foreach (string warning in engine.Model.Warnings)
            LogWarning(name, warning);
        engine.Start();
        try
        {
            string? warned = null;
            for (long sequence = 0; ; sequence++)
            {
                Solution solution = await engine.Board.WaitAsync(sequence, stopping).ConfigureAwait(false);
                if (sequence == 0)
                    LogReady(name, solution.Summary.Status, solution.Summary.Elapsed.TotalMilliseconds);
                if (solution.Warning is { } warning && warning != warned)
                    LogWarning(name, warning);
                (warned, sequence) = (solution.Warning, solution.Summary.Sequence);
            }
        }
        catch (UnavailableException e) when (e.InnerException is not OperationCanceledException)
        {
            LogFailure(e, name);
        }
        catch (UnavailableException)
        {
            // The host is stopping.
        }
    }

    [LoggerMessage(LogLevel.Information, "{Model} is ready: {Status} in {Milliseconds:F1} ms")]
    private partial void LogReady(string model, string status, double milliseconds);

    [LoggerMessage(LogLevel.Warning, "{Model}: {Warning}")]
    private partial void LogWarning(string model, string warning);

    [LoggerMessage(LogLevel.Error, "The solver of {Model} has failed")]
    private partial void LogFailure(Exception failure, string model);
}
