using ViRealtime.Memory;

namespace ViRealtime.Markets;

/// <summary>
/// The warm start: a Josephy–Newton step, which linearizes F and solves the linear complementarity problem that results. It does
/// so by parametric active-set pivoting from the last answer, so a small update costs few pivots.
/// </summary>
/// <remarks>
/// <para>
/// After an update the point x₀ misses F = z, where z is the multipliers of the <see cref="ActiveSet"/>, by r = z₀ − F(x₀). The
/// step follows the solutions of this <see cref="Homotopy"/> as t goes from 0 to 1:
/// </para>
/// <code>
/// F(x₀) + J·(x − x₀) = z − (1 − t)·r
/// </code>
/// <para>
/// The path is piecewise linear. Each piece costs one solve of the <see cref="SchurSystem"/>, and ends in a pivot: a free unknown
/// reaches a bound and is held, or a multiplier reaches zero and its unknown is freed. It is the kind of path that the PATH
/// solver follows (Dirkse and Ferris 1995). Here, though, t never decreases and there is no search along the path: if steps fail,
/// <see cref="StructuredSolver"/> starts cold.
/// </para>
/// </remarks>
internal sealed class ActiveSetNewton
{
    // With more crossings than this ahead, a block pivot is tried. It saves a system for each, but leaves the step inexact.
    // A working set makes single pivots so cheap that it takes up to the square root of the number of units.
    private const int MostSinglePivots = 40;

    // Choosing a working set costs about two pivots, so it waits until more than this many are made or in sight.
    private const int MostPivotsWithoutWorkingSet = 2;

    // A curved cost keeps its tangent while |F| is at most this fraction of c′(q)·q. Tangents converge faster near the answer,
    // and secants are safer far from it.
    private const double TangentRange = 0.5;

    // Keeps the far end of a secant finite for a unit with no capacity limit.
    private const double HugeOutput = 1e30;

    private readonly MarketData _data;
    private readonly Conditions _conditions;
    private readonly ActiveSet _active;
    private readonly Homotopy _path;
    private readonly WorkingSet? _workingSet;

    public ActiveSetNewton(BufferPool pool, MarketData data, Conditions conditions, SchurSystem system, ActiveSet active)
    {
        _data = data;
        _conditions = conditions;
        _active = active;
        _path = new Homotopy(pool, data, conditions, system, active);
        _workingSet = WorkingSet.Pays(data.Layout) ? new WorkingSet(pool, data, conditions, system, active, _path) : null;
    }

    /// <summary>Whether the last step gave up without moving, as too many pivots were in sight.</summary>
    public bool HasTooFarToGo { get; private set; }

    /// <summary>Moves the point to the equilibrium of the market as linearized at its last evaluation.</summary>
    /// <param name="tolerance">The residual that is sought.</param>
    /// <param name="mostPivots">The most pivots to make, apart from the cheap ones of a <see cref="WorkingSet"/>.</param>
    /// <param name="allowBlockPivot">
    /// Whether, if many unknowns would cross their bounds, the path may run past those units that respond smoothly to the price,
    /// and pivot them together at its end. In a large market each matters little, and the next step corrects for them all.
    /// </param>
    /// <returns>False if it needs too many pivots, or a system is singular.</returns>
    public bool Step(double tolerance, int mostPivots, bool allowBlockPivot)
    {
        if (_conditions.HasCurvedCosts)
            UseSecants();
        _path.Begin(tolerance);
        HasTooFarToGo = false;
        WorkingSet? workingSet = _workingSet;
        for (int pivots = 0; pivots <= mostPivots && _path.Remaining > 0; pivots++)
        {
            if (!_path.FindDirection())
                return false;
            int crossings = _path.RatioTest();
            double mostSinglePivots = workingSet is null ? MostSinglePivots : Math.Sqrt(_data.Layout.Units);
            if (allowBlockPivot && !_path.DefersSmoothUnits && crossings > mostSinglePivots)
            {
                _path.DefersSmoothUnits = true;
                crossings = _path.RatioTest();
            }

            // One pivot can stop a zone's price, and so spare all its other crossings. So no more count than there are zones.
            bool isFirstWarmPiece = allowBlockPivot && pivots == 0;
            HasTooFarToGo = isFirstWarmPiece && workingSet is null && Math.Min(crossings, _data.Layout.Zones) > MostSinglePivots;
            if (HasTooFarToGo)
                return false;
            _path.Advance(_path.Length);
            _path.EndPiece();
            bool hasFarToGo = _path.Remaining > 0 && pivots + crossings > MostPivotsWithoutWorkingSet;
            if (hasFarToGo && workingSet?.TryFollow() == false)
                workingSet = null;
        }

        if (_path.Remaining > 0)
            return false;
        if (_path.DefersSmoothUnits)
            _active.PivotCrossedUnits(_path.Slack);
        return true;
    }

    // Far from where a curved cost meets the marginal revenue, its tangent misleads: at zero output it is flat or vertical. So
    // c′ is replaced by the slope of the secant to the output at which the unit's F would be zero, were all else to stay.
    private void UseSecants()
    {
        Span<double> slope = _data.CostSlope, power = _data.CostPower, upper = _data.Upper;
        for (int unit = 0; unit < _data.Layout.Units; unit++)
        {
            double output = _conditions.X[unit], f = _conditions.F[unit], tangentRise = _conditions.CostDerivative[unit] * output;
            if (Math.Abs(f) <= TangentRange * tangentRise || power[unit] == 1 || slope[unit] == 0 || output < 0)
                continue;

            // The rising part of the marginal cost, slope·q^power: as it is, and as it would have to be.
            double rise = tangentRise / power[unit], wantedRise = rise - f;
            if (!(wantedRise > 0))
                continue;
            double target = Math.Pow(wantedRise / slope[unit], 1 / power[unit]);
            target = Math.Min(Math.Max(target, Conditions.TinyOutput), Math.Min(upper[unit], HugeOutput));
            if (target == output)
                continue;
            double secant = ((slope[unit] * Math.Pow(target, power[unit])) - rise) / (target - output);
            _conditions.CostDerivative[unit] = Math.Max(0, secant);
        }
    }
}
