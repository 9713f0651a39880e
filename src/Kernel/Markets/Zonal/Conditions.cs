using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;
using ViRealtime.Operators;
using ViRealtime.Simd;

namespace ViRealtime.Markets;

/// <summary>
/// The Karush–Kuhn–Tucker (KKT) conditions of a Nash–Cournot equilibrium, as an operator F. It holds the present point
/// <see cref="X"/>, and evaluates F and the parts of its Jacobian there in time linear in the unknowns.
/// </summary>
/// <remarks>
/// <para>
/// In each zone a firm chooses its units' outputs qᵢ to maximize p(D)·(Q − K) − Σ costᵢ(qᵢ), where Q = Σ qᵢ, K is what it has
/// sold forward, and the consumption D is the zone's whole output plus its net imports. The firm takes its rivals' outputs, the
/// flows and the limits' shadow prices as given. Its conduct θ scales the effect that it believes it has on the price: 1 is
/// Cournot's, and 0 a price taker's. With the slope s = −p′(D), the unknowns and their conditions are:
/// </para>
/// <code>
/// output qᵢ         F = cᵢ(qᵢ) + Σₖ wₖᵢ·λₖ − p + θ·s·(Q − K)     marginal cost less marginal revenue
/// flow fₗ           F = p(from) − p(to)                          no arbitrage between the line's zones
/// shadow price λₖ   F = capₖ − Σᵢ wₖᵢ·qᵢ                         the limit's slack, with λₖ ≥ 0
/// </code>
/// <para>
/// Together they are a mixed complementarity problem (MCP): find x between its bounds such that each F is zero where its unknown
/// is strictly inside them, at least zero at the lower bound, and at most zero at the upper. The term θ·s·(Q − K) is the firm's
/// markup. Units affect each other only through Q, p and λ, which is the structure that <see cref="SchurSystem"/> exploits.
/// </para>
/// </remarks>
internal sealed class Conditions : IOperator
{
    // The largest fraction by which a tangent point may fall in one evaluation. Nearer to 1, it would follow a real fall in
    // consumption sooner, but an overshooting step would drive the price higher.
    private const double LargestFall = 0.8;

    // A firm's condition rises with its own output at the rate s·(θ + ρ). Keeping −ρ under this fraction of θ keeps that rate
    // positive, at the price of an inexact Jacobian where the firm's profit is not concave.
    private const double ConcavityMargin = 0.999;

    // Stands in for an output of zero in a power of the output, which is computed through its logarithm.
    public const double TinyOutput = 1e-280;

    private readonly MarketData _data;
    private readonly MarketLayout _layout;
    private readonly Buffer<int> _groupOf;

    // Each group's total output Q.
    private readonly Buffer<double> _totals;

    // Each group's marginal revenue, negated. A last entry of zero serves the unknowns that are not outputs.
    private readonly Buffer<double> _groupTerms;

    public Conditions(BufferPool pool, MarketData data)
    {
        _data = data;
        _layout = data.Layout;
        _groupOf = pool.Copy<int>(_layout.GroupOf);
        X = pool.RentColumn(_layout.Width);
        F = pool.RentColumn(_layout.Width);
        CostDerivative = pool.RentColumn(_layout.Width);
        _totals = pool.Rent<double>(_layout.Groups.Length);
        _groupTerms = pool.Rent<double>(_layout.Groups.Length + 1);
        Zones = pool.Rent<ZoneState>(_layout.Zones);
        Groups = pool.Rent<GroupState>(_layout.Groups.Length);
    }

    public int Dimension => _layout.Size;

    /// <summary>The outputs, flows and shadow prices, in the order of <see cref="MarketLayout"/>. Solvers write to it.</summary>
    public Buffer<double> X { get; }

    /// <summary>The conditions, as of the last evaluation.</summary>
    public Buffer<double> F { get; }

    /// <summary>c′ᵢ, the derivative of each unit's marginal cost. It is zero for the other unknowns.</summary>
    public Buffer<double> CostDerivative { get; }

    public Buffer<ZoneState> Zones { get; }

    public Buffer<GroupState> Groups { get; }

    /// <summary>Whether every price is on its demand curve, and none on a tangent that stands in for it.</summary>
    public bool IsOnDemandCurves { get; private set; }

    /// <summary>
    /// Whether the Jacobian is kept to ρ ≥ 0. Under isoelastic demand a dominant firm has ρ &lt; 0: it produces more when its
    /// rivals do, so that outputs are strategic complements. Far from an equilibrium that can make the Jacobian singular. With
    /// the effect left out, steps converge only linearly, but from anywhere.
    /// </summary>
    public bool OmitsStrategicComplements { get; set; }

    /// <summary>Whether some unit's marginal cost is not a straight line.</summary>
    public bool HasCurvedCosts { get; private set; }

    /// <summary>F itself, for the general methods: NaN where an isoelastic zone consumes nothing.</summary>
    public void Evaluate(ReadOnlySpan<double> x, Span<double> f)
    {
        x.CopyTo(X);
        Evaluate(allowedFall: double.PositiveInfinity);
        F.Slice(0, Dimension).CopyTo(f);
    }

    /// <summary>Evaluates F and the parts of its Jacobian at <see cref="X"/>.</summary>
    /// <param name="allowedFall">
    /// An isoelastic price grows without bound as consumption falls to zero. So the curve is followed only part of the way down
    /// from where it was last evaluated, and its tangent is used beyond. That makes F defined everywhere, and keeps a step that
    /// overshoots from sending the price to infinity. This scales how far the curve is followed: 1 is the usual distance, 0 is
    /// not at all, and infinity is all the way, with no tangent.
    /// </param>
    public void Evaluate(double allowedFall)
    {
        FindConsumption();
        FindPrices(allowedFall);
        FindMarginalRevenues();
        WriteMarginalCosts();
        AddGroupAndLimitTerms(_groupTerms, X, F);
        for (int line = 0; line < _layout.Lines; line++)
            F[_layout.Units + line] = Zones[_layout.Ends[line].From].Price - Zones[_layout.Ends[line].To].Price;
        for (int limit = 0; limit < _layout.Limits; limit++)
            F[_layout.FirstLimit + limit] = _data.Cap(limit) - Vectors.Dot(_data.Weights(limit), X);
    }

    /// <summary>Adds to each unit's entry its group's term and Σₖ wₖᵢ·λₖ, with λ taken from <paramref name="x"/>.</summary>
    public void AddGroupAndLimitTerms(Buffer<double> groupTerms, Buffer<double> x, Buffer<double> result)
    {
        Span<Lanes> blocks = result.Blocks();
        for (int i = 0; i < blocks.Length; i++)
            blocks[i] += Lanes.Gather(groupTerms, _groupOf, i * Lanes.Count);
        for (int limit = 0; limit < _layout.Limits; limit++)
        {
            double shadowPrice = x[_layout.FirstLimit + limit];
            if (shadowPrice != 0)
                Vectors.AddScaled(result, shadowPrice, _data.Weights(limit), result);
        }
    }

    /// <summary>
    /// The natural residual of the MCP, the largest |median(x − upper, F, x − lower)|, which is zero just at an equilibrium.
    /// It is <see cref="double.MaxValue"/> if F is not finite, or a price is off its demand curve.
    /// </summary>
    /// <param name="distanceScale">A factor on the distances from the bounds.</param>
    public double Residual(double distanceScale = 1)
    {
        Span<Lanes> x = X.Blocks(), f = F.Blocks(), lower = Vectors.Blocks(_data.Lower), upper = Vectors.Blocks(_data.Upper);
        Lanes largest = default, zeroIfFinite = default;
        for (int i = 0; i < x.Length; i++)
        {
            Lanes median = Lanes.Min(Lanes.Max(f[i], (x[i] - upper[i]) * distanceScale), (x[i] - lower[i]) * distanceScale);
            largest = Lanes.Max(largest, Lanes.Abs(median));
            zeroIfFinite += f[i] * 0;
        }

        return IsOnDemandCurves && zeroIfFinite.Sum() == 0 ? largest.Largest() : double.MaxValue;
    }

    // Adds up each group's Q and each zone's D.
    private void FindConsumption()
    {
        foreach (ref ZoneState zone in Zones.Span)
            zone.Consumption = 0;
        Group[] groups = _layout.Groups;
        for (int group = 0; group < groups.Length; group++)
        {
            double total = 0;
            for (int unit = groups[group].Start; unit < groups[group].End; unit++)
                total += X[unit];
            _totals[group] = total;
            Zones[groups[group].Zone].Consumption += total;
        }

        for (int line = 0; line < _layout.Lines; line++)
        {
            Zones[_layout.Ends[line].From].Consumption -= X[_layout.Units + line];
            Zones[_layout.Ends[line].To].Consumption += X[_layout.Units + line];
        }
    }

    private void FindPrices(double allowedFall)
    {
        IsOnDemandCurves = true;
        for (int index = 0; index < Zones.Length; index++)
        {
            ref ZoneState zone = ref Zones[index];
            if (_layout.Curves[index] == Curve.Linear)
            {
                (double intercept, double slope, _) = _data.Demand(index);
                zone.Slope = slope;
                zone.Price = intercept - (slope * zone.Consumption);
                continue;
            }

            // The other curves go through a reference point.
            (double quantity, double price, double elasticity) = _data.Demand(index);
            if (_layout.Curves[index] == Curve.LinearThrough)
            {
                zone.Slope = price / (elasticity * quantity);
                zone.Price = price - (zone.Slope * (zone.Consumption - quantity));
                continue;
            }

            // To first order, a fall in consumption by the fraction `elasticity` doubles an isoelastic price.
            double lowest = allowedFall <= 1 ? zone.TangentPoint * (1 - (allowedFall * Math.Min(elasticity, LargestFall))) : 0;
            zone.TangentPoint = Math.Max(zone.Consumption, lowest);
            bool isOnCurve = zone.TangentPoint == zone.Consumption && zone.TangentPoint > 0;
            double curvePrice = price * Math.Pow(zone.TangentPoint / quantity, -1 / elasticity);
            zone.Slope = curvePrice / (elasticity * zone.TangentPoint);
            zone.Price = isOnCurve ? curvePrice : curvePrice + (zone.Slope * (zone.TangentPoint - zone.Consumption));
            zone.Curvature = isOnCurve ? (1 + (1 / elasticity)) / zone.TangentPoint : 0;
            IsOnDemandCurves &= isOnCurve;
        }
    }

    // A group's marginal revenue is p − θ·s·(Q − K). As ds = κ·dp, it changes by ρ·dp − β·dQ: see GroupState.
    private void FindMarginalRevenues()
    {
        Group[] groups = _layout.Groups;
        for (int group = 0; group < groups.Length; group++)
        {
            ref ZoneState zone = ref Zones[groups[group].Zone];
            double conduct = _data.Conduct(groups[group].Firm);
            double exposure = conduct * (_totals[group] - _data.Contract(group)); // θ·(Q − K)
            _groupTerms[group] = (zone.Slope * exposure) - zone.Price;

            double leastPriceFactor = OmitsStrategicComplements ? 0 : -ConcavityMargin * conduct;
            Groups[group] = new GroupState(conduct * zone.Slope, Math.Max(1 - (exposure * zone.Curvature), leastPriceFactor));
        }
    }

    // Writes c(q) = cost + slope·q^power to F, and c′(q) to CostDerivative. Below zero output, c is the constant alone.
    private void WriteMarginalCosts()
    {
        Span<Lanes> x = X.Blocks(), f = F.Blocks(), derivative = CostDerivative.Blocks();
        Span<Lanes> cost = Vectors.Blocks(_data.Cost);
        Span<Lanes> slope = Vectors.Blocks(_data.CostSlope);
        Span<Lanes> power = Vectors.Blocks(_data.CostPower);
        HasCurvedCosts = false;
        for (int i = 0; i < x.Length; i++)
        {
            Lanes output = Lanes.Max(x[i], default);
            Lanes secant = slope[i]; // slope·q^(power − 1)
            bool areAllLinear = Lanes.Equal(power[i], new Lanes(1)).Bits == byte.MaxValue;
            if (!areAllLinear)
            {
                HasCurvedCosts = true;
                secant *= Lanes.Pow(Lanes.Max(output, new Lanes(TinyOutput)), power[i] + -1);
            }

            f[i] = Lanes.MultiplyAdd(secant, output, cost[i]);
            derivative[i] = Lanes.Select(Lanes.GreaterThan(default, x[i]), default, secant * power[i]);
        }
    }
}
