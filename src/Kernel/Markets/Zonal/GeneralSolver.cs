using ViRealtime.Methods;
using ViRealtime.Sets;

namespace ViRealtime.Markets;

/// <summary>Solves the <see cref="Conditions"/> by a general method, which sees only an operator on a box.</summary>
internal sealed class GeneralSolver : IDisposable
{
    // A method that needs a bounded set gets premiums of up to this multiple of the highest price that the data names.
    private const double PremiumHeadroom = 2;

    private readonly MarketData _data;
    private readonly ZoneGraph _graph;
    private readonly Conditions _conditions;
    private readonly Diagnosis _diagnosis;
    private readonly Choice _choice;
    private readonly ViSolver _solver;

    /// <exception cref="ArgumentException">The method does not fit.</exception>
    public GeneralSolver(
        MarketData data, ZoneGraph graph, Conditions conditions, Diagnosis diagnosis, Choice choice, Method method)
    {
        _data = data;
        _graph = graph;
        _conditions = conditions;
        _diagnosis = diagnosis;
        _choice = choice;
        _solver = new ViSolver(conditions, BoundsWithoutPremiums(data), method);
        data.InfiniteBoundFault = method.BoundFaults.Infinite;
    }

    /// <summary>Why the last solve found no equilibrium; null if it found no such reason.</summary>
    public Obstacle? Obstacle { get; private set; }

    public long PooledBytes => _solver.PooledBytes;

    /// <summary>The box by which a method's fit is judged. Each solve then gives the premiums the room that they need.</summary>
    public static Box BoundsWithoutPremiums(MarketData data)
    {
        double[] upper = [.. data.Upper[..data.Layout.Size]];
        upper.AsSpan(data.Layout.FirstPremium).Clear();
        return new Box(data.Lower[..data.Layout.Size], upper);
    }

    public SolveResult Solve(in SolveOptions options, CancellationToken cancellation)
    {
        SetBounds();

        // If the data shows that there is no equilibrium, the point is only measured.
        Obstacle = _diagnosis.FromData();
        SolveResult result = _solver.Solve(Obstacle is null ? options : options with { MaxIterations = 0 }, cancellation);
        _solver.Solution.CopyTo(_conditions.X);
        _conditions.EvaluateOnCurves();
        if (!result.Converged)
            Obstacle ??= _diagnosis.FromShadowPrices(_conditions);
        if (Obstacle is not null)
            return result with { Status = SolveStatus.Infeasible };
        return result.Converged ? Finish(result, options.Tolerance ?? ViSolver.DefaultTolerance) : result;
    }

    public void Dispose() => _solver.Dispose();

    private SolveResult Finish(SolveResult result, double tolerance)
    {
        // The method takes a premium at its ceiling for an answer, though the zone then consumes less than nothing.
        double residual = _conditions.Residual();
        if (residual > tolerance)
            return result with { Status = SolveStatus.Stalled, Error = residual };
        if (!_choice.Make(tolerance))
            return result;
        _conditions.EvaluateOnCurves();
        residual = _conditions.Residual();
        if (residual <= tolerance)
            return result with { Error = residual };

        // The choice has cost more accuracy than there was to spare.
        _solver.Solution.CopyTo(_conditions.X);
        _conditions.EvaluateOnCurves();
        return result;
    }

    private void SetBounds()
    {
        var box = (Box)_solver.Problem.Set;
        MarketLayout layout = _data.Layout;
        _data.Lower[..box.Dimension].CopyTo(box.Lower);
        _data.Upper[..box.Dimension].CopyTo(box.Upper);
        double ceiling = _data.InfiniteBoundFault is null ? double.PositiveInfinity : PremiumHeadroom * HighestPrice();
        for (int zone = 0; zone < layout.Zones; zone++)
            box.Upper[layout.FirstPremium + zone] = _graph.NeedsPremium(_data, zone) ? ceiling : 0;
    }

    // The largest magnitude of a curve's price at no consumption, and of a marginal cost plus a markup, within finite bounds.
    private double HighestPrice()
    {
        MarketLayout layout = _data.Layout;
        double highest = 0;
        for (int zone = 0; zone < layout.Zones; zone++)
            highest = Math.Max(highest, Math.Abs(Line(zone).Intercept));
        for (int index = 0; index < layout.Groups.Length; index++)
        {
            Group group = layout.Groups[index];
            double exposure = Math.Abs(_data.Contract(index)), cost = 0;
            for (int unit = group.Start; unit < group.End; unit++)
            {
                double most = Math.Max(0, _data.Upper[unit]);
                exposure += most;
                cost = Math.Max(cost, _data.Cost[unit] + (_data.CostSlope[unit] * Math.Pow(most, _data.CostPower[unit])));
            }

            highest = Math.Max(highest, cost + (_data.Conduct(group.Firm) * Line(group.Zone).Slope * exposure));
        }

        return highest;
    }

    // For an isoelastic curve, the tangent at its reference point.
    private (double Intercept, double Slope) Line(int zone)
    {
        (double first, double second, double elasticity) = _data.Demand(zone);
        bool hasIntercept = _data.Layout.Curves[zone] == Curve.Linear;
        return hasIntercept ? (first, second) : (second + (second / elasticity), second / (elasticity * first));
    }
}
