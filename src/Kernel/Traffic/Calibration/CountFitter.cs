using ViRealtime.Memory;
using ViRealtime.Traffic.Network;

namespace ViRealtime.Traffic.Calibration;

/// <summary>
/// Fits the model to counts, in rounds. Each round changes the corrections, and its caller then solves for the new equilibrium.
/// </summary>
/// <remarks>
/// The demand is corrected first. If that explains the counts, the fit ends: correcting times that are right would only move flow
/// to the wrong roads. If not, it finds a factor on the capacities, corrects demand and times together, and ends with the demand
/// alone again.
/// <para>
/// New counts take up only that last stage, until they are so unlike the old ones that the whole fit starts anew. Joint rounds
/// without end would fit the counted links ever closer, at the cost of the others.
/// </para>
/// </remarks>
internal sealed class CountFitter
{
    // A stage ends with a round whose step moves the counted flows by less than this, in standard deviations. A demand step
    // leaves about a third of itself to do. Counts that differ from the last only by their noise need one round. A fit that has
    // further to go is taken further, so that it ends in the same place from any start.
    private const double SmallFirstDemandStep = 0.8;
    private const double SmallDemandStep = 0.3;
    private const double SmallJointStep = 0.5;
    private const int MostDemandRounds = 8;
    private const int MostJointRounds = 16;

    // Flows jump with times, so joint round k takes only the share FirstShare / (1 + ShareDecay · k) of its step, as in the
    // method of successive averages.
    private const double FirstShare = 0.5;
    private const double ShareDecay = 0.1;

    // Every joint round allows for the demand, but only one in this many changes it, which costs more than all the rest.
    private const int RoundsPerDemandStep = 4;

    // Changes that move no counted flow by this many standard deviations count as seen, or they would be lifted for ever.
    private const double VisibleEffect = 0.5;

    // Counts that are older than a change have seldom seen it. If all are, it must explain them better by this much of the loss.
    private const double HandicapOfOldCounts = 12;

    private readonly LinkEditor _links;
    private readonly AssignmentMatrix _matrix;
    private readonly DemandCorrection _demand;
    private readonly CountSample _counts;
    private readonly CountRegression _regression;
    private readonly CongestionSearch _congestion;
    private readonly CountHistory _history;
    private readonly PooledList<double> _flowsWithChanges;
    private readonly ICorrection[] _corrections;
    private Stage _stage;
    private int _round;
    private bool _isMatrixStale;

    public CountFitter(
        BufferPool pool,
        Observations observed,
        LinkEditor links,
        CountSample counts,
        AssignmentMatrix matrix,
        DemandCorrection demand,
        TimeCorrection times)
    {
        _links = links;
        _counts = counts;
        _flowsWithChanges = new PooledList<double>(pool);
        _matrix = matrix;
        _demand = demand;
        _regression = new CountRegression(pool, links.LinkCount, counts);
        _congestion = new CongestionSearch(counts);
        _history = new CountHistory(pool, observed, links.LinkCount);
        _corrections = [demand, times];
        Times = times;
        Diagnosis = new CountDiagnosis(pool, counts);
    }

    private enum Stage
    {
        Done,
        Demand,
        Congestion,
        Joint,
    }

    public Spreads Spreads
    {
        get;
        set
        {
            field = value;
            _demand.Spread = value.Demand;
        }
    } = Spreads.Usual;

    public TimeCorrection Times { get; }

    public CountDiagnosis Diagnosis { get; }

    public bool HasWork => _stage != Stage.Done;

    private ReadOnlySpan<ICorrection> DemandAlone => _corrections.AsSpan(0, 1);

    /// <summary>Notes an update. It may have changed the pairs, or the counts in use, since the last round.</summary>
    public void NoteUpdate() => _isMatrixStale = true;

    /// <summary>Begins to fit, or goes on, after the counts or the demand have changed.</summary>
    /// <returns>Whether it has withdrawn the corrections of the links, so that the flows must be solved again.</returns>
    public bool Start()
    {
        if (Times.Spread > 0 && _history.HaveDrifted())
        {
            StartAnew();
            return true;
        }

        if (HasWork)
            return false;
        _stage = Stage.Demand;
        _round = 0;
        return false;
    }

    /// <summary>Begins a whole fit, which judges the times again. The flows must be solved again.</summary>
    public void StartAnew()
    {
        WithdrawLinkCorrections();
        Enter(Stage.Demand);
    }

    /// <summary>Takes up the state of a finished fit to the present counts. The corrections are left to the caller.</summary>
    public void Resume(double timeSpread, ReadOnlySpan<int> suspects)
    {
        _stage = Stage.Done;
        SetTimeSpread(timeSpread);
        Times.Forget();
        Diagnosis.SetSuspects(suspects);
        _regression.Forget();
        _history.ForgetFitted();
        _history.NoteJudged();
    }

    /// <inheritdoc cref="CountDiagnosis.IsAnySuspectCleared"/>
    public bool IsAnySuspectCleared()
    {
        _counts.Read(withRestricted: true);
        return Diagnosis.IsAnySuspectCleared();
    }

    /// <summary>Remembers the flows with all the changes in force, for <see cref="HaveCountsSeenChanges"/>.</summary>
    public void NoteFlowsWithChanges()
    {
        _counts.Read(withRestricted: true);
        _flowsWithChanges.Clear();
        _flowsWithChanges.AddRange(_counts.Flows);
    }

    /// <summary>
    /// Whether the counts are explained better with some changes than without them, which the present flows must be. The demand
    /// is fitted to each, so the answer holds even if the corrections in force have already absorbed an incident.
    /// </summary>
    public bool HaveCountsSeenChanges()
    {
        _counts.Read(withRestricted: true);
        double largestEffect = 0;
        int old = 0;
        for (int count = 0; count < _counts.Length; count++)
        {
            double effect = Math.Abs(_flowsWithChanges[count] - _counts.Flows[count]);
            largestEffect = Math.Max(largestEffect, effect / Math.Sqrt(_counts.Variance(count, _counts.Flows[count])));
            old += _history.IsFresh(_counts.Links[count]) ? 0 : 1;
        }

        if (largestEffect < VisibleEffect)
            return true;
        _isMatrixStale = true;
        _demand.Linearize(_counts);
        _regression.Solve(DemandAlone);
        double lossWithout = _regression.Loss();
        _counts.SetFlows(_flowsWithChanges.Span);
        _regression.Solve(DemandAlone);
        return _regression.Loss() + (HandicapOfOldCounts * old / _counts.Length) < lossWithout;
    }

    /// <summary>Takes one round, from flows at equilibrium.</summary>
    public void Step()
    {
        _counts.Read();
        switch (_stage)
        {
            case Stage.Demand:
                StepDemand();
                break;
            case Stage.Congestion:
                StepCongestion();
                break;
            case Stage.Joint:
                StepJointly();
                break;
            case Stage.Done:
                throw new InvalidOperationException("The fit is done.");
        }
    }

    /// <summary>Names the suspects, from the flows that the last round led to.</summary>
    public void Conclude()
    {
        _counts.Read();
        Diagnosis.FindSuspects();
        _history.NoteFitted();
    }

    /// <summary>Withdraws the factors that counts have put on times and capacities.</summary>
    public void WithdrawLinkCorrections()
    {
        SetTimeSpread(0);
        Times.Forget();
        _links.SetCapacityFactor(1);
        for (int link = 0; link < _links.LinkCount; link++)
            _links.SetTimeFactors(link, _links.FactorsOf(link) with { ByCounts = 1 });
    }

    private void StepDemand()
    {
        _demand.Linearize(_counts);
        _demand.Step(_regression.Solve(DemandAlone), share: 1);
        _round++;
        double smallStep = _round == 1 ? SmallFirstDemandStep : SmallDemandStep;
        if (StepSize() >= smallStep && _round < MostDemandRounds)
            return;

        bool areTimesFitted = Times.Spread > 0;
        if (!areTimesFitted)
            SetTimeSpread(Spreads.Times ?? Diagnosis.DoubtOfTimes(_regression.Predicted));
        if (areTimesFitted || Times.Spread == 0)
        {
            _stage = Stage.Done;
            return;
        }

        _history.NoteJudged();
        _congestion.Start();
        Enter(Stage.Congestion);
    }

    private void StepCongestion()
    {
        bool isFound = _congestion.Step();
        _links.SetCapacityFactor(_congestion.Factor);
        if (isFound)
            Enter(Stage.Joint);
    }

    private void StepJointly()
    {
        if (_round % RoundsPerDemandStep == 0 || _isMatrixStale)
            _demand.Linearize(_counts);
        _isMatrixStale = false;
        Times.Linearize(_counts, _matrix.Vehicles());
        ReadOnlySpan<double> multipliers = _regression.Solve(_corrections);
        Times.Step(multipliers, FirstShare / (1 + (ShareDecay * _round)));
        if ((_round + 1) % RoundsPerDemandStep == 0)
            _demand.Step(multipliers, share: 1);
        _round++;
        if (StepSize() < SmallJointStep || _round == MostJointRounds)
            Enter(Stage.Demand);
    }

    // A new stage is judged by all the counts, and not only by those that set it off.
    private void Enter(Stage stage)
    {
        _stage = stage;
        _round = 0;
        _history.ForgetFitted();
    }

    private void SetTimeSpread(double spread)
    {
        Times.Spread = spread;
        _counts.RouteDoubt = Math.Min(spread, 1);
    }

    // The root mean square of the last step, in standard deviations. One fresh count among hundreds of old ones would be lost in
    // the mean of all, so it is the larger of that and the mean over the fresh ones.
    private double StepSize()
    {
        double ofAll = 0, ofFresh = 0;
        int fresh = 0;
        for (int count = 0; count < _counts.Length; count++)
        {
            double step = _regression.Predicted[count] - _counts.Flows[count];
            double square = step * step / _counts.Variance(count, _counts.Flows[count]);
            ofAll += square;
            if (!_history.IsFresh(_counts.Links[count]))
                continue;
            ofFresh += square;
            fresh++;
        }

        return Math.Sqrt(Math.Max(ofAll / Math.Max(_counts.Length, 1), ofFresh / Math.Max(fresh, 1)));
    }
}
