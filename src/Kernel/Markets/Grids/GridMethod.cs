using ViRealtime.Memory;

namespace ViRealtime.Markets.Grids;

/// <summary>Solves a grid market as its <see cref="GridProgram"/>, and reads the market's values off the optimum.</summary>
internal sealed class GridMethod : IMarketMethod
{
    private readonly BufferPool _pool = new();
    private readonly MarketLayout _layout;
    private readonly GridProgram _program;
    private readonly GridPoint _point;
    private readonly GridSolver _solver;

    /// <exception cref="ArgumentException">The market's factor would be too large.</exception>
    public GridMethod(MarketData data)
    {
        _layout = data.Layout;
        _program = new GridProgram(_pool, data);
        _point = new GridPoint(_program);
        _solver = new GridSolver(_pool, _program, _point);
    }

    public Obstacle? Obstacle => _solver.Obstacle;

    public long PooledBytes => _pool.ReservedBytes;

    public long SystemsSolved => _solver.SystemsSolved;

    private GridVariables Variables => _program.Variables;

    public void NoteUpdate(ReadOnlySpan<MarketChange> changes)
    {
        ProgramParts parts = ProgramParts.None;
        foreach (ref readonly MarketChange change in changes)
            parts |= ProgramDependencies.PartsOf(change.Field);
        _solver.NoteUpdate(parts);
    }

    public SolveResult Solve(in SolveOptions options, CancellationToken cancellation) =>
        _solver.Solve(new SolveLoop(options, ViSolver.DefaultTolerance, int.MaxValue, cancellation));

    public double Read(MarketValue value, int row, int period) => value switch
    {
        MarketValue.Price => Obstacle is not null ? double.NaN : _point.Y[2 * _program.Rows.Zone(row, period)],
        MarketValue.Angle => _point.Y[(2 * _program.Rows.Zone(row, period)) + 1],
        MarketValue.Consumption => Consumption(row, period),
        MarketValue.Shed => Shed(row, period),
        MarketValue.Output => Variables.OutputAt(_point.X, _layout.PositionOf[row], period),
        MarketValue.Flow => _point.X[Variables.Flow(row, period)],
        MarketValue.LineShadowPrice => LineShadowPrice(row, period),
        MarketValue.ShadowPrice => Math.Max(0, -HoldingCost(Variables.Usage(row, period))) / _program.LimitScales[row],
        MarketValue.Charge => _point.X[Variables.Charge(row, period)],
        MarketValue.Discharge => _point.X[Variables.Discharge(row, period)],
        MarketValue.Level => _point.X[Variables.Level(row, period)],
    };

    public void Dispose() => _pool.Dispose();

    private double Consumption(int zone, int period) => _layout.Curves[zone] == Curve.Fixed
        ? _program.Right[2 * _program.Rows.Zone(zone, period)] - Shed(zone, period)
        : _point.X[Variables.Consumption(zone, period)];

    private double Shed(int zone, int period)
    {
        if (_layout.Curves[zone] != Curve.Fixed)
            return 0;
        double shed = Variables.HasShedding ? _point.X[Variables.Shed(zone, period)] : 0;
        return shed - (Variables.HasSpilling ? _point.X[Variables.Spill(zone, period)] : 0);
    }

    private double LineShadowPrice(int line, int period) =>
        _program.Data.Column(_program.Data.Places.Outage)[line] != 0 ? 0 : 0 - HoldingCost(Variables.Flow(line, period));

    // Of a reduced cost and the distance to the bound that it points to, the smaller is only rounding.
    private double HoldingCost(int variable)
    {
        double x = _point.X[variable], reduced = _point.ReducedCost[variable];
        double distance = reduced > 0 ? x - _program.Lower[variable] : _program.Upper[variable] - x;
        return distance < Math.Abs(reduced) ? reduced : 0;
    }
}
