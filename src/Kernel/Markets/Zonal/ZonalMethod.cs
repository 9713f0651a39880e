using ViRealtime.Memory;
using ViRealtime.Methods;

namespace ViRealtime.Markets;

/// <summary>Solves a zonal market as the complementarity problem that <see cref="Conditions"/> states.</summary>
internal sealed class ZonalMethod : IMarketMethod
{
    private readonly BufferPool _pool = new();
    private readonly MarketData _data;
    private readonly Conditions _conditions;

    // Exactly one of these is set: the market's own method, or a general one that sees only an operator on a box.
    private readonly StructuredSolver? _structured;
    private readonly GeneralSolver? _general;

    /// <exception cref="ArgumentException">The method does not fit, or the market is too large.</exception>
    public ZonalMethod(MarketData data, Method? method)
    {
        _data = data;
        var graph = new ZoneGraph(data.Layout);
        _conditions = new Conditions(_pool, data, graph);
        var diagnosis = new Diagnosis(data, graph);
        var choice = new Choice(_pool, data, _conditions, graph);
        if (method is null or Auto)
            _structured = new StructuredSolver(_pool, data, graph, _conditions, diagnosis, choice);
        else
            _general = new GeneralSolver(_pool, data, graph, _conditions, diagnosis, choice, method);
    }

    public Obstacle? Obstacle => _structured?.Obstacle ?? _general?.Obstacle;

    public long PooledBytes => _pool.ReservedBytes + (_general?.PooledBytes ?? 0);

    public long SystemsSolved => _structured?.SystemsSolved ?? 0;

    public void NoteUpdate(ReadOnlySpan<MarketChange> changes)
    {
        _structured?.NoteUpdate();
        _general?.NoteUpdate();
    }

    public SolveResult Solve(in SolveOptions options, CancellationToken cancellation) =>
        _structured?.Solve(new SolveLoop(options, ViSolver.DefaultTolerance, int.MaxValue, cancellation))
        ?? _general!.Solve(options, cancellation);

    public double Read(MarketValue value, int row, int period) => value switch
    {
        MarketValue.Price => PriceOf(_conditions.Zones[row]),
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

    // A price that was read off an isoelastic curve's tangent is no true price.
    private static double PriceOf(in ZoneState zone) => zone.IsOnTangent ? double.NaN : zone.Price;

    private double LineShadowPrice(int line)
    {
        int unknown = _data.Layout.Units + line;
        bool isFull = _conditions.X[unknown] <= _data.Lower[unknown] || _conditions.X[unknown] >= _data.Upper[unknown];
        return isFull && _data.Column(_data.Places.Outage)[line] == 0 ? 0 - _conditions.F[unknown] : 0;
    }
}
