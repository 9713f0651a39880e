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
internal sealed class CentralPath(BufferPool pool, MarketData data, Conditions conditions, SchurSystem system) : IBarrierSystem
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

    // An estimate of a zone's consumption that is this large is useless as a scale.
    private const double HugeQuantity = 1e30;

    private readonly MarketLayout _layout = data.Layout;
    private readonly BoundBarrier _barrier = new(pool, data.Layout.Width);

    // The unknowns whose bounds leave them room to move.
    private readonly Buffer<int> _free = pool.Rent<int>(data.Layout.Size);
    private readonly Buffer<double> _diagonal = pool.RentColumn(data.Layout.Width);
    private readonly Buffer<double> _right = pool.RentColumn(data.Layout.Width);

    // The typical size of each unknown, and of its condition: for an output, a quantity and a price.
    private readonly Buffer<double> _unknownScale = pool.RentColumn(data.Layout.Width);
    private readonly Buffer<double> _conditionScale = pool.RentColumn(data.Layout.Width);
    private readonly Buffer<double> _unitsInZone = pool.Rent<double>(data.Layout.Zones);
    private int _freeCount;
    private int _steps;
    private double _firstGap;

    /// <summary>The fraction of its last Newton step that it could take.</summary>
    public double LastStepLength { get; private set; }

    /// <summary>Moves to the point nearest to zero that is well inside the bounds.</summary>
    /// <param name="multiplierScale">A factor on the first multipliers. Larger ones cost a few steps, but jam less often.</param>
    public void Start(double multiplierScale = 1)
    {
        Span<double> lower = data.Lower, upper = data.Upper;
        FindScales();
        _freeCount = 0;
        _steps = 0;
        LastStepLength = 0;
        _barrier.Step.Span.Clear();
        for (int i = 0; i < _layout.Width; i++)
        {
            double margin = Math.Min(_unknownScale[i], (upper[i] - lower[i]) / 2);
            double x = Math.Min(Math.Max(0, lower[i] + margin), upper[i] - margin);
            conditions.X[i] = x;
            _barrier.Start(i, x - lower[i], upper[i] - x, multiplierScale * _conditionScale[i], _unknownScale[i]);
            if (x > lower[i] && x < upper[i])
            {
                _free[_freeCount] = i;
                _freeCount++;
            }
        }

        _firstGap = _barrier.Measure() / multiplierScale;
    }

    /// <summary>Steps from the point at which the conditions were last evaluated.</summary>
    /// <returns>False, without moving, once it has come as far as it can.</returns>
    public bool Step()
    {
        _steps++;
        double gap = _barrier.Measure();
        double relativeGap = _firstGap > 0 ? gap / _firstGap : 0;
        double dualResidual = DualResidual();
        bool hasArrived = relativeGap <= GapToReach && dualResidual <= DualResidualToReach && conditions.IsOnDemandCurves;
        if (hasArrived || _steps > MostSteps || relativeGap < CollapsedGap)
            return false;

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
        return true;
    }

    /// <summary>
    /// Guesses the active set. At an equilibrium, either an unknown's F or its distance from the bound that F points to is zero.
    /// It is taken to be active if the distance is the smaller of the two, each relative to its scale.
    /// </summary>
    public void CrossOver(ActiveSetNewton newton)
    {
        Span<double> lower = data.Lower, upper = data.Upper;
        for (int i = 0; i < _layout.Width; i++)
        {
            double f = conditions.F[i];
            double distance = f > 0 ? conditions.X[i] - lower[i] : upper[i] - conditions.X[i];
            double distanceScale = Math.Min(_unknownScale[i], upper[i] - lower[i]);
            newton.SetActive(i, distance * _conditionScale[i] <= Math.Abs(f) * distanceScale);
        }
    }

    bool IBarrierSystem.Solve(ReadOnlySpan<double> barrierTerm, Span<double> step)
    {
        Vectors.Subtract(barrierTerm, conditions.F, _right);
        return system.Solve(_free.Slice(0, _freeCount), _diagonal, _right, _barrier.Step);
    }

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
            double f = conditions.F[i];
            largest = double.MaxNative(largest, Math.Abs(f - _barrier.NetMultiplier(i, 0)) / (_conditionScale[i] + Math.Abs(f)));
        }

        return largest;
    }

    // Prices are of the size of the costs or of the demand's own prices, and quantities of what is demanded at such a price.
    // Each zone's typical consumption also becomes its first tangent point.
    private void FindScales()
    {
        Buffer<ZoneState> zones = conditions.Zones;
        double meanCost = 0, highestPrice = 0, meanQuantity = 0;
        foreach (double cost in data.Cost)
            meanCost += Math.Abs(cost) / Math.Max(_layout.Units, 1);
        for (int zone = 0; zone < _layout.Zones; zone++)
        {
            (double price, double quantity) = TypicalDemand(zone, meanCost);
            zones[zone].TangentPoint = quantity is > 0 and < HugeQuantity ? quantity : 1;
            highestPrice = Math.Max(highestPrice, price);
            meanQuantity += zones[zone].TangentPoint / _layout.Zones;
        }

        _conditionScale.Span.Fill(highestPrice + meanCost > 0 ? (highestPrice + meanCost) / 2 : 1);
        _unknownScale.Span.Fill(meanQuantity);

        // A unit has an equal part of its zone's consumption, and a line carries the smaller of its zones' consumptions.
        _unitsInZone.Span.Clear();
        foreach (Group group in _layout.Groups)
            _unitsInZone[group.Zone] += group.End - group.Start;
        foreach (Group group in _layout.Groups)
            _unknownScale.Span[group.Start..group.End].Fill(zones[group.Zone].TangentPoint / _unitsInZone[group.Zone]);
        for (int line = 0; line < _layout.Lines; line++)
        {
            (int from, int to) = _layout.Ends[line];
            _unknownScale[_layout.Units + line] = Math.Min(zones[from].TangentPoint, zones[to].TangentPoint);
        }

        // For a limit the roles are exchanged: its unknown is a price per unit of weight, and its condition a weighted quantity.
        for (int limit = 0; limit < _layout.Limits; limit++)
        {
            int i = _layout.FirstLimit + limit;
            double largestWeight = Vectors.Largest(data.Weights(limit));
            double weight = largestWeight > 0 ? largestWeight : 1;
            _unknownScale[i] = _conditionScale[i] / weight / _layout.Limits;
            _conditionScale[i] = Math.Abs(data.Cap(limit)) + (weight * meanQuantity);
        }
    }

    private (double Price, double Quantity) TypicalDemand(int zone, double meanCost)
    {
        // The first two are the intercept and slope of a Linear curve, and the reference quantity and price of the others.
        (double first, double second, double elasticity) = data.Demand(zone);
        return _layout.Curves[zone] switch
        {
            Curve.Linear => (Math.Abs(first), second > 0 ? (Math.Abs(first) + meanCost) / second / 2 : 0),
            Curve.Isoelastic when meanCost > 0 => (2 * meanCost, first * Math.Pow(2 * meanCost / second, -elasticity)),
            Curve.Isoelastic or Curve.LinearThrough or Curve.Fixed => (second, first),
        };
    }
}
