using ViRealtime.Memory;
using ViRealtime.Methods;
using ViRealtime.Sets;

namespace ViRealtime.Markets;

/// <summary>Solves a zonal market as the complementarity problem that <see cref="Conditions"/> states.</summary>
internal sealed class ZonalMethod : IMarketMethod
{
    private readonly BufferPool _pool = new();
    private readonly MarketData _data;
    private readonly Conditions _conditions;
    private readonly Diagnosis _diagnosis;

    // Exactly one of these is set: the market's own method, or a general one that sees only an operator on a box.
    private readonly StructuredSolver? _structured;
    private readonly ViSolver? _general;

    /// <exception cref="ArgumentException">The method does not fit.</exception>
    public ZonalMethod(MarketData data, Method? method)
    {
        _data = data;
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

    public Obstacle? Obstacle { get; private set; }

    public long PooledBytes => _pool.ReservedBytes + (_general?.PooledBytes ?? 0);

    public long SystemsSolved => _structured?.SystemsSolved ?? 0;

    /// <summary>The general methods that can take a market.</summary>
    public static IReadOnlyList<Method> Fitting(MarketData data)
    {
        using var pool = new BufferPool();
        return data.Layout.Size == 0 ? [new Auto()] : Method.Fitting(new Conditions(pool, data), Bounds(data));
    }

    public void NoteUpdate(ReadOnlySpan<MarketChange> changes) => _structured?.NoteUpdate();

    public SolveResult Solve(in SolveOptions options, CancellationToken cancellation)
    {
        if (_structured is null)
            return SolveGenerally(options, cancellation);

        SolveResult result = _structured.Solve(new SolveLoop(options, ViSolver.DefaultTolerance, int.MaxValue, cancellation));
        Obstacle = _structured.Obstacle;
        return result;
    }

    public double Read(MarketValue value, int row, int period) => value switch
    {
        MarketValue.Price => PriceOf(row, _conditions.Zones[row]),
        MarketValue.Consumption => _conditions.Zones[row].Consumption,
        MarketValue.Output => _conditions.X[_data.Layout.PositionOf[row]],
        MarketValue.Flow => _conditions.X[_data.Layout.Units + row],
        MarketValue.LineShadowPrice => LineShadowPrice(row),
        MarketValue.ShadowPrice => _conditions.X[_data.Layout.FirstLimit + row],
        MarketValue.Angle or MarketValue.Shed or MarketValue.Charge or MarketValue.Discharge or MarketValue.Level => 0,
    };

    public void Dispose()
    {
        _general?.Dispose();
        _pool.Dispose();
    }

    private static Box Bounds(MarketData data) => new(data.Lower[..data.Layout.Size], data.Upper[..data.Layout.Size]);

    private SolveResult SolveGenerally(in SolveOptions options, CancellationToken cancellation)
    {
        var box = (Box)_general!.Problem.Set;
        _data.Lower[..box.Dimension].CopyTo(box.Lower);
        _data.Upper[..box.Dimension].CopyTo(box.Upper);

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
        state.TangentPoint == state.Consumption || _data.Layout.Curves[zone] != Curve.Isoelastic ? state.Price : double.NaN;

    private double LineShadowPrice(int line)
    {
        int unknown = _data.Layout.Units + line;
        bool isFull = _conditions.X[unknown] <= _data.Lower[unknown] || _conditions.X[unknown] >= _data.Upper[unknown];
        return isFull && _data.Column(_data.Places.Outage)[line] == 0 ? 0 - _conditions.F[unknown] : 0;
    }
}
