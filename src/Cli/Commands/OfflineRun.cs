using System.CommandLine;
using System.Diagnostics;
using System.Runtime.InteropServices;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Models;
using ViRealtime.Cli.Output;
using ViRealtime.Hosting.Engine;

namespace ViRealtime.Cli.Commands;

/// <summary>
/// The service's engine, driven from a terminal. Ctrl+C cuts the solve short, and its flows are still written.
/// </summary>
internal sealed class OfflineRun : IDisposable
{
    private static readonly TimeSpan BetweenReports = TimeSpan.FromSeconds(1);

    private readonly SolutionFile? _out;
    private readonly PosixSignalRegistration _interrupt;
    private readonly bool _hasFeedUpdates;
    private readonly Layers _inForce;
    private readonly Admission _admission;
    private string? _warned;
    private long _sequence;

    public OfflineRun(ParseResult parsed, bool hasUpdates = false)
    {
        bool needsCoordinates = parsed.GetValue(CommonOptions.Out) is not null || parsed.HasFeeds() || hasUpdates;
        ModelOptions options = parsed.ModelOptions() with { NeedsCoordinates = needsCoordinates };
        var model = Model.Load(parsed.GetRequiredValue(CommonOptions.ModelPath), options);
        Terminal.Warn(model, [.. model.Warnings, .. ModelFlags.WarningsOfUnused(options, model)]);
        _out = parsed.GetValue(CommonOptions.Out) is { } path ? new SolutionFile(path, model) : null;
        StartTime = parsed.StartTime(hasUpdates);
        var feedWarnings = new List<string>();
        string[] feedUpdates = parsed.FeedUpdates(model, StartTime, feedWarnings);
        Terminal.Warn(model, feedWarnings);
        _hasFeedUpdates = feedUpdates.Length > 0;
        Engine = new ModelEngine(model, parsed.SolverSettings(), refines: false);
        _inForce = Engine.Live.Recover([]);
        _admission = Engine.Live.CreateAdmission(_inForce);
        foreach (string update in feedUpdates)
            Enqueue(Engine.Live.Read(update), sequence: 0);
        Engine.Start();
        _interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, signal =>
        {
            // A second Ctrl+C ends the process.
            signal.Cancel = !IsInterrupted;
            IsInterrupted = true;
            Engine.Stop();
        });
    }

    public ModelEngine Engine { get; }

    public DateTimeOffset StartTime { get; }

    /// <inheritdoc cref="Layers.NextTransition"/>
    public DateTimeOffset? NextTransition => _inForce.NextTransition;

    public bool IsInterrupted { get; private set; }

    /// <summary>The worst outcome so far.</summary>
    public int Outcome { get; set; }

    public History History { get; } = new(int.MaxValue);

    /// <summary>Waits for the solution after an update, or for the first, and reports progress if that takes long.</summary>
    /// <exception cref="InputException">The update does not fit.</exception>
    public Solution Solve(Update? update = null)
    {
        if (update is not null)
        {
            Enqueue(update, _sequence + 1);
            _sequence++;
        }

        long start = Stopwatch.GetTimestamp();
        Task<Solution> solving = Engine.Board.WaitAsync(_sequence);
        while (Task.WaitAny([solving], BetweenReports) < 0)
            ReportProgress(Stopwatch.GetElapsedTime(start));

        Solution solution = solving.GetAwaiter().GetResult();
        if (solution.Warning is { } warning && warning != _warned)
        {
            // Trips with no route are a fault of the input only while nothing has changed the model.
            if (update is null && !_hasFeedUpdates)
                Engine.Model.RefuseIfStrict(warning);
            Terminal.Warn(warning);
        }

        _warned = solution.Warning;
        History.Add(solution, new Fact("id", update?.Id));
        Outcome = Math.Max(Outcome, solution.Summary.Result.Converged ? ExitCode.Converged : ExitCode.NotConverged);
        return solution;
    }

    /// <summary>Writes the last solution if that was asked for, and returns the exit code.</summary>
    public int Finish()
    {
        _out?.Write(Engine.Board.Latest!, History.ToTable());
        return Outcome;
    }

    public void Dispose()
    {
        _interrupt.Dispose();
        Engine.Dispose();
    }

    private void Enqueue(Update update, long sequence)
    {
        _admission.Admit(update);
        Engine.Enqueue(update, _inForce.Apply(update), sequence);
    }

    private void ReportProgress(TimeSpan elapsed)
    {
        string progress = Engine.Progress is var (iteration, error) ? $"iteration {iteration}, at {error:0.0e+0}" : "starting";
        Console.Error.WriteLine($"solving for {elapsed.TotalSeconds:F0} s: {progress}");
    }
}
