using ViRealtime.Memory;

namespace ViRealtime.Markets;

/// <summary>The zones' part of the <see cref="Conditions"/>: what each consumes, its price, and how well the two agree.</summary>
/// <remarks>
/// A price cannot be read off a steep curve: the last digit of the consumption moves it by more than the tolerance, so that no
/// marginal unit could match it. So the price of a zone with linear or steep isoelastic demand is a number of its own, which the
/// steps move, and price = p(D) + premium is one more equation for them to solve.
/// </remarks>
internal sealed class DemandSide(BufferPool pool, MarketData data, ZoneGraph graph)
{
    // 2⁻⁵². Rounding each output and flow to a double, and then their sum, can move D by this fraction of the turnover.
    private const double Rounding = 2.220446049250313e-16;

    // Where that moves the price by more than this, the errors of adding up term by term would matter too.
    private const double NoticeableRounding = 1e-11;

    // The largest fraction by which a tangent point may fall in one evaluation. Nearer to 1, it would follow a real fall in
    // consumption sooner, but an overshooting step would drive the price higher.
    private const double LargestFall = 0.8;

    // Below this elasticity, an isoelastic curve is much nearer to its tangent at the price than to that at the consumption.
    private const double SteepElasticity = 0.05;

    // The price on such a curve stays above this fraction of its reference price, which keeps its slope from vanishing.
    private const double LeastPriceFraction = 1e-16;

    // Within this fraction of the price, the tangent gives the distance from the curve to as many digits.
    private const double NearTangentPoint = 1e-5;

    private readonly MarketLayout _layout = data.Layout;

    public Buffer<ZoneState> Zones { get; } = pool.Rent<ZoneState>(data.Layout.Zones);

    /// <summary>Each group's total output Q.</summary>
    public Buffer<double> Totals { get; } = pool.Rent<double>(data.Layout.Groups.Length);

    /// <summary>Whether no isoelastic price is on a tangent that stands in for its curve.</summary>
    public bool IsOnCurves { get; private set; }

    /// <summary>Makes the next evaluation start the prices anew: on a straight line, at p(D) + premium.</summary>
    public void ForgetPrices()
    {
        foreach (ref ZoneState zone in Zones.Span)
            zone.Price = double.NaN;
    }

    /// <inheritdoc cref="Conditions.Evaluate(double)"/>
    public void Evaluate(Buffer<double> x, double allowedFall)
    {
        AddUp(x);
        IsOnCurves = true;
        for (int zone = 0; zone < Zones.Length; zone++)
        {
            if (_layout.Curves[zone] != Curve.Isoelastic)
                CompareWithLine(zone, x);
            else if (data.Demand(zone).Elasticity < SteepElasticity && allowedFall <= 1)
                CompareWithSteepIsoelastic(zone, x, allowedFall);
            else
                FollowIsoelastic(zone, allowedFall);
        }
    }

    /// <summary>The largest |min(D, price − p(D))|. As much of price − p(D) as rounding forces does not count.</summary>
    public double Residual()
    {
        double largest = 0;
        for (int index = 0; index < Zones.Length; index++)
        {
            ref ZoneState zone = ref Zones[index];
            bool isLinear = _layout.Curves[index] != Curve.Isoelastic;
            double above = isLinear ? zone.AboveCurve : AboveIsoelastic(zone, data.Demand(index).Elasticity);
            double unexplained = BeyondRounding(above, zone);
            largest = Math.Max(largest, Math.Abs(isLinear ? Math.Min(zone.Consumption, unexplained) : unexplained));
        }

        return largest;
    }

    /// <summary>How far the rounding of a zone's consumption can move p(D).</summary>
    public static double PriceRounding(in ZoneState zone) => Rounding * zone.Turnover * zone.Slope;

    private static double BeyondRounding(double above, in ZoneState zone) =>
        Math.CopySign(Math.Max(0, Math.Abs(above) - PriceRounding(zone)), above);

    // Turns the distance from a tangent into that from the curve. Very near the curve they are the same, and the power would
    // only add rounding errors.
    private static double AboveIsoelastic(in ZoneState zone, double elasticity)
    {
        if (Math.Abs(zone.AboveCurve) <= NearTangentPoint * Math.Abs(zone.Price))
            return zone.AboveCurve;
        return zone.Price * (1 - Math.Pow(zone.Consumption / zone.TangentPoint, -1 / elasticity));
    }

    // Knuth's two-sum, which finds the rounding error of an addition exactly.
    private static void AddExactly(double term, ref double sum, ref double error)
    {
        double next = sum + term, added = next - sum;
        error += (sum - (next - added)) + (term - added);
        sum = next;
    }

    private void AddUp(Buffer<double> x)
    {
        Buffer<ZoneState> zones = Zones;
        Buffer<double> totals = Totals;
        int[] groupOf = _layout.GroupOf;
        totals.Span.Clear();

        // A loop over each group's few units would cost a mispredicted branch for each group of a large market.
        for (int zone = 0; zone < zones.Length; zone++)
        {
            (int start, int end) = graph.UnitsIn(zone);
            double output = 0, turnover = 0;
            for (int unit = start; unit < end; unit++)
            {
                totals[groupOf[unit]] += x[unit];
                turnover += Math.Abs(x[unit]);
            }

            // The groups of a zone are consecutive, and their totals add up with less rounding than the outputs would.
            if (end > start)
            {
                foreach (double total in totals.Span[groupOf[start]..(groupOf[end - 1] + 1)])
                    output += total;
            }

            zones[zone].Consumption = output;
            zones[zone].Turnover = turnover;
        }

        for (int line = 0; line < _layout.Lines; line++)
        {
            (int from, int to) = _layout.Ends[line];
            double flow = x[_layout.Units + line];
            zones[from].Consumption -= flow;
            zones[to].Consumption += flow;
            zones[from].Turnover += Math.Abs(flow);
            zones[to].Turnover += Math.Abs(flow);
        }
    }

    private double ExactConsumption(int zone, Buffer<double> x)
    {
        double sum = 0, error = 0;
        (int start, int end) = graph.UnitsIn(zone);
        for (int unit = start; unit < end; unit++)
            AddExactly(x[unit], ref sum, ref error);
        foreach (int line in graph.LinesAt(zone))
            AddExactly(graph.Enters(line, zone) ? x[_layout.Units + line] : -x[_layout.Units + line], ref sum, ref error);
        return sum + error;
    }

    private void CompareWithLine(int index, Buffer<double> x)
    {
        // A line with an intercept goes through that price at a quantity of zero.
        ref ZoneState zone = ref Zones[index];
        (double first, double second, double elasticity) = data.Demand(index);
        bool hasIntercept = _layout.Curves[index] == Curve.Linear;
        (double quantity, double price) = hasIntercept ? (0, first) : (first, second);
        zone.Slope = hasIntercept ? second : price / (elasticity * quantity);
        if (PriceRounding(zone) > NoticeableRounding)
            zone.Consumption = ExactConsumption(index, x);

        double curvePrice = double.MultiplyAddEstimate(zone.Slope, quantity - zone.Consumption, price);
        if (!double.IsFinite(zone.Price))
            zone.Price = curvePrice + x[_layout.FirstPremium + index];
        zone.AboveCurve = zone.Price - curvePrice;
    }

    private void CompareWithSteepIsoelastic(int index, Buffer<double> x, double allowedFall)
    {
        ref ZoneState zone = ref Zones[index];
        (double quantity, double price, double elasticity) = data.Demand(index);
        double lowest = Math.Max(zone.TangentPrice * (1 - (allowedFall * LargestFall)), LeastPriceFraction * price);
        zone.Price = double.IsFinite(zone.Price) ? Math.Max(zone.Price, lowest) : price;
        zone.TangentPrice = zone.Price;
        zone.Consumption = ExactConsumption(index, x);

        // What is demanded at this price beyond the reference quantity. As 2·sinh(t)·eᵗ, e²ᵗ − 1 keeps its digits for a small t.
        double half = -elasticity * Math.Log(zone.Price / price) / 2;
        double extra = quantity * 2 * Math.Sinh(half) * Math.Exp(half);
        zone.TangentPoint = quantity + extra;
        zone.Slope = zone.Price / (elasticity * zone.TangentPoint);
        zone.Curvature = (1 + (1 / elasticity)) / zone.TangentPoint;
        zone.AboveCurve = zone.Slope * (zone.Consumption - quantity - extra);
        zone.IsOnTangent = false;

        // Markups take the slope at the consumption, so near an equilibrium that is the one to use.
        if (Math.Abs(zone.AboveCurve) <= NearTangentPoint * zone.Price)
            zone.Slope = (zone.Price - BeyondRounding(zone.AboveCurve, zone)) / (elasticity * zone.Consumption);
    }

    private void FollowIsoelastic(int index, double allowedFall)
    {
        ref ZoneState zone = ref Zones[index];
        (double quantity, double price, double elasticity) = data.Demand(index);

        // To first order, a fall in consumption by the fraction `elasticity` doubles the price.
        double lowest = allowedFall <= 1 ? zone.TangentPoint * (1 - (allowedFall * Math.Min(elasticity, LargestFall))) : 0;
        zone.TangentPoint = Math.Max(zone.Consumption, lowest);
        bool isOnCurve = zone.TangentPoint == zone.Consumption && zone.TangentPoint > 0;
        double curvePrice = price * Math.Pow(zone.TangentPoint / quantity, -1 / elasticity);
        zone.Slope = curvePrice / (elasticity * zone.TangentPoint);
        zone.Price = isOnCurve ? curvePrice : curvePrice + (zone.Slope * (zone.TangentPoint - zone.Consumption));
        zone.Curvature = isOnCurve ? (1 + (1 / elasticity)) / zone.TangentPoint : 0;
        zone.AboveCurve = 0;
        zone.TangentPrice = 0;
        zone.IsOnTangent = zone.TangentPoint != zone.Consumption;
        IsOnCurves &= isOnCurve;
    }
}
