using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;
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
/// premium π         F = D                                        a zone's consumption, with π ≥ 0 and p = p(D) + π
/// </code>
/// <para>
/// Together they are a mixed complementarity problem (MCP): find x between its bounds such that each F is zero where its unknown
/// is strictly inside them, at least zero at the lower bound, and at most zero at the upper. The term θ·s·(Q − K) is the firm's
/// markup. Units affect each other only through Q, p and λ, which is the structure that <see cref="SchurSystem"/> exploits.
/// The premium keeps a zone from consuming less than nothing. An isoelastic curve does so by itself, and its premium stays 0.
/// </para>
/// </remarks>
internal sealed class Conditions
{
    // A firm's condition rises with its own output at the rate s·(θ + ρ). Keeping −ρ under this fraction of θ keeps that rate
    // positive, at the price of an inexact Jacobian where the firm's profit is not concave.
    private const double ConcavityMargin = 0.999;

    // Stands in for an output of zero in a power of the output, which is computed through its logarithm.
    public const double TinyOutput = 1e-280;

    private readonly MarketData _data;
    private readonly MarketLayout _layout;
    private readonly DemandSide _demand;
    private readonly Buffer<int> _groupOf;

    // Each group's marginal revenue, negated. A last entry of zero serves the unknowns that are not outputs.
    private readonly Buffer<double> _groupTerms;

    public Conditions(BufferPool pool, MarketData data, ZoneGraph graph)
    {
        _data = data;
        _layout = data.Layout;
        _groupOf = pool.Copy<int>(_layout.GroupOf);
        X = pool.RentColumn(_layout.Width);
        F = pool.RentColumn(_layout.Width);
        CostDerivative = pool.RentColumn(_layout.Width);
        _demand = new DemandSide(pool, data, graph);
        _groupTerms = pool.Rent<double>(_layout.Groups.Length + 1);
        Zones = _demand.Zones;
        Groups = pool.Rent<GroupState>(_layout.Groups.Length);
    }

    /// <summary>The unknowns, in the order of <see cref="MarketLayout"/>. Solvers write to it.</summary>
    public Buffer<double> X { get; }

    /// <summary>The conditions, as of the last evaluation.</summary>
    public Buffer<double> F { get; }

    /// <summary>c′ᵢ, the derivative of each unit's marginal cost. It is zero for the other unknowns.</summary>
    public Buffer<double> CostDerivative { get; }

    public Buffer<ZoneState> Zones { get; }

    public Buffer<GroupState> Groups { get; }

    /// <inheritdoc cref="DemandSide.IsOnCurves"/>
    public bool IsOnDemandCurves => _demand.IsOnCurves;

    /// <summary>
    /// Whether the Jacobian is kept to ρ ≥ 0. Under isoelastic demand a dominant firm has ρ &lt; 0: it produces more when its
    /// rivals do, so that outputs are strategic complements. Far from an equilibrium that can make the Jacobian singular. With
    /// the effect left out, steps converge only linearly, but from anywhere.
    /// </summary>
    public bool OmitsStrategicComplements { get; set; }

    /// <summary>Whether some unit's marginal cost is not a straight line.</summary>
    public bool HasCurvedCosts { get; private set; }

    /// <summary>Evaluates with every price read off its curve, so that F depends on <see cref="X"/> alone.</summary>
    public void EvaluateOnCurves()
    {
        ForgetPrices();
        Evaluate(allowedFall: double.PositiveInfinity);
    }

    /// <inheritdoc cref="DemandSide.ForgetPrices"/>
    public void ForgetPrices() => _demand.ForgetPrices();

    /// <summary>Evaluates F and the parts of its Jacobian at <see cref="X"/>.</summary>
    /// <param name="allowedFall">
    /// An isoelastic price grows without bound as consumption falls to zero. So the curve is followed only part of the way down
    /// from where it was last evaluated, and its tangent is used beyond. That makes F defined everywhere, and keeps a step that
    /// overshoots from sending the price to infinity. This scales how far the curve is followed: 1 is the usual distance, 0 is
    /// not at all, and infinity is all the way, with no tangent.
    /// </param>
    public void Evaluate(double allowedFall)
    {
        _demand.Evaluate(X, allowedFall);
        FindMarginalRevenues();
        WriteMarginalCosts();
        AddGroupAndLimitTerms(_groupTerms, X, F);
        for (int line = 0; line < _layout.Lines; line++)
            F[_layout.Units + line] = Zones[_layout.Ends[line].From].Price - Zones[_layout.Ends[line].To].Price;
        for (int limit = 0; limit < _layout.Limits; limit++)
            F[_layout.FirstLimit + limit] = _data.Cap(limit) - Vectors.Dot(_data.Weights(limit), X);
        for (int zone = 0; zone < _layout.Zones; zone++)
            F[_layout.FirstPremium + zone] = _layout.Curves[zone] == Curve.Isoelastic ? 0 : Zones[zone].Consumption;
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
    /// For the premiums, <see cref="DemandSide.Residual"/> judges the prices themselves. It is <see cref="double.MaxValue"/> if
    /// F is not finite, or an isoelastic price is off its curve.
    /// </summary>
    /// <param name="distanceScale">A factor on the distances from the bounds.</param>
    public double Residual(double distanceScale = 1)
    {
        Span<Lanes> x = X.Blocks(), f = F.Blocks(), lower = Vectors.Blocks(_data.Lower), upper = Vectors.Blocks(_data.Upper);
        Lanes largest = default, zeroIfFinite = default;
        int lastBlock = _layout.FirstPremium / Lanes.Count;
        for (int i = 0; i <= lastBlock; i++)
        {
            Lanes median = Lanes.Min(Lanes.Max(f[i], (x[i] - upper[i]) * distanceScale), (x[i] - lower[i]) * distanceScale);
            if (i == lastBlock)
                median = Lanes.Select(Lanes.From(_layout.FirstPremium % Lanes.Count), default, median);
            largest = Lanes.Max(largest, Lanes.Abs(median));
            zeroIfFinite += f[i] * 0;
        }

        double residual = Math.Max(largest.Largest(), _demand.Residual());
        return IsOnDemandCurves && zeroIfFinite.Sum() == 0 && double.IsFinite(residual) ? residual : double.MaxValue;
    }

    // A group's marginal revenue is p − θ·s·(Q − K). As ds = κ·dp, it changes by ρ·dp − β·dQ: see GroupState.
    private void FindMarginalRevenues()
    {
        Group[] groups = _layout.Groups;
        Buffer<ZoneState> zones = Zones;
        Buffer<GroupState> states = Groups;
        Buffer<double> totals = _demand.Totals, terms = _groupTerms;
        ReadOnlySpan<double> contracts = _data.Column(_data.Places.Contracts);
        double leastFactorPerConduct = OmitsStrategicComplements ? 0 : -ConcavityMargin;
        for (int group = 0; group < groups.Length; group++)
        {
            ref ZoneState zone = ref zones[groups[group].Zone];
            double conduct = _data.Conduct(groups[group].Firm);
            double exposure = conduct * (totals[group] - contracts[group]); // θ·(Q − K)
            terms[group] = (zone.Slope * exposure) - zone.Price;

            double priceFactor = double.MaxNative(1 - (exposure * zone.Curvature), leastFactorPerConduct * conduct);
            states[group] = new GroupState(conduct * zone.Slope, priceFactor);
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
