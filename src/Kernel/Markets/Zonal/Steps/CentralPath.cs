using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;
using ViRealtime.Methods;
using ViRealtime.Simd;

namespace ViRealtime.Markets;

/// <summary>
/// The cold start: a primal-dual interior-point method, which needs a few dozen steps however many units there are. Each step is
/// the predictor–corrector of <see cref="BoundBarrier"/>, whose two linear systems the <see cref="SchurSystem"/> solves. It ends
/// with a crossover, which tells <see cref="ActiveSetNewton"/> which unknowns are at their bounds.
/// </summary>
/// <remarks>
/// Two things must fall to zero: the complementarity gap, which is the mean of slack · multiplier over the bounds, and the dual
/// residual F − (z_lower − z_upper). Both are measured in relative terms, so that the market's units do not matter.
/// </remarks>
internal sealed class CentralPath(
    BufferPool pool, MarketData data, ZoneGraph graph, Conditions conditions, Scales scales, SchurSystem system) : IBarrierSystem
{
    // A run that takes this many steps, or finds only a step this short, has jammed. The crossover then does what it can.
    private const int MostSteps = 200;
    private const double ShortestStep = 1e-12;

    // Where the crossover begins. Tighter targets cost interior steps, and looser ones leave more pivots to make.
    private const double GapToReach = 1e-11;
    private const double DualResidualToReach = 1e-6;

    // If the gap gets this small while the dual residual stays large, further steps will not help.
    private const double CollapsedGap = 1e-10 * GapToReach;

    // Floors on the centring parameter σ. A higher one closes the gap more slowly, which gives the steps time to correct for
    // the curves of demand and cost. The dual residual lags if it is more than LagFactor times the relative gap.
    private const double CentringOffDemandCurve = 0.8;
    private const double CentringWhileLagging = 0.3;
    private const double UsualCentring = 1e-4;
    private const double LagFactor = 1e4;

    // A start near the last answer has slacks and multipliers of a fraction of a cold one's: the residual relative to the
    // prices, but at least this. With less, the first steps are short.
    private const double LeastNearbyFraction = 0.03;

    private readonly MarketLayout _layout = data.Layout;
    private readonly BoundBarrier _barrier = new(pool, data.Layout.Width);

    // The unknowns whose bounds leave them room to move.
    private readonly Buffer<int> _free = pool.Rent<int>(data.Layout.Size);
    private readonly Buffer<double> _diagonal = pool.RentColumn(data.Layout.Width);
    private readonly Buffer<double> _right = pool.RentColumn(data.Layout.Width);
    private int _freeCount;
    private int _steps;
    private double _firstGap;

    /// <summary>The fraction of its last Newton step that it could take.</summary>
    public double LastStepLength { get; private set; }

    /// <summary>Whether its last step found it at the end of the path, as opposed to on the way or jammed.</summary>
    public bool HasArrived { get; private set; }

    /// <summary>Moves to the point nearest to zero that is well inside the bounds.</summary>
    /// <param name="multiplierScale">A factor on the first multipliers. Larger ones cost a few steps, but jam less often.</param>
    public void Start(double multiplierScale = 1)
    {
        Reset();
        conditions.ForgetPrices();
        for (int zone = 0; zone < _layout.Zones; zone++)
            conditions.Zones[zone].TangentPoint = scales.Quantity[zone];
        for (int i = 0; i < _layout.Width; i++)
            Place(i, near: 0, margin: scales.OfUnknown[i], multiplierScale * scales.OfCondition[i]);
        _firstGap = _barrier.Measure() / multiplierScale;
    }

    /// <summary>Joins the path part of the way along, from an answer to the old data that has just been evaluated.</summary>
    public void StartNearby()
    {
        Reset();
        double priceScale = Vectors.Largest(scales.OfCondition.Slice(0, _layout.FirstLimit));
        double fraction = Math.Clamp(conditions.Residual() / priceScale, LeastNearbyFraction, 1);
        for (int i = 0; i < _layout.Width; i++)
        {
            // An unknown that its F holds firmly at a bound keeps F as its multiplier, and stays the nearer to the bound.
            double least = fraction * scales.OfCondition[i], multiplier = Math.Max(least, Math.Abs(conditions.F[i]));
            Place(i, near: conditions.X[i], margin: fraction * scales.OfUnknown[i] * least / multiplier, multiplier);
        }

        _firstGap = _barrier.Measure() / (fraction * fraction);
    }

    /// <summary>Steps from the point at which the conditions were last evaluated.</summary>
    /// <returns>False, without moving, once it has come as far as it can.</returns>
    public bool Step()
    {
        _steps++;
        double gap = _barrier.Measure();
        double relativeGap = _firstGap > 0 ? gap / _firstGap : 0;
        double dualResidual = DualResidual();
        HasArrived = relativeGap <= GapToReach && dualResidual <= DualResidualToReach && conditions.IsOnDemandCurves;
        if (HasArrived || _steps > MostSteps || relativeGap < CollapsedGap)
            return false;

        system.Linearize();
        Vectors.AddScaled(conditions.CostDerivative, 1, _barrier.Diagonal, _diagonal);
        double length = _barrier.FindStep(this, gap, LeastCentring(relativeGap, dualResidual));
        LastStepLength = length;
        if (!(length > ShortestStep))
            return false;

        _barrier.Advance(new StepLengths(length, length));
        Span<Lanes> x = conditions.X.Blocks(), step = _barrier.Step.Blocks();
        Span<Lanes> lower = Vectors.Blocks(data.Lower), upper = Vectors.Blocks(data.Upper);
        for (int i = 0; i < x.Length; i++)
            x[i] = Lanes.Clamp(Lanes.MultiplyAdd(step[i], new Lanes(length), x[i]), lower[i], upper[i]);
        system.MovePrices(length);
        return true;
    }

    /// <summary>
    /// Guesses the active set. At an equilibrium, either an unknown's F or its distance from the bound that F points to is zero.
    /// It is taken to be active if the distance is the smaller of the two, each relative to its scale.
    /// </summary>
    public void CrossOver(ActiveSet active)
    {
        Span<double> lower = data.Lower, upper = data.Upper;
        for (int i = 0; i < _layout.Width; i++)
        {
            double f = conditions.F[i];
            double distance = f > 0 ? conditions.X[i] - lower[i] : upper[i] - conditions.X[i];
            double distanceScale = Math.Min(scales.OfUnknown[i], upper[i] - lower[i]);
            if (IsIdlePremium(i))
                active.HoldAtLower(i);
            else
                active.SetActive(i, distance * scales.OfCondition[i] <= Math.Abs(f) * distanceScale);
        }
    }

    bool IBarrierSystem.Solve(ReadOnlySpan<double> barrierTerm, Span<double> step)
    {
        Vectors.Subtract(barrierTerm, conditions.F, _right);
        return system.Solve(_free.Slice(0, _freeCount), _diagonal, _right, _barrier.Step);
    }

    private void Reset()
    {
        scales.Find();
        _freeCount = 0;
        _steps = 0;
        LastStepLength = 0;
        _barrier.Step.Span.Clear();
    }

    // Starts an unknown as near to a value as a margin from its bounds allows. The multiplier is that of a bound at the margin.
    private void Place(int i, double near, double margin, double multiplier)
    {
        double least = data.Lower[i], most = IsIdlePremium(i) ? 0 : data.Upper[i];
        double inset = Math.Min(margin, (most - least) / 2);
        double x = Math.Min(Math.Max(near, least + inset), most - inset);
        conditions.X[i] = x;
        _barrier.Start(i, x - least, most - x, multiplier, margin);
        if (x > least && x < most)
        {
            _free[_freeCount] = i;
            _freeCount++;
        }
    }

    // A barrier would drive such a premium up without bound if its zone had nothing in it.
    private bool IsIdlePremium(int i) =>
        i >= _layout.FirstPremium && i < _layout.Size && !graph.NeedsPremium(data, i - _layout.FirstPremium);

    // The gap must not close while the linearization is still poor, or the point would jam against the wrong bounds.
    private double LeastCentring(double relativeGap, double dualResidual)
    {
        if (!conditions.IsOnDemandCurves)
            return CentringOffDemandCurve;
        return dualResidual > LagFactor * relativeGap ? CentringWhileLagging : UsualCentring;
    }

    private double DualResidual()
    {
        double largest = 0;
        foreach (int i in _free.Slice(0, _freeCount))
        {
            double f = conditions.F[i], scale = scales.OfCondition[i] + Math.Abs(f);
            largest = double.MaxNative(largest, Math.Abs(f - _barrier.NetMultiplier(i, 0)) / scale);
        }

        return largest;
    }
}
