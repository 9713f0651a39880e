using System.Diagnostics;
using ViRealtime.Memory;
using ViRealtime.Threading;
using ViRealtime.Traffic.Flows;
using ViRealtime.Traffic.Network;

namespace ViRealtime.Traffic.Calibration;

/// <summary>
/// Keeps the model fitted to its observations. A solve alternates between a step of the fit and the equilibrium of the corrected
/// model, so it can end after any step with true flows and their gap, and the next solve goes on from there.
/// </summary>
/// <remarks>
/// New observations or new demand start a fit. A change to a link does not: the corrections stay, and the flows show its effect.
/// The exception is a change that clears a suspect, since the counts had then seen it before it was reported. With no
/// observations, a solve is the assignment's alone, and the fit takes no memory.
/// </remarks>
internal sealed class Calibrator
{
    // The gap to which the equilibria between steps are solved. The counts cannot tell a smaller one from it.
    private const double InnerTolerance = 1e-4;

    // A solve with changes lifted must not be published, so no deadline cuts it. It ends after this many iterations instead.
    private const int MostLiftedIterations = 8;

    private readonly Assignment _assignment;
    private readonly Observations _observedTimes;
    private readonly CountedNetwork _counted;
    private readonly CountFitter _fitter;
    private readonly ObservedTimeFit _timeFit;
    private readonly CorrectionCopier _copier;

    private bool _hasNews;
    private bool _hasBeenCorrected;
    private bool _mustConclude;
    private long _stepTicks;

    // Whether links have changed since the suspects were last looked at, and since the counts were last asked what they had seen.
    private bool _mustReviewSuspects;
    private bool _hasUnjudgedChanges;

    // Whether to ask the counts that before the next round.
    private bool _mustJudgeChanges;

    // The last copy of the corrections, while it is current.
    private Corrections? _copy;

    public Calibrator(
        BufferPool pool,
        TrafficProblem problem,
        RoadGraph graph,
        LinkEditor links,
        LinkCosts costs,
        ClassTraffic[] classes,
        WorkerTeam team,
        Assignment assignment)
    {
        _assignment = assignment;
        Counts = new Observations(pool, graph.LinkCount);
        _observedTimes = new Observations(pool, graph.LinkCount);
        _counted = new CountedNetwork(pool, links);
        _timeFit = new ObservedTimeFit(pool, _observedTimes, links, costs);

        ApproachSorter[] sorters = [.. Enumerable.Range(0, team.Size).Select(_ => new ApproachSorter(pool, graph))];
        var matrix = new AssignmentMatrix(pool, graph, classes, team, sorters);
        var rescaler = new FlowRescaler(pool, graph, team, sorters);
        var demand = new DemandCorrection(pool, classes, problem.ZoneCount, matrix, rescaler);
        var times = new TimeCorrection(pool, graph, links, classes, new RoadTypes(problem, graph));
        var sample = new CountSample(pool, Counts, links, classes);
        _fitter = new CountFitter(pool, Counts, links, sample, matrix, demand, times);
        _copier = new CorrectionCopier(graph, links, classes, _fitter);
    }

    public Observations Counts { get; }

    public Spreads Spreads { get => _fitter.Spreads; set => _fitter.Spreads = value; }

    /// <summary>The corrections, or null if nothing is observed. It allocates when they have changed.</summary>
    public Corrections? Corrections => Counts.Count + _observedTimes.Count > 0 ? _copy ??= _copier.Take() : null;

    private bool HasWork => _fitter.HasWork || _timeFit.HasWork;

    public void SetCount(int link, double vehicles)
    {
        bool hasChanged = Counts.Set(link, vehicles);
        _hasNews |= hasChanged || (_hasUnjudgedChanges && Counts.Has(link));
    }

    public void SetObservedTime(int link, double time)
    {
        if (_observedTimes.Set(link, time))
            _timeFit.Start();
    }

    public void NoteDemandChange()
    {
        _hasNews |= Counts.Count > 0;
        RefitObservedTimes();
    }

    public void NoteLinkChange(int link)
    {
        _hasUnjudgedChanges = true;
        _mustReviewSuspects = true;
        _fitter.NoteUpdate();

        // A jam that was timed before its cause was reported would otherwise count twice.
        if (_observedTimes.Has(link))
            _timeFit.Start();
    }

    /// <summary>Takes over another solver's corrections.</summary>
    /// <param name="corrections">The corrections, or null to start from none.</param>
    /// <param name="holds">Whether the next solve keeps them as they are, whatever has changed since the last.</param>
    public void Adopt(Corrections? corrections, bool holds)
    {
        if (corrections is null && !_hasBeenCorrected)
            return;
        _hasBeenCorrected = corrections is not null;
        if (corrections is null)
            _copier.WithdrawFitToCounts();
        else
            _copier.Put(corrections);
        _copy = corrections;
        _assignment.IsStale = true;
        _counted.Forget();
        _mustReviewSuspects = false;
        _mustConclude = false;
        _hasNews = corrections is null || !holds;
        if (_hasNews)
            _timeFit.Start();
        else
            _timeFit.Stop();
    }

    /// <summary>
    /// Solves the corrected model. Each step of the fit counts as an iteration. It has converged only if the fit is finished too.
    /// </summary>
    public SolveResult Solve(in SolveLoop loop)
    {
        if (_hasNews)
            TakeNews();
        SolveLoop inner = loop with { Tolerance = Math.Max(loop.Tolerance, InnerTolerance) };
        bool hasWorked = _assignment.IsStale;
        SolveResult result = _assignment.Solve(HasWork ? inner : loop);
        if (_mustReviewSuspects && IsSolved(result) && ReviewSuspects())
            result = _assignment.Solve(inner with { IterationsDone = result.Iterations });
        if (!HasWork)
            return Concluded(result);

        try
        {
            result = Fit(result, inner, loop, hasWorked);
            if (!_counted.IsLifted)
                return Concluded(result);
        }
        finally
        {
            // A user's delay function may have thrown.
            _counted.Restore();
        }

        // The fit was cut short with changes lifted, and the flows to publish are those with them.
        _assignment.Recover();
        SolveResult restored = _assignment.Solve(inner with { IterationsDone = result.Iterations });
        return restored.Converged ? restored with { Status = result.Status } : restored;
    }

    private static bool IsSolved(SolveResult result) => result.Status is SolveStatus.Converged or SolveStatus.Stalled;

    // Takes steps, each followed by a solve, until the fit is finished or must stop.
    private SolveResult Fit(SolveResult result, SolveLoop inner, in SolveLoop last, bool hasWorked)
    {
        while (HasWork && IsSolved(result))
        {
            // As in any solve, a deadline leaves time for some progress, so that a run of solves finishes the fit.
            inner = inner with { IterationsDone = result.Iterations };
            if (inner.IsAtIterationLimit)
                return result with { Status = SolveStatus.IterationLimit };
            if ((hasWorked || result.Iterations > 0) && inner.Budget.Reserve(_stepTicks).IsSpent)
                return result with { Status = SolveStatus.Deadline };

            long start = Stopwatch.GetTimestamp();
            Step(inner.Tolerance);
            result = result with { Iterations = result.Iterations + 1 };
            if (!_counted.IsLifted)
                result = _assignment.Solve((HasWork ? inner : last) with { IterationsDone = result.Iterations });
            _stepTicks = Stopwatch.GetTimestamp() - start;
        }

        return result;
    }

    private void TakeNews()
    {
        _hasNews = false;
        _mustJudgeChanges = true;
        _fitter.NoteUpdate();
        _copy = null;
        if (Counts.Count == 0)
        {
            _copier.WithdrawFitToCounts();
            _counted.Forget();
            _assignment.IsStale = true;
            RefitObservedTimes();
        }
        else if (_fitter.Start())
        {
            _assignment.IsStale = true;
        }
    }

    // Returns whether it starts the fit anew. The last one may have blamed the times for the incident that is now known.
    private bool ReviewSuspects()
    {
        _mustReviewSuspects = false;
        if (Counts.Count == 0 || _fitter.HasWork || !_fitter.IsAnySuspectCleared())
            return false;
        _mustJudgeChanges = true;
        _copy = null;
        _fitter.StartAnew();
        _assignment.IsStale = true;
        return true;
    }

    private void Step(double tolerance)
    {
        _copy = null;
        _hasBeenCorrected = true;
        if (_fitter.HasWork && !_counted.IsLifted)
            LiftUnseenChanges(tolerance);

        // Observed times are corrected beside the counts' rounds, and settle after the last of them.
        if (!_counted.IsLifted && _timeFit.HasWork && _timeFit.Step())
            _assignment.IsStale = true;
        if (!_fitter.HasWork)
            return;
        _assignment.IsStale = true;
        _fitter.Step();
        _mustConclude = true;
        RefitObservedTimes();
        if (!_counted.IsLifted)
            return;

        SolveUnhurried(tolerance);
        if (_fitter.HasWork)
            return;
        Conclude();
        _counted.Restore();
        _assignment.Recover();
    }

    // Brings the links and the flows to the network that the counts were taken on, which may turn out to be the present one.
    private void LiftUnseenChanges(double tolerance)
    {
        bool judges = _mustJudgeChanges;
        if (judges)
        {
            _mustJudgeChanges = false;
            _hasUnjudgedChanges = false;
            _fitter.NoteFlowsWithChanges();
        }

        if (!_counted.Lift())
            return;
        _assignment.Recover();
        SolveUnhurried(tolerance);
        if (!judges || !_fitter.HaveCountsSeenChanges())
            return;

        _counted.Restore();
        _counted.NoteSeen();
        _assignment.Recover();
        SolveUnhurried(tolerance);
    }

    private void SolveUnhurried(double tolerance) =>
        _assignment.Solve(new SolveLoop(default, tolerance, MostLiftedIterations, CancellationToken.None));

    private void RefitObservedTimes()
    {
        if (_observedTimes.Count > 0)
            _timeFit.Start();
    }

    private SolveResult Concluded(SolveResult result)
    {
        if (_mustConclude && !HasWork)
            Conclude();
        return result;
    }

    private void Conclude()
    {
        _mustConclude = false;
        _copy = null;
        _fitter.Conclude();
    }
}
