using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;
using ViRealtime.Methods;
using ViRealtime.Simd;

namespace ViRealtime.Markets;

/// <summary>
/// The cold start: an interior-point method on the market's own Newton system. It needs a few dozen steps however many units
/// there are, and ends by telling <see cref="PathStep"/> which unknowns are at their bounds.
/// </summary>
internal sealed class CentralPath(BufferPool pool, MarketData data, Conditions at, ReducedSystem system) : IBarrierSystem
{
    private const int MostSteps = 200;

    // Close enough for a few pivots to finish.
    private const double GapToReach = 1e-11;
    private const double ImbalanceToReach = 1e-6;

    private readonly MarketLayout _layout = data.Layout;
    private readonly BoundBarrier _barrier = new(pool, data.Layout.Width);
    private readonly Buffer<int> _movers = pool.Rent<int>(data.Layout.Size);
    private readonly Buffer<double> _own = pool.RentColumn(data.Layout.Width);
    private readonly Buffer<double> _right = pool.RentColumn(data.Layout.Width);

    // The natural sizes of each unknown and of its condition.
    private readonly Buffer<double> _reach = pool.RentColumn(data.Layout.Width);
    private readonly Buffer<double> _force = pool.RentColumn(data.Layout.Width);
    private readonly Buffer<double> _unitsIn = pool.Rent<double>(data.Layout.Zones);
    private int _moverCount;
    private int _steps;
    private double _firstGap;

    /// <summary>How much of its last step it could take.</summary>
    public double LastStep { get; private set; }

    /// <param name="boldness">A factor on the first multipliers. Larger ones cost a few steps, but are less apt to jam.</param>
    public void Start(double boldness = 1)
    {
        Span<double> lower = data.Lower, upper = data.Upper;
        FindScales();
        (_moverCount, _steps, LastStep) = (0, 0, 0);
        _barrier.Step.Span.Clear();
        for (int i = 0; i < _layout.Width; i++)
        {
            double margin = Math.Min(_reach[i], (upper[i] - lower[i]) / 2);
            double x = at.X[i] = Math.Min(Math.Max(0, lower[i] + margin), upper[i] - margin);
            _barrier.Start(i, x - lower[i], upper[i] - x, boldness * _force[i], _reach[i]);
            if (x > lower[i] && x < upper[i])
                _movers[_moverCount++] = i;
        }

        _firstGap = _barrier.Measure() / boldness;
    }

    /// <summary>Steps from the point at which the conditions were last evaluated.</summary>
    /// <returns>False, without moving, once it has come as far as it can.</returns>
    public bool Step()
    {
        double gap = _barrier.Measure(), progress = _firstGap > 0 ? gap / _firstGap : 0, imbalance = Imbalance();
        if (++_steps > MostSteps || (progress <= GapToReach && imbalance <= ImbalanceToReach && at.IsExact) || progress < 1e-10 * GapToReach)
            return false;

        // The gap must not close while the curves are still far from their tangents.
        Vectors.AddScaled(at.CostRise, 1, _barrier.Diagonal, _own);
        double t = LastStep = _barrier.FindStep(this, gap, leastCentring: !at.IsExact ? 0.8 : imbalance > 1e4 * progress ? 0.3 : 1e-4);
        if (!(t > 1e-12))
            return false;
        _barrier.Advance(t);
        Span<Lanes> x = at.X.Blocks(), step = _barrier.Step.Blocks(), lower = Vectors.Blocks(data.Lower), upper = Vectors.Blocks(data.Upper);
        for (int i = 0; i < x.Length; i++)
            x[i] = Lanes.Clamp(Lanes.MultiplyAdd(step[i], new Lanes(t), x[i]), lower[i], upper[i]);
        return true;
    }

    /// <summary>Holds each unknown whose bound is nearer, in natural units, than its condition is to zero.</summary>
    public void HandOver(PathStep path)
    {
        Span<double> lower = data.Lower, upper = data.Upper;
        for (int i = 0; i < _layout.Width; i++)
        {
            double f = at.F[i], distance = f > 0 ? at.X[i] - lower[i] : upper[i] - at.X[i];
            bool isHeld = distance * _force[i] <= Math.Abs(f) * Math.Min(_reach[i], upper[i] - lower[i]);
            path.Place(i, !isHeld ? 0 : f > 0 ? 1 : -1);
        }
    }

    bool IBarrierSystem.Solve(ReadOnlySpan<double> pull, Span<double> step)
    {
        Vectors.Subtract(pull, at.F, _right);
        return system.Solve(_movers.Slice(0, _moverCount), _own, _right, _barrier.Step);
    }

    private double Imbalance()
    {
        double largest = 0;
        foreach (int i in _movers.Slice(0, _moverCount))
            largest = double.MaxNative(largest, Math.Abs(at.F[i] - _barrier.NetMultiplier(i, 0)) / (_force[i] + Math.Abs(at.F[i])));
        return largest;
    }

    // Prices are of the size of the costs or of the demand's own prices, and quantities of what is demanded at such a price.
    private void FindScales()
    {
        double cost = 0, price = 0, quantity = 0;
        foreach (double each in data.Cost)
            cost += Math.Abs(each) / Math.Max(_layout.Units, 1);
        for (int zone = 0; zone < _layout.Zones; zone++)
        {
            (double first, double second, double elasticity) = data.Demand(zone);
            (double zonePrice, double zoneQuantity) = _layout.Curves[zone] switch
            {
                Curve.Linear => (Math.Abs(first), second > 0 ? (Math.Abs(first) + cost) / second / 2 : 0),
                Curve.LinearThrough => (second, first),
                _ => (cost > 0 ? 2 * cost : second, cost > 0 ? first * Math.Pow(2 * cost / second, -elasticity) : first),
            };
            at.Zones[zone].Anchor = zoneQuantity is > 0 and < 1e30 ? zoneQuantity : 1;
            (price, quantity) = (Math.Max(price, zonePrice), quantity + (at.Zones[zone].Anchor / _layout.Zones));
        }

        _force.Span.Fill(price + cost > 0 ? (price + cost) / 2 : 1);
        _reach.Span.Fill(quantity);
        _unitsIn.Span.Clear();
        foreach (Group group in _layout.Groups)
            _unitsIn[group.Zone] += group.End - group.Start;
        foreach (Group group in _layout.Groups)
            _reach.Span[group.Start..group.End].Fill(at.Zones[group.Zone].Anchor / _unitsIn[group.Zone]);
        for (int line = 0; line < _layout.Lines; line++)
            _reach[_layout.Units + line] = Math.Min(at.Zones[_layout.Ends[line].From].Anchor, at.Zones[_layout.Ends[line].To].Anchor);
        for (int limit = 0, i = _layout.FirstLimit; limit < _layout.Limits; limit++, i++)
        {
            double weight = Vectors.Largest(data.Weights(limit)) is > 0 and var largest ? largest : 1;
            (_reach[i], _force[i]) = (_force[i] / weight / _layout.Limits, Math.Abs(data.Cap(limit)) + (weight * quantity));
        }
    }
}
