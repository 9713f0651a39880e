using ViRealtime.Memory;
using ViRealtime.Methods;
using ViRealtime.Sets;

namespace ViRealtime.Markets;

/// <summary>
/// Keeps a market's equilibrium current. A solve's error is the natural residual over outputs, flows and shadow prices, or
/// <see cref="double.MaxValue"/> at a point where an isoelastic zone has no price.
/// </summary>
/// <remarks>
/// The firms' KKT conditions, with those of the lines and limits, form a mixed complementarity problem. The first solve uses an
/// interior-point method, and later ones take active-set Newton steps from the last answer.
/// </remarks>
public sealed class MarketSolver : ISolver, IUpdatable<MarketChange>
{
    private readonly BufferPool _pool = new();
    private readonly UseGuard _guard;
    private readonly Conditions _conditions;
    private readonly Diagnosis _diagnosis;

    // Exactly one of these is set: the market's own method, or a general one that sees only an operator on a box.
    private readonly StructuredSolver? _structured;
    private readonly ViSolver? _general;

    /// <summary>Prepares a market for solving. Its data is copied.</summary>
    /// <param name="market">The market.</param>
    /// <param name="method">
    /// A general method. By default, and for <see cref="Auto"/>, the market's own is used, which is far faster.
    /// </param>
    /// <exception cref="ArgumentException">The market is invalid or too large, or the method does not fit.</exception>
    public MarketSolver(Market market, Method? method = null)
        : this(new MarketData(market), method)
    {
    }

    internal MarketSolver(MarketData data, Method? method = null)
    {
        Data = data;
        _guard = new UseGuard(this);
        _conditions = new Conditions(_pool, data);
        _diagnosis = new Diagnosis(data);
        if (method is null or Auto)
        {
            _structured = new StructuredSolver(_pool, data, _conditions, _diagnosis);
            return;
        }

        _general = new ViSolver(_conditions, Bounds(data), method);
        data.InfiniteBoundFault = method.BoundFaults.Infinite;
    }

    /// <summary>Why the last solve was <see cref="SolveStatus.Infeasible"/>; null if it was not.</summary>
    public Obstacle? Obstacle { get; private set; }

    /// <inheritdoc/>
    public long PooledBytes => _pool.ReservedBytes + (_general?.PooledBytes ?? 0);

    internal MarketData Data { get; }

    /// <inheritdoc cref="StructuredSolver.SystemsSolved"/>
    internal long SystemsSolved => _structured?.SystemsSolved ?? 0;

    /// <inheritdoc/>
    public bool TryUpdate(ReadOnlySpan<MarketChange> changes, out Refusal refusal)
    {
        using UseGuard.Use use = _guard.Change();
        _structured?.NoteUpdate();
        return Data.TryUpdate(changes, out refusal);
    }

    /// <inheritdoc/>
    public SolveResult Solve(in SolveOptions options = default, CancellationToken cancellation = default)
    {
        using UseGuard.Use use = _guard.Change();
        SolveOptions absolute = options.RelativeTolerance is null ? options : WithToleranceInForce(options);
        if (_structured is null)
            return SolveGenerally(absolute, cancellation);

        SolveResult result = _structured.Solve(new SolveLoop(absolute, ViSolver.DefaultTolerance, int.MaxValue, cancellation));
        Obstacle = _structured.Obstacle;
        return result;
    }

    /// <summary>A zone's price in the last solve; NaN if it is isoelastic and a failed solve left it without one.</summary>
    public double Price(int zone) => PriceOf(zone, Zone(zone));

    /// <summary>A zone's output plus its net imports.</summary>
    public double Consumption(int zone) => Zone(zone).Consumption;

    /// <summary>A unit's output. Where costs tie, other outputs may be an equilibrium too.</summary>
    public double Output(int unit) => Unknown(Data.Layout.PositionOf[Checked(unit, Data.Layout.Units)]);

    /// <summary>A line's flow. In a loop of lines, other flows may be an equilibrium too.</summary>
    public double Flow(int line) => Unknown(Data.Layout.Units + Checked(line, Data.Layout.Lines));

    /// <summary>A limit's shadow price.</summary>
    public double ShadowPrice(int limit) => Unknown(Data.Layout.FirstLimit + Checked(limit, Data.Layout.Limits));

    /// <summary>Copies the last solve's answer, from which any thread can work out profits, concentration and markups.</summary>
    public MarketReport Report()
    {
        using UseGuard.Use use = _guard.Read();
        var zones = new (double, double)[Data.Layout.Zones];
        double[] x = _conditions.X.Span.ToArray();
        for (int zone = 0; zone < zones.Length; zone++)
            zones[zone] = (PriceOf(zone, _conditions.Zones[zone]), _conditions.Zones[zone].Consumption);
        return new MarketReport(Data.Snapshot(), x, zones);
    }

    /// <inheritdoc/>
    public void Dispose()
    {
        if (!_guard.Close())
            return;
        _general?.Dispose();
        _pool.Dispose();
    }

    /// <summary>The general methods that can take a market.</summary>
    internal static IReadOnlyList<Method> Fitting(MarketData data)
    {
        using var pool = new BufferPool();
        return data.Layout.Size == 0 ? [new Auto()] : Method.Fitting(new Conditions(pool, data), Bounds(data));
    }

    private static int Checked(int row, int count)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)row, (uint)count, nameof(row));
        return row;
    }

    private static Box Bounds(MarketData data) => new(data.Lower[..data.Layout.Size], data.Upper[..data.Layout.Size]);

    // The scale is about the residual when nothing is produced. An isoelastic curve has no price there, so each zone has the
    // price that it was given: its intercept, or the one that its curve goes through.
    private SolveOptions WithToleranceInForce(in SolveOptions options)
    {
        double scale = 0;
        foreach (Group group in Data.Layout.Groups)
        {
            (double intercept, double through, _) = Data.Demand(group.Zone);
            double price = Data.Layout.Curves[group.Zone] == Curve.Linear ? intercept : through;
            for (int unit = group.Start; unit < group.End; unit++)
                scale = Math.Max(scale, Math.Min(Data.Upper[unit] - Data.Lower[unit], price - Data.Cost[unit]));
        }

        double tolerance = Math.Max(options.Tolerance ?? ViSolver.DefaultTolerance, options.RelativeTolerance!.Value * scale);
        return options with { Tolerance = tolerance, RelativeTolerance = null };
    }

    private SolveResult SolveGenerally(in SolveOptions options, CancellationToken cancellation)
    {
        var box = (Box)_general!.Problem.Set;
        Data.Lower[..box.Dimension].CopyTo(box.Lower);
        Data.Upper[..box.Dimension].CopyTo(box.Upper);

        // If the data shows that there is no equilibrium, the point is only measured.
        Obstacle? obstacle = _diagnosis.FromData();
        SolveResult result = _general.Solve(obstacle is null ? options : options with { MaxIterations = 0 }, cancellation);
        _general.Solution.CopyTo(_conditions.X);
        _conditions.Evaluate(allowedFall: double.PositiveInfinity);
        Obstacle = obstacle ?? (result.Converged ? null : _diagnosis.FromShadowPrices(_conditions.X));
        return Obstacle is null ? result : result with { Status = SolveStatus.Infeasible };
    }

    // A price that was read off an isoelastic curve's tangent is no true price.
    private double PriceOf(int zone, in ZoneState state) =>
        state.TangentPoint == state.Consumption || Data.Layout.Curves[zone] != Curve.Isoelastic ? state.Price : double.NaN;

    private ZoneState Zone(int zone)
    {
        using UseGuard.Use use = _guard.Peek();
        return _conditions.Zones[Checked(zone, Data.Layout.Zones)];
    }

    private double Unknown(int index)
    {
        using UseGuard.Use use = _guard.Peek();
        return _conditions.X[index];
    }
}
