using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;
using ViRealtime.Operators;
using ViRealtime.Simd;

namespace ViRealtime.Markets;

/// <summary>
/// The market's operator F at the point <see cref="X"/>, with the parts of its Jacobian, in time linear in the unknowns.
/// Units meet only through their group's total, their zone's price and the shadow prices.
/// </summary>
internal sealed class Conditions : IOperator
{
    private readonly MarketData _data;
    private readonly MarketLayout _layout;
    private readonly Buffer<int> _groupOf;
    private readonly Buffer<double> _totals;
    private readonly Buffer<double> _signals;

    public Conditions(BufferPool pool, MarketData data)
    {
        (_data, _layout) = (data, data.Layout);
        _groupOf = pool.Copy<int>(_layout.GroupOf);
        (X, F, CostRise) = (pool.RentColumn(_layout.Width), pool.RentColumn(_layout.Width), pool.RentColumn(_layout.Width));
        (_totals, _signals) = (pool.Rent<double>(_layout.Groups.Length), pool.Rent<double>(_layout.Groups.Length + 1));
        Zones = pool.Rent<ZoneState>(_layout.Zones);
        Groups = pool.Rent<GroupState>(_layout.Groups.Length);
    }

    public int Dimension => _layout.Size;

    public Buffer<double> X { get; }

    public Buffer<double> F { get; }

    /// <summary>The derivative of each unit's marginal cost.</summary>
    public Buffer<double> CostRise { get; }

    public Buffer<ZoneState> Zones { get; }

    public Buffer<GroupState> Groups { get; }

    /// <summary>Whether every price is on its demand curve, and none on a tangent that stands in for it.</summary>
    public bool IsExact { get; private set; }

    /// <summary>
    /// Under isoelastic demand a dominant firm produces more when its rivals do, and far from an equilibrium that can make the
    /// Jacobian singular. A cautious one leaves this out: steps then converge only linearly, but from anywhere.
    /// </summary>
    public bool IsCautious { get; set; }

    /// <summary>Whether some unit's marginal cost is not a straight line.</summary>
    public bool HasCurvedCosts { get; private set; }

    /// <summary>F itself, for the general methods: NaN where an isoelastic zone consumes nothing.</summary>
    public void Evaluate(ReadOnlySpan<double> x, Span<double> f)
    {
        x.CopyTo(X);
        Evaluate(descent: double.PositiveInfinity);
        F.Slice(0, Dimension).CopyTo(f);
    }

    /// <param name="descent">
    /// An isoelastic curve gives way to its tangent a little below where it was last evaluated. That makes F defined everywhere,
    /// and keeps a step that overshoots from sending the price to infinity. This says how far below: 1 is the usual distance,
    /// 0 is none, and infinity does away with the tangent.
    /// </param>
    public void Evaluate(double descent)
    {
        FindPrices(descent);
        Group[] groups = _layout.Groups;
        for (int group = 0; group < groups.Length; group++)
        {
            ref ZoneState zone = ref Zones[groups[group].Zone];
            double conduct = _data.Conduct(groups[group].Firm), exposed = conduct * (_totals[group] - _data.Contract(group));
            _signals[group] = (zone.Slope * exposed) - zone.Price;
            Groups[group] = new GroupState(conduct * zone.Slope, Math.Max(1 - (exposed * zone.Bend), IsCautious ? 0 : -0.999 * conduct));
        }

        FindCosts();
        Spread(_signals, X, F);
        for (int line = 0; line < _layout.Lines; line++)
            F[_layout.Units + line] = Zones[_layout.Ends[line].From].Price - Zones[_layout.Ends[line].To].Price;
        for (int limit = 0; limit < _layout.Limits; limit++)
            F[_layout.FirstLimit + limit] = _data.Cap(limit) - Vectors.Dot(_data.Weights(limit), X);
    }

    /// <summary>Adds to each unit's entry its group's signal, and its weights times the shadow prices in <paramref name="x"/>.</summary>
    public void Spread(Buffer<double> signals, Buffer<double> x, Buffer<double> result)
    {
        Span<Lanes> blocks = result.Blocks();
        for (int i = 0; i < blocks.Length; i++)
            blocks[i] += Lanes.Gather(signals, _groupOf, i * Lanes.Count);
        for (int limit = 0; limit < _layout.Limits; limit++)
        {
            if (x[_layout.FirstLimit + limit] is not 0 and var shadowPrice)
                Vectors.AddScaled(result, shadowPrice, _data.Weights(limit), result);
        }
    }

    /// <summary>The natural residual, with each distance from a bound multiplied by <paramref name="stretch"/>.</summary>
    public double Residual(double stretch = 1)
    {
        Span<Lanes> x = X.Blocks(), f = F.Blocks(), lower = Vectors.Blocks(_data.Lower), upper = Vectors.Blocks(_data.Upper);
        Lanes largest = default, poison = default;
        for (int i = 0; i < x.Length; i++)
        {
            largest = Lanes.Max(largest, Lanes.Abs(Lanes.Min(Lanes.Max(f[i], (x[i] - upper[i]) * stretch), (x[i] - lower[i]) * stretch)));
            poison += f[i] * 0;
        }

        return IsExact && poison.Sum() == 0 ? largest.Largest() : double.MaxValue;
    }

    private void FindPrices(double descent)
    {
        foreach (ref ZoneState zone in Zones.Span)
            zone.Consumption = 0;
        Group[] groups = _layout.Groups;
        for (int group = 0; group < groups.Length; group++)
        {
            double total = 0;
            for (int unit = groups[group].Start; unit < groups[group].End; unit++)
                total += X[unit];
            Zones[groups[group].Zone].Consumption += _totals[group] = total;
        }

        for (int line = 0; line < _layout.Lines; line++)
        {
            Zones[_layout.Ends[line].From].Consumption -= X[_layout.Units + line];
            Zones[_layout.Ends[line].To].Consumption += X[_layout.Units + line];
        }

        IsExact = true;
        for (int index = 0; index < Zones.Length; index++)
        {
            ref ZoneState zone = ref Zones[index];
            (double first, double second, double elasticity) = _data.Demand(index);
            if (_layout.Curves[index] != Curve.Isoelastic)
            {
                bool isPlain = _layout.Curves[index] == Curve.Linear;
                zone.Slope = isPlain ? second : second / (elasticity * first);
                zone.Price = isPlain ? first - (second * zone.Consumption) : second - (zone.Slope * (zone.Consumption - first));
                continue;
            }

            zone.Anchor = Math.Max(zone.Consumption, descent <= 1 ? zone.Anchor * (1 - (descent * Math.Min(elasticity, 0.8))) : 0);
            bool isOnCurve = zone.Anchor == zone.Consumption && zone.Anchor > 0;
            double price = second * Math.Pow(zone.Anchor / first, -1 / elasticity);
            zone.Slope = price / (elasticity * zone.Anchor);
            zone.Price = isOnCurve ? price : price + (zone.Slope * (zone.Anchor - zone.Consumption));
            zone.Bend = isOnCurve ? (1 + (1 / elasticity)) / zone.Anchor : 0;
            IsExact &= isOnCurve;
        }
    }

    // Writes the marginal costs to F.
    private void FindCosts()
    {
        Span<Lanes> x = X.Blocks(), f = F.Blocks(), rise = CostRise.Blocks();
        Span<Lanes> cost = Vectors.Blocks(_data.Cost), slope = Vectors.Blocks(_data.CostSlope), power = Vectors.Blocks(_data.CostPower);
        HasCurvedCosts = false;
        for (int i = 0; i < x.Length; i++)
        {
            Lanes output = Lanes.Max(x[i], default), secant = slope[i];
            if (Lanes.Equal(power[i], new Lanes(1)).Bits != byte.MaxValue)
            {
                HasCurvedCosts = true;
                secant *= Lanes.Pow(Lanes.Max(output, new Lanes(1e-280)), power[i] + -1);
            }

            f[i] = Lanes.MultiplyAdd(secant, output, cost[i]);
            rise[i] = Lanes.Select(Lanes.GreaterThan(default, x[i]), default, secant * power[i]);
        }
    }
}

/// <summary>A zone at one point.</summary>
internal struct ZoneState
{
    public double Consumption;
    public double Price;

    /// <summary>−p′.</summary>
    public double Slope;

    /// <summary>−p″/p′.</summary>
    public double Bend;

    /// <summary>Where an isoelastic curve was evaluated: at the consumption, unless that fell too fast.</summary>
    public double Anchor;
}

/// <summary>How the conditions of a group's units respond: dF = <paramref name="Own"/> · d(total) − <paramref name="Pass"/> · d(price).</summary>
internal readonly record struct GroupState(double Own, double Pass);
