using System.Diagnostics;
using System.Diagnostics.Metrics;
using ViRealtime.Adapters.Models;
using ViRealtime.Hosting.Engine;
using ViRealtime.Hosting.Feeds;

namespace ViRealtime.Hosting.Telemetry;

/// <summary>The service's instruments. Each measurement has the model's name as its label.</summary>
internal sealed class Metrics
{
    public const string MeterName = "ViRealtime";

    private static readonly InstrumentAdvice<double> Seconds = new()
    {
        HistogramBucketBoundaries = [1e-5, 2.5e-5, 5e-5, 1e-4, 2.5e-4, 5e-4, 1e-3, 2.5e-3, 5e-3, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 60],
    };

    private readonly Meter _meter;
    private readonly Histogram<double> _latency;
    private readonly Histogram<double> _duration;
    private readonly Counter<long> _allocated;

    public Metrics(IMeterFactory meters)
    {
        _meter = meters.Create(MeterName);
        _latency = _meter.CreateHistogram("virealtime.update.latency", "s", "From an update's receipt to the first solution with it.", null, Seconds);
        _duration = _meter.CreateHistogram("virealtime.solve.duration", "s", "The time to apply updates and solve.", null, Seconds);
        _allocated = _meter.CreateCounter<long>("virealtime.solve.allocated", "By", "Managed memory allocated while solving.");
    }

    /// <summary>Measures each solve of a model that has not started yet.</summary>
    public void Record(HostedModel model)
    {
        KeyValuePair<string, object?> label = Label(model);
        model.Engine.Posted += (solution, updates) =>
        {
            _duration.Record(solution.Summary.Elapsed.TotalSeconds, label);
            _allocated.Add(solution.Summary.AllocatedBytes, label);
            foreach (Update update in updates)
            {
                if (update.ReceivedAt > 0)
                    _latency.Record(Stopwatch.GetElapsedTime(update.ReceivedAt).TotalSeconds, label);
            }
        };
    }

    /// <summary>Reports on whichever models are running when it is asked.</summary>
    public void Watch(IModelKeeper keeper)
    {
        void Gauge(string name, string? unit, string description, Func<HostedModel, double?> read) => _meter.CreateObservableGauge(
            name, () => keeper.Running.SelectMany(model => read(model) is { } value ? new Measurement<double>[] { new(value, Label(model)) } : []), unit, description);
        Gauge("virealtime.solution.gap", null, "The newest solution's gap or residual.", model => model.Board.Latest?.Result.Error);
        Gauge("virealtime.solution.converged", null, "1 if the newest solution has converged.", model => model.Board.Latest?.Result.Converged == true ? 1 : 0);
        Gauge("virealtime.solution.age", "s", "The time since the newest solution.", model => model.Board.Latest is null ? null : model.Board.Age.TotalSeconds);
        Gauge("virealtime.solution.sequence", null, "The updates that the newest solution includes.", model => model.Board.Latest?.Sequence);
        Gauge("virealtime.queue.depth", null, "Updates received and not yet published.", model => model.Sequencer.Depth);
        Gauge("virealtime.solver.pooled", "By", "The solver's native memory.", model => model.Engine.Live.Solver.PooledBytes);

        IEnumerable<(HostedModel Model, FeedHealth Feed)> Feeds() => keeper.Running.SelectMany(model => model.Feeds.Select(feed => (model, feed)));
        _meter.CreateObservableGauge(
            "virealtime.feed.up",
            () => Feeds().Select(entry => new Measurement<int>(entry.Feed.State == FeedState.Connected ? 1 : 0, Label(entry.Model), new("feed", entry.Feed.Name))),
            description: "1 if the feed is connected.");
        _meter.CreateObservableCounter(
            "virealtime.updates",
            () => Feeds().SelectMany(entry => entry.Feed.Counts.Select(count =>
                new Measurement<long>(count.Count, Label(entry.Model), new("feed", entry.Feed.Name), new("outcome", count.Outcome)))),
            description: "Updates by feed and outcome.");
    }

    private static KeyValuePair<string, object?> Label(HostedModel model) => new("model", model.Name);
}
