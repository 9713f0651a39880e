using System.Diagnostics;
using System.Diagnostics.Metrics;
using ViRealtime.Adapters.Models;
using ViRealtime.Hosting.Engine;
using ViRealtime.Hosting.Feeds;
using ViRealtime.Hosting.Fleet;

namespace ViRealtime.Hosting.Telemetry;

/// <summary>The service's instruments. Each measurement of a model has its name as a label.</summary>
internal sealed class Metrics
{
    public const string MeterName = "ViRealtime";

    /// <summary>Buckets for times, from a small model's warm solve to a large model's cold one.</summary>
    private static readonly InstrumentAdvice<double> Seconds = new()
    {
        HistogramBucketBoundaries =
            [1e-5, 2.5e-5, 5e-5, 1e-4, 2.5e-4, 5e-4, 1e-3, 2.5e-3, 5e-3, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 60],
    };

    private readonly Meter _meter;
    private readonly Histogram<double> _latency;
    private readonly Histogram<double> _duration;
    private readonly Counter<long> _allocated;

    public Metrics(IMeterFactory meters)
    {
        _meter = meters.Create(MeterName);
        _latency = _meter.CreateHistogram(
            "virealtime.update.latency", "s", "From an update's receipt to the first solution with it.", null, Seconds);
        _duration = _meter.CreateHistogram(
            "virealtime.solve.duration", "s", "The time to apply updates and solve.", null, Seconds);
        _allocated = _meter.CreateCounter<long>("virealtime.solve.allocated", "By", "Managed memory allocated while solving.");
    }

    /// <summary>Measures each solve of a model. It must be called before the model starts.</summary>
    public void Record(HostedModel model)
    {
        KeyValuePair<string, object?> label = Label(model);
        model.Engine.Posted += (solution, updates) =>
        {
            _duration.Record(solution.Summary.Elapsed.TotalSeconds, label);
            _allocated.Add(solution.Summary.AllocatedBytes, label);
            foreach (Update update in updates)
            {
                // The state that is recovered at the start was never received, and has no latency.
                if (update.ReceivedAt > 0)
                    _latency.Record(Stopwatch.GetElapsedTime(update.ReceivedAt).TotalSeconds, label);
            }
        };
    }

    /// <summary>Adds the instruments that are read on demand, from whichever models are running at that moment.</summary>
    public void Watch(IModelKeeper keeper)
    {
        void Gauge(string name, string? unit, string description, Func<HostedModel, double?> read) =>
            _meter.CreateObservableGauge(name, () => MeasureModels(keeper, read), unit, description);

        Gauge("virealtime.solution.gap", null, "The newest solution's gap or residual.",
            model => model.Board.Latest?.Result.Error);
        Gauge("virealtime.solution.converged", null, "1 if the newest solution has converged.",
            model => OneIf(model.Board.Latest?.Result.Converged == true));
        Gauge("virealtime.solution.age", "s", "The time since the newest solution.",
            model => model.Board.Latest is null ? null : model.Board.Age.TotalSeconds);
        Gauge("virealtime.solution.sequence", null, "The updates that the newest solution includes.",
            model => model.Board.Latest?.Sequence);
        Gauge("virealtime.solution.behind", null, "The accepted updates that the newest solution lacks.",
            model => model.Board.Latest is { } latest ? model.UpdatesAfter(latest) : null);
        Gauge("virealtime.fit.rmse", null, "The newest solution's error on the observations, as a share of their mean.",
            model => FitOf(model, "rmse"));
        Gauge("virealtime.fit.suspects", null, "The observations that the newest solution's fit has outvoted.",
            model => FitOf(model, "suspect"));
        Gauge("virealtime.queue.depth", null, "Updates received and not yet published.",
            model => model.Sequencer.Depth);
        Gauge("virealtime.solver.pooled", "By", "The solver's native memory.",
            model => model.Engine.Live.Solver.PooledBytes);
        Gauge("virealtime.store.up", null, "1 if the last write to the model's store succeeded.",
            model => model.Sequencer.HasStore ? OneIf(model.Sequencer.StoreFault is null) : null);
        Gauge("virealtime.overlays", null, "The overlays that are active or are still to start.",
            model => model.OverlayCount);
        Gauge("virealtime.changes.set_aside", null, "The stored changes that no longer fit the model.",
            model => model.SetAsideCount);

        _meter.CreateObservableCounter(
            "virealtime.notices",
            () => MeasureModels(keeper, model => model.Notices.Count),
            description: "Losses of updates, and other events that an operator must know of.");
        _meter.CreateObservableGauge(
            "virealtime.feed.up", () => MeasureConnections(keeper), description: "1 if the feed is connected.");
        _meter.CreateObservableGauge(
            "virealtime.feed.age", () => MeasureSilences(keeper), "s", "The time since the feed's last good message.");
        _meter.CreateObservableCounter(
            "virealtime.updates", () => MeasureOutcomes(keeper), description: "Updates by feed and outcome.");
    }

    public void WatchVersions(FleetNode fleet) => _meter.CreateObservableGauge(
        "virealtime.version.mismatch",
        () => fleet.Models.Select(model => new Measurement<double>(OneIf(model.Mismatch is not null), Label(model.Name))),
        description: "1 if this node's version of the model is not the one that the fleet serves.");

    public void WatchReloads(Func<bool> hasFailed) => _meter.CreateObservableGauge(
        "virealtime.reload.failed", () => OneIf(hasFailed()), description: "1 if the last reload could not use a file.");

    private static double OneIf(bool isTrue) => isTrue ? 1 : 0;

    private static double? FitOf(HostedModel model, string measure) => model.Board.Latest?.Fit
        .SelectMany(fit => fit.Value.Group ?? []).FirstOrDefault(fact => fact.Name == measure).Value.Number;

    /// <summary>One measurement for each model that has a value.</summary>
    private static IEnumerable<Measurement<double>> MeasureModels(IModelKeeper keeper, Func<HostedModel, double?> read)
    {
        foreach (HostedModel model in keeper.Running)
        {
            if (read(model) is { } value)
                yield return new Measurement<double>(value, Label(model));
        }
    }

    private static IEnumerable<Measurement<int>> MeasureConnections(IModelKeeper keeper) =>
        from model in keeper.Running
        from feed in model.Feeds
        select new Measurement<int>(feed.State == FeedState.Connected ? 1 : 0, Label(model), Label(feed));

    private static IEnumerable<Measurement<double>> MeasureSilences(IModelKeeper keeper) =>
        from model in keeper.Running
        from feed in model.Feeds
        let silence = model.Time.GetUtcNow() - feed.LastGoodAt
        where silence is not null
        select new Measurement<double>(silence.Value.TotalSeconds, Label(model), Label(feed));

    private static IEnumerable<Measurement<long>> MeasureOutcomes(IModelKeeper keeper) =>
        from model in keeper.Running
        from feed in model.Feeds
        from entry in feed.Counts
        select new Measurement<long>(entry.Count, Label(model), Label(feed), new("outcome", entry.Outcome));

    private static KeyValuePair<string, object?> Label(string model) => new("model", model);

    private static KeyValuePair<string, object?> Label(HostedModel model) => Label(model.Name);

    private static KeyValuePair<string, object?> Label(FeedHealth feed) => new("feed", feed.Name);
}
