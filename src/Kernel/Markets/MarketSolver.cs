using ViRealtime.Markets.Grids;
using ViRealtime.Methods;

namespace ViRealtime.Markets;

/// <summary>
/// Keeps a market's equilibrium current. A solve's error is the natural residual over outputs, flows and shadow prices, or
/// <see cref="double.MaxValue"/> at a point where an isoelastic zone has no price.
/// </summary>
/// <remarks>
/// The firms' KKT conditions, with those of the lines and limits, form a mixed complementarity problem. The first solve uses an
/// interior-point method, and later ones take Newton steps from the last answer. In a market with a grid, periods, fixed demand,
/// regions, offers, ramps or stores, the error also covers every balance, and each flow against its angles.
/// </remarks>
public sealed class MarketSolver : ISolver, IUpdatable<MarketChange>
{
    private readonly UseGuard _guard;
    private readonly IMarketMethod _method;

    // Whether the last solve converged, and no update has followed.
    private bool _isAtEquilibrium;

    /// <summary>Prepares a market for solving. Its data is copied.</summary>
    /// <param name="market">The market.</param>
    /// <param name="method">
    /// A general method. By default, and for <see cref="Auto"/>, the market's own is used, which is far faster. No other takes a
    /// market with a grid, periods, fixed demand, regions, offers, ramps or stores.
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
        Guard.That(
            data.Layout.IsZonal || method is null or Auto,
            "only auto takes a market with a grid, periods, fixed demand, regions, offers, ramps or stores");
        _method = data.Layout.IsZonal ? new ZonalMethod(data, method) : new GridMethod(data);
    }

    /// <summary>Why the last solve was <see cref="SolveStatus.Infeasible"/>; null if it was not.</summary>
    public Obstacle? Obstacle => _method.Obstacle;

    /// <inheritdoc/>
    public long PooledBytes => _method.PooledBytes;

    internal MarketData Data { get; }

    /// <inheritdoc cref="IMarketMethod.SystemsSolved"/>
    internal long SystemsSolved => _method.SystemsSolved;

    /// <inheritdoc/>
    public bool TryUpdate(ReadOnlySpan<MarketChange> changes, out Refusal refusal)
    {
        using UseGuard.Use use = _guard.Change();
        if (!Data.TryUpdate(changes, out refusal))
            return false;
        _method.NoteUpdate(changes);
        _isAtEquilibrium = false;
        return true;
    }

    /// <inheritdoc/>
    public SolveResult Solve(in SolveOptions options = default, CancellationToken cancellation = default)
    {
        using UseGuard.Use use = _guard.Change();
        SolveOptions absolute = options.RelativeTolerance is null ? options : WithToleranceInForce(options);
        SolveResult result = _method.Solve(absolute, cancellation);
        _isAtEquilibrium = result.Converged;
        return result;
    }

    /// <summary>A value of the last solve. The methods that are named after one read the first period.</summary>
    /// <param name="value">Which value, and so which table.</param>
    /// <param name="row">The position of the zone, unit, line, limit or store.</param>
    /// <param name="period">The period, from 0.</param>
    public double Read(MarketValue value, int row, int period = 0)
    {
        using UseGuard.Use use = _guard.Peek();
        MarketValues.Check(Data.Layout, value, row, period);
        return _method.Read(value, row, period);
    }

    /// <summary>
    /// A zone's price in the last solve. It is NaN if a grid market has no equilibrium, or if the zone is isoelastic and a failed
    /// solve left it without one.
    /// </summary>
    public double Price(int zone) => Read(MarketValue.Price, zone);

    /// <summary>A zone's output plus its net imports.</summary>
    public double Consumption(int zone) => Read(MarketValue.Consumption, zone);

    /// <summary>A unit's output. Where costs tie, other outputs may be an equilibrium too.</summary>
    public double Output(int unit) => Read(MarketValue.Output, unit);

    /// <summary>A line's flow. In a loop of lines, other flows may be an equilibrium too.</summary>
    public double Flow(int line) => Read(MarketValue.Flow, line);

    /// <summary>A limit's shadow price.</summary>
    public double ShadowPrice(int limit) => Read(MarketValue.ShadowPrice, limit);

    /// <summary>Copies the last solve's answer, from which any thread can work out profits, concentration and markups.</summary>
    public MarketReport Report()
    {
        using UseGuard.Use use = _guard.Read();
        return new MarketReport(Data.Snapshot(), new MarketValues(Data.Layout, _method), _isAtEquilibrium);
    }

    /// <inheritdoc/>
    public void Dispose()
    {
        if (_guard.Close())
            _method.Dispose();
    }

    /// <summary>The general methods that can take a market.</summary>
    internal static IReadOnlyList<Method> Fitting(MarketData data) =>
        data.Layout.IsZonal ? GeneralSolver.Fitting(data) : [new Auto()];

    // The scale is about the residual when nothing is produced. An isoelastic curve has no price there, so each zone has the
    // price that it was given: its intercept, or the one that its curve goes through. A fixed demand is all unmet.
    private SolveOptions WithToleranceInForce(in SolveOptions options)
    {
        double scale = 0;
        for (int zone = 0; zone < Data.Layout.Zones; zone++)
            scale = Math.Max(scale, Data.Layout.Curves[zone] == Curve.Fixed ? Math.Abs(Data.Demand(zone).First) : 0);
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
}
