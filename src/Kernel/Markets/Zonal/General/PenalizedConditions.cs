using ViRealtime.Memory;
using ViRealtime.Operators;

namespace ViRealtime.Markets;

/// <summary>
/// The <see cref="Conditions"/> as an operator on the outputs, flows and shadow prices alone. Each premium is not an unknown, but
/// π = max(0, μ − r·D), as in the augmented Lagrangian of D ≥ 0 with the multiplier μ and the weight r.
/// </summary>
/// <remarks>
/// That only steepens a curve near zero consumption, so the operator stays as symmetric and as monotone as it is without
/// premiums, which some methods need. Between solves, <see cref="Revise"/> takes a step of the method of multipliers (Hestenes
/// 1969; Powell 1969). No zone has a penalty until an answer shows that one is needed.
/// </remarks>
internal sealed class PenalizedConditions(BufferPool pool, MarketData data, ZoneGraph graph, Conditions conditions) : IOperator
{
    // A zone's weight grows by this factor whenever its violation falls by less. A heavier weight saves rounds, but makes each
    // harder, so it starts at the curve's own slope.
    private const double Growth = 4;

    // Beyond this multiple of its first weight, the rounding of D would show in the price.
    private const double MostGrowth = 1e6;

    // The first weight where all the curves are flat.
    private const double WeightWithoutSlope = 1;

    private readonly MarketLayout _layout = data.Layout;
    private readonly Buffer<Penalty> _penalties = pool.Rent<Penalty>(data.Layout.Zones);
    private double _weightOfFlatCurve;

    public int Dimension => _layout.FirstPremium;

    /// <summary>F, which is NaN where an isoelastic zone consumes nothing.</summary>
    public void Evaluate(ReadOnlySpan<double> x, Span<double> f)
    {
        MoveTo(x);
        conditions.F.Slice(0, Dimension).CopyTo(f);
    }

    /// <summary>Evaluates the conditions at a point and its premiums.</summary>
    public void MoveTo(ReadOnlySpan<double> x)
    {
        x.CopyTo(conditions.X);
        for (int zone = 0; zone < _layout.Zones; zone++)
        {
            Penalty penalty = _penalties[zone];
            double premium = penalty.Weight > 0 ? penalty.Multiplier - (penalty.Weight * Consumption(zone, x)) : 0;
            conditions.X[_layout.FirstPremium + zone] = Math.Max(0, premium);
        }

        conditions.EvaluateOnCurves();
    }

    /// <summary>Starts on new data, with the lightest weights.</summary>
    /// <param name="keepsPremiums">Whether the last premiums become the multipliers. Otherwise these are zero.</param>
    public void Start(bool keepsPremiums)
    {
        double steepest = 0;
        for (int zone = 0; zone < _layout.Zones; zone++)
            steepest = Math.Max(steepest, GivenSlope(zone));
        _weightOfFlatCurve = steepest > 0 ? steepest : WeightWithoutSlope;
        for (int zone = 0; zone < _layout.Zones; zone++)
        {
            // Without a penalty, a flat curve would sell without end over a line that has no bound.
            bool sellsWithoutEnd = GivenSlope(zone) == 0 && double.IsInfinity(graph.LeastConsumption(data, zone));
            double multiplier = keepsPremiums && graph.NeedsPremium(data, zone) ? conditions.X[_layout.FirstPremium + zone] : 0;
            double weight = multiplier > 0 || sellsWithoutEnd ? FirstWeight(zone) : 0;
            _penalties[zone] = new Penalty(multiplier, weight, Violation: double.PositiveInfinity);
        }
    }

    /// <summary>Revises the penalties, when the conditions have been evaluated at a solution of the present operator.</summary>
    /// <param name="tolerance">A violation that is no larger counts as none.</param>
    public void Revise(double tolerance)
    {
        for (int zone = 0; zone < _layout.Zones; zone++)
        {
            if (!graph.NeedsPremium(data, zone))
                continue;
            double premium = conditions.X[_layout.FirstPremium + zone];
            double violation = Math.Abs(Math.Min(conditions.Zones[zone].Consumption, premium));
            bool isSlow = violation > Math.Max(tolerance, _penalties[zone].Violation / Growth);
            double weight = _penalties[zone].Weight * (isSlow ? Growth : 1), first = FirstWeight(zone);
            _penalties[zone] = new Penalty(premium, Math.Clamp(weight, first, MostGrowth * first), violation);
        }
    }

    private double FirstWeight(int zone) => GivenSlope(zone) > 0 ? GivenSlope(zone) : _weightOfFlatCurve;

    // For an isoelastic curve, the slope at its reference point.
    private double GivenSlope(int zone)
    {
        (double first, double second, double elasticity) = data.Demand(zone);
        return _layout.Curves[zone] == Curve.Linear ? second : second / (elasticity * first);
    }

    private double Consumption(int zone, ReadOnlySpan<double> x)
    {
        double sum = 0;
        (int start, int end) = graph.UnitsIn(zone);
        foreach (double output in x[start..end])
            sum += output;
        foreach (int line in graph.LinesAt(zone))
            sum += graph.Enters(line, zone) ? x[_layout.Units + line] : -x[_layout.Units + line];
        return sum;
    }

    /// <param name="Multiplier">μ.</param>
    /// <param name="Weight">r, or zero for no penalty.</param>
    /// <param name="Violation">|min(D, π)| at the last revision.</param>
    private readonly record struct Penalty(double Multiplier, double Weight, double Violation);
}
