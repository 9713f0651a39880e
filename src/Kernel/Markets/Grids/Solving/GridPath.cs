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
internal sealed class GridPath(BufferPool pool, GridProgram program, GridPoint point, GridSystem system)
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

    // The start lies up to so many typical quantities inside its bounds, and has about this gap, relative to the scales.
    private const double FirstMargin = 10;
    private const double FirstGap = 30;

    // A variable that would start with so many times that gap gets a start of its own.
    private const double OutOfProportion = 1e3;

    // A variable that joins later starts this fraction of its range inside its bounds.
    private const double NewMargin = 0.25;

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

    private readonly BoundBarrier _barrier = new(pool, program.Variables.Capacity);
    private readonly Buffer<double> _conductance = program.RentVariables();
    private readonly Buffer<double> _residual = program.RentVariables();
    private double _firstPrice;
    private int _steps;

    /// <summary>The scales that it started with, but for a price that has grown with the point's.</summary>
    public GridScales Scales { get; private set; }

    /// <summary>The gap before the last step, relative to the scales.</summary>
    public double RelativeGap { get; private set; }

    /// <summary>Whether the last step moved the prices so far that it may prove that there is no feasible point.</summary>
    public bool IsOnRay { get; private set; }

    /// <summary>Moves to a point that is well inside the bounds, with the typical price in every zone.</summary>
    /// <param name="scales">The market's scales.</param>
    /// <param name="boldness">A factor on the first multipliers. A larger one costs a few steps, but jams less often.</param>
    public void Start(GridScales scales, double boldness)
    {
        Scales = scales;
        _firstPrice = scales.Price;
        _steps = 0;
        IsOnRay = false;
        RelativeGap = double.PositiveInfinity;
        _barrier.Count = program.Count;
        point.Y.Span.Clear();
        point.Nu.Span.Clear();
        for (int period = 0; period < program.Data.Layout.Periods; period++)
        {
            for (int zone = 0; zone < program.Data.Layout.Zones; zone++)
                point.Y[2 * program.Rows.Zone(zone, period)] = scales.Price;
        }

        double product = FirstGap * boldness * scales.Price * scales.Quantity;
        int count = program.Blocks * Lanes.Count;
        for (int i = 0; i < count; i++)
            point.X[i] = FirstValueOf(i, product);
        point.Evaluate();
        for (int i = 0; i < count; i++)
        {
            bool isFixed = program.Lower[i] == program.Upper[i];
            double below = point.X[i] - program.Lower[i], above = program.Upper[i] - point.X[i], reduced = point.ReducedCost[i];
            (double, double) lower = isFixed ? default : FirstBarrier(below, reduced, product);
            (double, double) upper = isFixed ? default : FirstBarrier(above, -reduced, product);
            _barrier.Start(i, lower, upper);
        }
    }

    /// <summary>
    /// Gives a barrier to the variables that the program has gained since the last step, near the middle of the path.
    /// </summary>
    public void AdmitNewVariables()
    {
        double gap = RelativeGap * Scales.Price * Scales.Quantity;
        for (int i = _barrier.Count; i < program.Blocks * Lanes.Count; i++)
        {
            double lower = program.Lower[i], upper = program.Upper[i];
            double margin = Math.Min(NewMargin * Scales.Quantity, (upper - lower) * NewMargin);
            double x = Math.Clamp(point.X[i], lower + margin, upper - margin);
            point.X[i] = x;
            _barrier.Start(i, (x - lower, gap / (x - lower)), (upper - x, gap / (upper - x)));
        }

        _barrier.Count = program.Count;
    }

    /// <summary>Steps from the point that was last evaluated and measured.</summary>
    /// <returns>False, without moving, once it has come as far as it can.</returns>
    public bool Step()
    {
        _steps++;
        double gap = _barrier.Measure(), relativeGap = gap / (Scales.Price * Scales.Quantity);
        RelativeGap = relativeGap;
        bool isBalanced = point.PrimalError <= ErrorToReach * Scales.Quantity;
        if (_steps > MostSteps || (_steps > 1 && relativeGap <= (isBalanced ? GapToReach : CollapsedGap)))
            return false;

        Factor(Math.Min(relativeGap, 1));
        _barrier.AimPredictor();
        _barrier.AimCorrector(SolveDirection(), gap, LeastCentring);
        StepLengths lengths = SolveDirection();
        lengths = lengths.Inside(FractionToBoundary(lengths.Shorter));
        if (!(lengths.Longer > ShortestStep) || !Vectors.IsFinite(system.RowStep) || !Vectors.IsFinite(_barrier.Step))
            return false;

        _barrier.Advance(lengths);
        Span<Lanes> x = program.BlocksOf(point.X), step = _barrier.Step.Blocks();
        Span<Lanes> lower = program.Lower.Blocks(), upper = program.Upper.Blocks();
        for (int i = 0; i < x.Length; i++)
            x[i] = Lanes.Clamp(Lanes.MultiplyAdd(step[i], new Lanes(lengths.Primal), x[i]), lower[i], upper[i]);
        point.AdvanceRows(system, lengths.Dual, lengths.Primal);
        bool isStuck = relativeGap <= RayGap && !isBalanced;
        IsOnRay = isStuck || system.LargestPriceStep > RayLength * _firstPrice;
        FollowPrices();
        return true;
    }

    /// <summary>
    /// Guesses which variables are held. At the optimum, either a variable's reduced cost or its distance from the bound that
    /// this points to is zero. It is taken to be held if the distance is the smaller of the two, each relative to its scale.
    /// </summary>
    public void CrossOver(Buffer<double> z)
    {
        for (int i = 0; i < program.Blocks * Lanes.Count; i++)
        {
            double reduced = point.ReducedCost[i], x = point.X[i];
            double distance = reduced > 0 ? x - program.Lower[i] : program.Upper[i] - x;
            double range = Math.Min(Scales.Quantity, program.Upper[i] - program.Lower[i]);
            bool isHeld = distance * Scales.Price < Math.Abs(reduced) * range;
            z[i] = isHeld ? x - Math.CopySign(distance + Scales.Quantity, reduced) : x;
        }
    }

    // A consumption starts halfway along its curve. A variable whose cost is out of all proportion, such as a backstop's, starts
    // next to the bound that the cost points to, or it would be all of the gap.
    private double FirstValueOf(int variable, double product)
    {
        double lower = program.Lower[variable], upper = program.Upper[variable];
        double cost = program.Cost[variable], curvature = program.Curvature[variable];
        double margin = Math.Min(FirstMargin * Scales.Quantity, (upper - lower) / 2);
        if (curvature == 0 && Math.Abs(cost) * margin > OutOfProportion * product && double.IsFinite(cost > 0 ? lower : upper))
            return (cost > 0 ? lower : upper) + (product / cost);
        bool isConsumption = variable >= program.Variables.StepsEnd && curvature > 0;
        double wanted = isConsumption ? -cost / curvature / 2 : 0;
        return Math.Min(Math.Max(wanted, lower + margin), upper - margin);
    }

    // The multiplier balances the reduced cost that pushes on its bound, unless that is far away. A slack may have been lost in
    // rounding, if it is tiny beside its bound.
    private (double Slack, double Multiplier) FirstBarrier(double slack, double push, double product)
    {
        double multiplier = product / Math.Max(slack, Scales.Quantity);
        multiplier += Math.Clamp(push, 0, OutOfProportion * product / slack);
        return (slack > 0 ? slack : product / multiplier, multiplier);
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
        MarketLayout layout = program.Data.Layout;
        double sum = 0;
        for (int period = 0; period < layout.Periods; period++)
        {
            for (int zone = 0; zone < layout.Zones; zone++)
                sum += Math.Abs(point.Y[2 * program.Rows.Zone(zone, period)]);
        }

        double mean = Math.Min(sum / layout.Zones / layout.Periods, RayLength * _firstPrice);
        Scales = Scales with { Price = Math.Max(_firstPrice, mean) };
    }

    private void Factor(double relativeGap)
    {
        Span<Lanes> barrier = _barrier.Diagonal.Blocks(), curvature = program.Curvature.Blocks();
        Span<Lanes> conductance = _conductance.Blocks();
        double proximal = Math.Max(ProximalPerGap * relativeGap, LeastProximal) * Scales.Slope;
        Span<Lanes> lower = program.Lower.Blocks(), upper = program.Upper.Blocks();
        for (int i = 0; i < barrier.Length; i++)
            conductance[i] = Lanes.GreaterThan(upper[i], lower[i]) & (new Lanes(1) / (barrier[i] + curvature[i] + proximal));
        double rowDelta = Math.Max(DualPerGap * relativeGap, LeastDual) / Scales.Slope;
        system.Factor(_conductance, new Regularization(rowDelta, LeastDual / Scales.Slope, Scales.Slope));
    }

    // Returns how far the slacks and their multipliers could go.
    private StepLengths SolveDirection()
    {
        int count = _barrier.Step.Length;
        Vectors.Subtract(point.ReducedCost.Slice(0, count), _barrier.BarrierTerm, _residual.Slice(0, count));
        system.Solve(_residual, primalShare: 1);
        system.Step.Slice(0, count).CopyTo(_barrier.Step);
        return _barrier.CompleteDirection();
    }
}
