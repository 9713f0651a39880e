using ViRealtime.Memory;
using ViRealtime.Methods;
using ViRealtime.Sets;

namespace ViRealtime.Markets;

/// <summary>
/// Keeps a market's equilibrium current. A solve's error is the natural residual over outputs, flows and shadow prices, or
/// <see cref="double.MaxValue"/> at a point where an isoelastic zone has no price.
/// </summary>
public sealed class MarketSolver : ISolver, IUpdatable<MarketChange>
{
    private readonly BufferPool _pool = new();
    private readonly Conditions _at;
    private readonly Diagnosis _diagnosis;
    private readonly StructuredSolver? _structured;
    private readonly ViSolver? _general;

    /// <summary>Prepares a market for solving. Its data is copied.</summary>
    /// <param name="market">The market.</param>
    /// <param name="method">A general method. By default, and for <see cref="Auto"/>, the market's own is used, which is far faster.</param>
    /// <exception cref="ArgumentException">The market is invalid or too large, or the method does not fit.</exception>
    public MarketSolver(Market market, Method? method = null)
        : this(new MarketData(market), method)
    {
    }

    internal MarketSolver(MarketData data, Method? method = null)
    {
        (Data, _at, _diagnosis) = (data, new Conditions(_pool, data), new Diagnosis(data));
        if (method is null or Auto)
        {
            _structured = new StructuredSolver(_pool, data, _at, _diagnosis);
            return;
        }

        _general = new ViSolver(_at, Bounds(data), method);
        data.InfiniteBoundFault = method.BoundFaults.Infinite;
    }

    /// <summary>Why the last solve was <see cref="SolveStatus.Infeasible"/>; null if it was not.</summary>
    public Obstacle? Obstacle { get; private set; }

    /// <inheritdoc/>
    public long PooledBytes => _pool.ReservedBytes + (_general?.PooledBytes ?? 0);

    internal MarketData Data { get; }

    /// <inheritdoc/>
    public bool TryUpdate(ReadOnlySpan<MarketChange> changes, out Refusal refusal)
    {
        _structured?.NoteUpdate();
        return Data.TryUpdate(changes, out refusal);
    }

    /// <inheritdoc/>
    public SolveResult Solve(in SolveOptions options = default, CancellationToken cancellation = default)
    {
        ObjectDisposedException.ThrowIf(_pool.IsDisposed, this);
        Obstacle? obstacle = null;
        SolveResult result = _structured?.Solve(options, new TimeBudget(options.Deadline, cancellation), out obstacle)
            ?? SolveGenerally(options, cancellation, out obstacle);
        Obstacle = obstacle;
        return result;
    }

    /// <summary>A zone's price in the last solve; NaN if it is isoelastic and a failed solve left it without one.</summary>
    public double Price(int zone) => Zone(zone) is var state && (state.Anchor == state.Consumption || Data.Layout.Curves[zone] != Curve.Isoelastic)
        ? state.Price
        : double.NaN;

    /// <summary>A zone's output plus its net imports.</summary>
    public double Consumption(int zone) => Zone(zone).Consumption;

    /// <summary>A unit's output. Where costs tie, other outputs may be an equilibrium too.</summary>
    public double Output(int unit) => Unknown(Data.Layout.PositionOf[Checked(unit, Data.Layout.Units)]);

    /// <summary>A line's flow. In a loop of lines, other flows may be an equilibrium too.</summary>
    public double Flow(int line) => Unknown(Data.Layout.Units + Checked(line, Data.Layout.Lines));

    /// <summary>A limit's shadow price.</summary>
    public double ShadowPrice(int limit) => Unknown(Data.Layout.FirstLimit + Checked(limit, Data.Layout.Limits));

    /// <summary>Copies the last solve's answer, from which any thread can then work out profits, concentration and markups.</summary>
    public MarketReport Report()
    {
        ObjectDisposedException.ThrowIf(_pool.IsDisposed, this);
        var zones = new (double, double)[Data.Layout.Zones];
        double[] x = _at.X.Span.ToArray();
        for (int zone = 0; zone < zones.Length; zone++)
            zones[zone] = (Price(zone), Consumption(zone));
        return new MarketReport(Data.Snapshot(), x, zones);
    }

    /// <inheritdoc/>
    public void Dispose()
    {
        _general?.Dispose();
        _pool.Dispose();
    }

    /// <summary>The general methods that can take a market.</summary>
    internal static IReadOnlyList<Method> Fitting(MarketData data)
    {
        using var pool = new BufferPool();
        return data.Layout.Size == 0 ? [new Auto()] : Method.Fitting(new Conditions(pool, data), Bounds(data));
    }

    private static Box Bounds(MarketData data) => new(data.Lower[..data.Layout.Size], data.Upper[..data.Layout.Size]);

    private SolveResult SolveGenerally(in SolveOptions options, CancellationToken cancellation, out Obstacle? obstacle)
    {
        var box = (Box)_general!.Problem.Set;
        Data.Lower[..box.Dimension].CopyTo(box.Lower);
        Data.Upper[..box.Dimension].CopyTo(box.Upper);
        obstacle = _diagnosis.FromData();
        SolveResult result = _general.Solve(obstacle is null ? options : options with { MaxIterations = 0 }, cancellation);
        _general.Solution.CopyTo(_at.X);
        _at.Evaluate(descent: double.PositiveInfinity);
        obstacle ??= result.Converged ? null : _diagnosis.FromShadowPrices(_at.X);
        return obstacle is null ? result : result with { Status = SolveStatus.Infeasible };
    }

    private ZoneState Zone(int zone)
    {
        ZoneState state = _at.Zones[Checked(zone, Data.Layout.Zones)];
        GC.KeepAlive(this);
        return state;
    }

    private double Unknown(int index)
    {
        double value = _at.X[index];
        GC.KeepAlive(this);
        return value;
    }

    private int Checked(int row, int count)
    {
        ObjectDisposedException.ThrowIf(_pool.IsDisposed, this);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)row, (uint)count, nameof(row));
        return row;
    }
}
