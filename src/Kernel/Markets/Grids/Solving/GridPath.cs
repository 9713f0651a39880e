using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;
using ViRealtime.Methods;
using ViRealtime.Simd;

namespace ViRealtime.Markets.Grids;

/// <summary>
/// The cold start: a primal-dual interior-point method, which needs a dozen or two steps however large the grid is. Each is the
/// predictor–corrector of <see cref="BoundBarrier"/>, on one factorization of the <see cref="GridSystem"/>. It ends with a
/// crossover, which tells <see cref="DualNewton"/> which variables are at their bounds.
/// </summary>
internal sealed class GridPath
{
    // A run that takes this many steps, or finds only a step this short, has jammed.
    private const int MostSteps = 100;
    private const double ShortestStep = 1e-8;

    // Where the crossover begins, relative to the scales. Tighter targets cost interior steps, and looser ones Newton steps.
    private const double GapToReach = 1e-12;
    private const double ErrorToReach = 1e-4;

    // If the gap gets this small while the rows stay out of balance, further steps will not help.
    private const double CollapsedGap = 1e-15;

    // ε and δ are these fractions of the relative gap, or at least the floors. Where a flow or a price could take any of
    // endlessly many values, the barrier would push it out of sight. They keep it within some tens of times its scale.
    private const double ProximalPerGap = 1e-3;
    private const double DualPerGap = 1e-2;
    private const double LeastProximal = 1e-9;
    private const double LeastDual = 1e-8;
    private const double LeastCentring = 1e-4;

    // A step that is cut short of this length stays further from the bounds, so that the same ones do not cut the next one short.
    private const double LongStep = 0.5;
    private const double ShortStepFraction = 0.9;

    // A step that can go nearly all the way shows that the active set is found, and the gap may then fall much faster.
    private const double WholeStep = 0.995;
    private const double WholeStepFraction = 0.9999;

    // A step is worth testing as a certificate if it is this many typical prices long, or the rows stay out of balance at this
    // gap.
    private const double RayGap = 1e-6;
    private const double RayLength = 1e5;

    private readonly GridProgram _program;
    private readonly GridPoint _point;
    private readonly GridSystem _system;
    private readonly BoundBarrier _barrier;
    private readonly PathStart _start;
    private readonly Buffer<double> _conductance;
    private readonly Buffer<double> _residual;
    private double _firstPrice;
    private int _steps;

    public GridPath(BufferPool pool, GridProgram program, GridPoint point, GridSystem system)
    {
        _program = program;
        _point = point;
        _system = system;
        _barrier = new BoundBarrier(pool, program.Variables.Capacity);
        _start = new PathStart(program, point, _barrier);
        _conductance = program.RentVariables();
        _residual = program.RentVariables();
    }

    /// <summary>The scales that it started with, but for a price that has grown with the point's.</summary>
    public GridScales Scales { get; private set; }

    /// <summary>The gap before the last step, relative to the scales.</summary>
    public double RelativeGap { get; private set; }

    /// <summary>Whether the last step moved the prices so far that it may prove that there is no feasible point.</summary>
    public bool IsOnRay { get; private set; }

    /// <inheritdoc cref="PathStart.PlaceAll"/>
    public void Start(GridScales scales, double boldness)
    {
        Scales = scales;
        _firstPrice = scales.Price;
        _steps = 0;
        IsOnRay = false;
        RelativeGap = double.PositiveInfinity;
        _start.PlaceAll(scales, boldness);
    }

    /// <summary>
    /// Gives a barrier to the variables that the program has gained since the last step, near the middle of the path.
    /// </summary>
    public void AdmitNewVariables() => _start.PlaceNew(Scales, RelativeGap * Scales.Price * Scales.Quantity);

    /// <summary>Steps from the point that was last evaluated and measured.</summary>
    /// <returns>False, without moving, once it has come as far as it can.</returns>
    public bool Step()
    {
        _steps++;
        double gap = _barrier.Measure(), relativeGap = gap / (Scales.Price * Scales.Quantity);
        RelativeGap = relativeGap;
        bool isBalanced = _point.PrimalError <= ErrorToReach * Scales.Quantity;
        if (_steps > MostSteps || (_steps > 1 && relativeGap <= (isBalanced ? GapToReach : CollapsedGap)))
            return false;

        Factor(Math.Min(relativeGap, 1));
        _barrier.AimPredictor();
        _barrier.AimCorrector(SolveDirection(), gap, LeastCentring);
        StepLengths lengths = SolveDirection();
        lengths = lengths.Inside(FractionToBoundary(lengths.Shorter));
        if (!(lengths.Longer > ShortestStep) || !Vectors.IsFinite(_system.RowStep) || !Vectors.IsFinite(_barrier.Step))
            return false;

        _barrier.Advance(lengths);
        Span<Lanes> x = _program.BlocksOf(_point.X), step = _barrier.Step.Blocks();
        Span<Lanes> lower = _program.Lower.Blocks(), upper = _program.Upper.Blocks();
        for (int i = 0; i < x.Length; i++)
            x[i] = Lanes.Clamp(Lanes.MultiplyAdd(step[i], new Lanes(lengths.Primal), x[i]), lower[i], upper[i]);
        _point.AdvanceRows(_system, lengths.Dual, lengths.Primal);
        bool isStuck = relativeGap <= RayGap && !isBalanced;
        IsOnRay = isStuck || _system.LargestPriceStep > RayLength * _firstPrice;
        FollowPrices();
        return true;
    }

    /// <summary>
    /// Guesses which variables are held. At the optimum, either a variable's reduced cost or its distance from the bound that
    /// this points to is zero. It is taken to be held if the distance is the smaller of the two, each relative to its scale.
    /// </summary>
    public void CrossOver(Buffer<double> z)
    {
        for (int i = 0; i < _program.Blocks * Lanes.Count; i++)
        {
            double reduced = _point.ReducedCost[i], x = _point.X[i];
            double distance = reduced > 0 ? x - _program.Lower[i] : _program.Upper[i] - x;
            double range = Math.Min(Scales.Quantity, _program.Upper[i] - _program.Lower[i]);
            bool isHeld = distance * Scales.Price < Math.Abs(reduced) * range;
            z[i] = isHeld ? x - Math.CopySign(distance + Scales.Quantity, reduced) : x;
        }
    }

    private static double FractionToBoundary(double room)
    {
        if (room < LongStep)
            return ShortStepFraction;
        return room < WholeStep ? BoundBarrier.FractionToBoundary : WholeStepFraction;
    }

    // Scarcity and market power can lift the prices far above all costs.
    private void FollowPrices()
    {
        MarketLayout layout = _program.Data.Layout;
        double sum = 0;
        for (int period = 0; period < layout.Periods; period++)
        {
            for (int zone = 0; zone < layout.Zones; zone++)
                sum += Math.Abs(_point.Y[2 * _program.Rows.Zone(zone, period)]);
        }

        double mean = Math.Min(sum / layout.Zones / layout.Periods, RayLength * _firstPrice);
        Scales = Scales with { Price = Math.Max(_firstPrice, mean) };
    }

    private void Factor(double relativeGap)
    {
        Span<Lanes> barrier = _barrier.Diagonal.Blocks(), curvature = _program.Curvature.Blocks();
        Span<Lanes> conductance = _conductance.Blocks();
        double proximal = Math.Max(ProximalPerGap * relativeGap, LeastProximal) * Scales.Slope;
        Span<Lanes> lower = _program.Lower.Blocks(), upper = _program.Upper.Blocks();
        for (int i = 0; i < barrier.Length; i++)
            conductance[i] = Lanes.GreaterThan(upper[i], lower[i]) & (new Lanes(1) / (barrier[i] + curvature[i] + proximal));
        double rowDelta = Math.Max(DualPerGap * relativeGap, LeastDual) / Scales.Slope;
        _system.Factor(_conductance, new Regularization(rowDelta, LeastDual / Scales.Slope, Scales.Slope));
    }

    // Returns how far the slacks and their multipliers could go.
    private StepLengths SolveDirection()
    {
        int count = _barrier.Step.Length;
        Vectors.Subtract(_point.ReducedCost.Slice(0, count), _barrier.BarrierTerm, _residual.Slice(0, count));
        _system.Solve(_residual, primalShare: 1);
        _system.Step.Slice(0, count).CopyTo(_barrier.Step);
        return _barrier.CompleteDirection();
    }
}
