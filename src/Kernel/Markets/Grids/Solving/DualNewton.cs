using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;
using ViRealtime.Simd;

namespace ViRealtime.Markets.Grids;

/// <summary>
/// The warm start: a semismooth Newton method on the dual of a proximal-point subproblem (Rockafellar 1976; Li, Sun and Toh
/// 2020). It adjusts the prices, to which every variable responds by itself, until all rows balance.
/// </summary>
/// <remarks>
/// <para>
/// A tiny term ½·ε·(x − centre)² makes each variable's response unique. With d = h + ε, it is x = clamp(z), where z is the
/// response that it would have without bounds. The dual function is then concave and piecewise quadratic, and its gradient is
/// b − A·x. A step solves the <see cref="GridSystem"/> with g = 1/d for the free variables, and goes as far as the
/// <see cref="DualLineSearch"/> allows. So the dual function rises with each step, and degeneracy cannot make steps cycle. Once
/// a step crosses no bound the subproblem is solved, and the centre moves to x.
/// </para>
/// <para>
/// z is carried along with the prices, and not worked out from them, as that would divide their rounding by ε. The two then
/// disagree by r = s + ε·(x − centre) − d·(x − z), which the next step removes.
/// </para>
/// </remarks>
internal sealed class DualNewton(BufferPool pool, GridProgram program, GridPoint point, GridSystem system)
{
    // ε and δ are relative to the scales. A step leaves errors in proportion to each, but rounding takes over if their product is
    // under this. Where some variables are smooth, the error from δ is the one to keep small. Where none is, that from ε.
    private const double RegularizationProduct = 1e-14;
    private const double ProximalIfCurved = 1e-9;
    private const double ProximalIfLinear = 1e-11;

    // An interior point leaves variables that are nearly at a bound free, with small reduced costs. A tiny ε would throw them far
    // past it. So ε starts here, and falls by the factor with each subproblem.
    private const double ProximalAfterCrossover = 1e-4;
    private const double ProximalFall = 0.01;

    // A reduced cost is large if, left in r, it could move a variable by this many typical quantities.
    private const double LargeMove = 100;

    // A variable with a curvature of this many times ε responds smoothly to the prices. One with less jumps between its bounds.
    private const double SmoothCurvature = 1e4;

    // How many steps may go to making the prices agree with the variables, before the rows are balanced.
    private const int MostRepricings = 4;

    // The error of a row that rounding may cause, as a fraction of the largest quantity.
    private const double RowRounding = 1e-12;

    // A variable does not jump to a bound that is more than this many typical quantities away.
    private const double LongestJump = 1e4;

    // A step along a ray raises no price by more than this many typical ones.
    private const double LongestRay = 1e4;

    private readonly DualLineSearch _search = new(pool, program);
    private readonly Buffer<double> _centre = program.RentVariables();
    private readonly Buffer<double> _conductance = program.RentVariables();
    private readonly Buffer<double> _residual = program.RentVariables();
    private readonly Buffer<double> _step = program.RentVariables();
    private GridScales _scales;
    private double _relativeProximal;
    private double _leastProximal;
    private int _repricings;
    private bool _isCentred;
    private double _lastPrimalError;

    /// <summary>z. It says which bound a variable is held at, and how firmly.</summary>
    public Buffer<double> Z { get; } = program.RentVariables();

    /// <summary>Whether the last step crossed no bound, so that it solved its subproblem.</summary>
    public bool HasSettled { get; private set; }

    /// <summary>
    /// Whether the last step found rows that no free variable could balance, and no variable that it could free.
    /// </summary>
    public bool IsOnRay { get; private set; }

    private double Proximal => _relativeProximal * _scales.Slope;

    /// <summary>Begins from an interior point, whose crossover has written z.</summary>
    public void StartAfterCrossover(GridScales scales)
    {
        _scales = scales;
        Restart();
        _relativeProximal = ProximalAfterCrossover;
    }

    /// <summary>
    /// Begins again from the point, after its data or z has changed. A held variable goes with its bound, if that is still
    /// finite.
    /// </summary>
    public void Restart()
    {
        Span<Lanes> x = program.BlocksOf(point.X), z = Z.Blocks(), lower = program.Lower.Blocks(), upper = program.Upper.Blocks();
        for (int i = 0; i < x.Length; i++)
        {
            Lanes isHeld = Lanes.GreaterThan(lower[i], z[i]) | Lanes.GreaterThan(z[i], upper[i]);
            x[i] = Lanes.Clamp(Lanes.Select(isHeld, z[i], x[i]), lower[i], upper[i]);
        }

        _isCentred = false;
        bool isCurved = Vectors.Largest(program.Curvature.Slice(0, program.Count)) > 0;
        _leastProximal = isCurved ? ProximalIfCurved : ProximalIfLinear;
        _relativeProximal = _leastProximal;
        _repricings = 0;
        IsOnRay = false;
        HasSettled = false;
    }

    /// <summary>Lets a line that returns to service start free, and not at the bound to which its zones' prices point.</summary>
    public void ReleaseLinesThatAreOut()
    {
        Span<Lanes> z = Z.Blocks(), lower = program.Lower.Blocks(), upper = program.Upper.Blocks();
        for (int i = 0; i < program.Variables.StepsStart / Lanes.Count; i++)
            z[i] = Lanes.Select(Lanes.Equal(lower[i], upper[i]), lower[i], z[i]);
    }

    /// <summary>Steps from the point that was last evaluated and measured.</summary>
    /// <param name="tolerance">The error of a row that is small enough.</param>
    public void Step(double tolerance)
    {
        // Rounding alone can look like a ray, and following that one would throw the prices far off.
        double rounding = Math.Max(tolerance, RowRounding * point.Size);
        bool mayFollowRay = IsOnRay && point.PrimalError > rounding && point.PrimalError > _lastPrimalError / 2;
        _lastPrimalError = point.PrimalError;
        bool needsRepricing = !_isCentred && Centre();
        FindResiduals();
        double delta = RegularizationProduct / _relativeProximal / _scales.Slope;
        system.Factor(_conductance, new Regularization(delta, delta, _scales.Slope));
        IsOnRay = false;
        if (needsRepricing && _repricings < MostRepricings)
        {
            Reprice();
            return;
        }

        system.Solve(_residual, primalShare: 1);
        double curvature = FindStep(), regularization = system.RegularizedSquare, slope = curvature + regularization;
        bool isRay = mayFollowRay && regularization > curvature;
        double longest = isRay ? Math.Min(slope / curvature, LongestRay * _scales.Price / system.LargestPriceStep) : 1;
        double length = slope > 0 ? _search.Search(Z, _step, Proximal, slope, Math.Max(1, longest)) : 1;
        Advance(length);
        HasSettled = !_search.HasCrossings;
        IsOnRay = HasSettled && regularization > curvature;
        _isCentred = !HasSettled;
        if (HasSettled)
            _relativeProximal = Math.Max(_relativeProximal * ProximalFall, _leastProximal);
    }

    // Makes the point the centre, and finds z there. A variable goes to its response if it is held, or smooth, or can jump to its
    // other bound. One that is marginal stays, and the prices must come to it. Returns whether they have far to come.
    private bool Centre()
    {
        Span<Lanes> x = program.BlocksOf(point.X), z = Z.Blocks(), centre = _centre.Blocks();
        Span<Lanes> reduced = point.ReducedCost.Blocks();
        Span<Lanes> lower = program.Lower.Blocks(), upper = program.Upper.Blocks(), curvature = program.Curvature.Blocks();
        Span<Lanes> angleWeights = program.AngleWeights.Blocks();
        double proximal = Proximal, largeCost = LargeMove * _scales.Quantity * proximal;
        uint moved = 0, stayed = 0;
        for (int i = 0; i < x.Length; i++)
        {
            Lanes response = x[i] - (reduced[i] / (curvature[i] + proximal)), clamped = Lanes.Clamp(response, lower[i], upper[i]);
            Lanes isLarge = Lanes.GreaterThan(Lanes.Abs(reduced[i]), new Lanes(largeCost));
            Lanes isSmooth = Lanes.GreaterThan(curvature[i], new Lanes(SmoothCurvature * proximal));
            Lanes mayJump = Lanes.Equal(x[i], lower[i]) | Lanes.Equal(x[i], upper[i]);

            // Marginal variables that no prices can please at once must give way too. Flows that tie angles follow the others.
            if (_repricings > 0)
                mayJump |= Lanes.Equal(i < angleWeights.Length ? angleWeights[i] : default, default);
            Lanes isStopped = Lanes.GreaterThan(Lanes.Abs(response - clamped), default);
            isStopped &= Lanes.GreaterThan(new Lanes(LongestJump * _scales.Quantity), Lanes.Abs(clamped - x[i]));
            Lanes responds = Lanes.Equal(clamped, x[i]) | (isLarge & (isSmooth | (mayJump & isStopped)));
            centre[i] = x[i];
            z[i] = Lanes.Select(responds, response, x[i]);
            x[i] = Lanes.Select(responds, clamped, x[i]);
            moved |= Lanes.GreaterThan(Lanes.Abs(x[i] - centre[i]), default).Bits;
            stayed |= isLarge.Bits & ~responds.Bits;
        }

        if (moved != 0)
            point.Evaluate();
        return stayed != 0 || point.NodalError > largeCost;
    }

    // Writes r, and g.
    private void FindResiduals()
    {
        Span<Lanes> x = program.BlocksOf(point.X), z = Z.Blocks(), centre = _centre.Blocks();
        Span<Lanes> reduced = point.ReducedCost.Blocks();
        Span<Lanes> lower = program.Lower.Blocks(), upper = program.Upper.Blocks(), curvature = program.Curvature.Blocks();
        Span<Lanes> residual = _residual.Blocks(), conductance = _conductance.Blocks();
        double proximal = Proximal;
        for (int i = 0; i < x.Length; i++)
        {
            Lanes stiffness = curvature[i] + proximal, isFree = Lanes.Equal(x[i], z[i]) & Lanes.GreaterThan(upper[i], lower[i]);
            residual[i] = reduced[i] + ((x[i] - centre[i]) * proximal) - (stiffness * (x[i] - z[i]));
            conductance[i] = isFree & (new Lanes(1) / stiffness);
        }
    }

    // Moves the prices alone, to where they fit the free variables best.
    private void Reprice()
    {
        system.Solve(_residual, primalShare: 0);
        HasSettled = false;
        point.AdvanceRows(system, multiplierLength: 1, angleLength: 0);
        _repricings++;
    }

    // Writes dz, and returns Σ d·dx², the curvature that the free variables give the dual function along the step.
    private double FindStep()
    {
        Span<Lanes> dz = program.BlocksOf(_step), dx = system.Step.Blocks(), gain = system.GainStep.Blocks();
        Span<Lanes> curvature = program.Curvature.Blocks(), conductance = _conductance.Blocks();
        double proximal = Proximal;
        Lanes sum = default;
        for (int i = 0; i < dz.Length; i++)
        {
            Lanes stiffness = curvature[i] + proximal;
            dz[i] = Lanes.Select(Lanes.GreaterThan(conductance[i], default), dx[i], gain[i] / stiffness);
            sum = Lanes.MultiplyAdd(stiffness * dx[i], dx[i], sum);
        }

        return sum.Sum();
    }

    private void Advance(double length)
    {
        int count = program.Blocks * Lanes.Count;
        Vectors.AddScaled(Z.Slice(0, count), length, _step.Slice(0, count), Z.Slice(0, count));
        FollowResponses();
        point.AdvanceRows(system, length, length);
    }

    private void FollowResponses()
    {
        Span<Lanes> x = program.BlocksOf(point.X), z = Z.Blocks(), lower = program.Lower.Blocks(), upper = program.Upper.Blocks();
        for (int i = 0; i < x.Length; i++)
            x[i] = Lanes.Clamp(z[i], lower[i], upper[i]);
    }
}
