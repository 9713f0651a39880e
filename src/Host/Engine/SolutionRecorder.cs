using Microsoft.Extensions.Logging;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Models;
using ViRealtime.Hosting.Telemetry;

namespace ViRealtime.Hosting.Engine;

/// <summary>Keeps a model's history and its baseline, and logs its warnings, its first solution and a failure.</summary>
internal sealed partial class SolutionRecorder(
    Model model, SolutionBoard board, Baseline baseline, TimeProvider time, ILogger log)
{
    /// <summary>How many solutions the history keeps: a minute's worth, if they come as fast as it takes them.</summary>
    private const int HistoryRows = 600;

    /// <summary>The history samples the solutions no more often than this.</summary>
    private static readonly TimeSpan HistoryInterval = TimeSpan.FromMilliseconds(100);

    public History History { get; } = new(HistoryRows);

    /// <summary>Runs until the solver ends.</summary>
    public async Task RunAsync()
    {
        foreach (string warning in model.Warnings)
            LogWarning(log, model.Name, warning);

        var boundedLog = new BoundedLog(log, $"{model.Name}: its solutions", time);
        Solution? last = null;
        IAsyncEnumerable<Solution> newest = board.SubscribeAsync(solution => solution, backlog: 1, CancellationToken.None);
        await foreach (Solution solution in newest.ConfigureAwait(false))
        {
            if (last is null)
                LogReady(model.Name, solution.Sequence, solution.Summary.Status, solution.Summary.Elapsed.TotalMilliseconds);
            if (solution.Warning is { } warning && warning != last?.Warning)
                LogWarning(boundedLog, model.Name, warning);
            baseline.Offer(solution);
            History.Add(solution, new Fact("time", time.GetUtcNow().ToUnixTimeMilliseconds()));
            last = solution;
            await Task.Delay(HistoryInterval).ConfigureAwait(false);
        }

        if (board.Closure is not OperationCanceledException)
            LogFailure(board.Closure!, model.Name);
    }

    [LoggerMessage(LogLevel.Warning, "{Model}: {Warning}")]
    private static partial void LogWarning(ILogger log, string model, string warning);

    [LoggerMessage(LogLevel.Information, "{Model} is ready at sequence {Sequence}: {Status} in {Milliseconds:F1} ms")]
    private partial void LogReady(string model, long sequence, string status, double milliseconds);

    [LoggerMessage(LogLevel.Error, "{Model} has failed")]
    private partial void LogFailure(Exception failure, string model);
}
