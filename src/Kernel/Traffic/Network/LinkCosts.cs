using System.Runtime.CompilerServices;
using ViRealtime.Memory;
using ViRealtime.Simd;

namespace ViRealtime.Traffic.Network;

/// <summary>
/// Each link's total flow, and the cost and slope that follow from it. Nothing else knows the delay function: the rest of the
/// solver only moves flow and reads costs. A cost is base + scale · (flow / capacity)^power, and infinite on a closed link.
/// </summary>
internal sealed class LinkCosts
{
    /// <summary>An overflowing cost is held here, so that its link still counts as open and sums stay finite.</summary>
    public const double Ceiling = 1e150;

    // Under a power of 1 the slope at zero flow is infinite, and no Newton step would leave it.
    private const double LeastRatio = 1e-100;
    private const double UsualPower = 4;

    private readonly TrafficProblem _problem;
    private readonly Buffer<Link> _links;
    private readonly Buffer<double> _createdCapacity;
    private readonly Buffer<double> _base;
    private readonly Buffer<double> _scale;
    private readonly Buffer<double> _inverseCapacity;
    private readonly Buffer<double> _power;

    public LinkCosts(BufferPool pool, TrafficProblem problem, RoadGraph graph)
    {
        int count = graph.LinkCount;
        _problem = problem;
        _links = pool.Rent<Link>(count);
        _createdCapacity = pool.Rent<double>(count);
        _base = pool.RentColumn(count);
        _scale = pool.RentColumn(count);
        _inverseCapacity = pool.RentColumn(count);
        _power = pool.RentColumn(count);
        _power.Span.Fill(UsualPower);
        Flow = pool.RentColumn(count);
        Cost = pool.RentColumn(count);
        Slope = pool.RentColumn(count);
        for (int link = 0; link < count; link++)
        {
            Set(link, problem.Links.Span[graph.InputOrder[link]]);
            _createdCapacity[link] = _links[link].Capacity;
        }
    }

    public Buffer<double> Flow { get; }

    public Buffer<double> Cost { get; }

    /// <summary>The derivative of each link's cost by its own flow.</summary>
    public Buffer<double> Slope { get; }

    public ref readonly Link this[int link] => ref _links[link];

    public void Apply(int link, in TrafficChange change) => Set(link, change.Field switch
    {
        TrafficField.Capacity => _links[link] with { Capacity = change.Value },
        TrafficField.CapacityFactor => _links[link] with { Capacity = _createdCapacity[link] * change.Value },
        TrafficField.FreeFlowTime => _links[link] with { FreeFlowTime = change.Value },
        TrafficField.Toll => _links[link] with { Toll = change.Value },
        _ => _links[link] with { Closed = change.Value != 0 },
    });

    /// <summary>Adds to a link's flow and prices it again.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddFlow(int link, double amount)
    {
        // Rounding can leave an emptied link a hair under zero.
        double flow = Flow[link] = double.MaxNative(Flow[link] + amount, 0);
        double ratio = Ratio(link, flow), power = _power[link];
        double raised = power == UsualPower ? ratio * ratio * ratio : Math.Pow(ratio, power - 1);
        double rise = double.MinNative(_scale[link] * raised, Ceiling);
        Cost[link] = _base[link] + double.MinNative(rise * flow * _inverseCapacity[link], Ceiling);
        Slope[link] = double.MinNative(rise * power * _inverseCapacity[link], Ceiling);
    }

    /// <summary>Prices every link at its flow: <see cref="AddFlow"/>'s formula, eight links at a time.</summary>
    public void PriceAll()
    {
        Span<Lanes> flow = Flow.Blocks(), cost = Cost.Blocks(), slope = Slope.Blocks(), power = _power.Blocks();
        Span<Lanes> fixedCost = _base.Blocks(), scale = _scale.Blocks(), inverseCapacity = _inverseCapacity.Blocks();
        var ceiling = new Lanes(Ceiling);
        for (int i = 0; i < flow.Length; i++)
        {
            Lanes exactRatio = flow[i] * inverseCapacity[i];
            Lanes ratio = Lanes.Max(exactRatio, new Lanes(LeastRatio));
            bool usual = Lanes.Equal(power[i], new Lanes(UsualPower)).Bits == byte.MaxValue;
            Lanes raised = usual ? ratio * ratio * ratio : Lanes.Pow(ratio, power[i] + -1);
            Lanes rise = Lanes.Min(scale[i] * raised, ceiling);
            cost[i] = fixedCost[i] + Lanes.Min(rise * exactRatio, ceiling);
            slope[i] = Lanes.Min(rise * power[i] * inverseCapacity[i], ceiling);
        }
    }

    /// <summary>Σ flow · cost.</summary>
    public double TotalCost()
    {
        Span<Lanes> flow = Flow.Blocks(), cost = Cost.Blocks();
        CompensatedSum sum = default;
        for (int i = 0; i < flow.Length; i++)
            sum.Add(Lanes.GreaterThan(flow[i], default) & (flow[i] * cost[i]));
        return sum.Total;
    }

    /// <summary>Beckmann's objective: the sum of each cost's integral up to its flow.</summary>
    public double Objective()
    {
        Span<Lanes> flow = Flow.Blocks(), cost = Cost.Blocks(), fixedCost = _base.Blocks(), power = _power.Blocks();
        CompensatedSum sum = default;
        for (int i = 0; i < flow.Length; i++)
        {
            Lanes meanCost = fixedCost[i] + ((cost[i] - fixedCost[i]) / (power[i] + 1));
            sum.Add(Lanes.GreaterThan(flow[i], default) & (flow[i] * meanCost));
        }

        return sum.Total;
    }

    /// <summary>Whether the cost of a link in use has hit <see cref="Ceiling"/>, or its slope has, and so may be understated.</summary>
    public bool HasOverflowed()
    {
        Span<Lanes> flow = Flow.Blocks(), cost = Cost.Blocks(), slope = Slope.Blocks();
        Lanes found = default;
        for (int i = 0; i < flow.Length; i++)
            found |= Lanes.GreaterThan(flow[i], default) & Lanes.GreaterThan(Lanes.Max(cost[i], slope[i]), new Lanes(Ceiling / 2));
        return found.Bits != 0;
    }

    /// <summary>Whether the link costs nothing, whatever its flow.</summary>
    public bool IsFree(int link) => _base[link] == 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Ratio(int link, double flow) => double.MaxNative(flow * _inverseCapacity[link], LeastRatio);

    private void Set(int link, in Link values)
    {
        _links[link] = values;
        double scale = values.IsPassable ? values.FreeFlowTime * values.Alpha : 0;
        double fixedCost = values.FreeFlowTime + (_problem.TollFactor * values.Toll) + (_problem.DistanceFactor * values.Length);
        bool rises = scale > 0 && values.Power > 0;
        _base[link] = !values.IsPassable ? double.PositiveInfinity : rises ? fixedCost : fixedCost + scale;
        _scale[link] = rises ? scale : 0;
        _inverseCapacity[link] = rises ? Math.Min(1 / values.Capacity, Ceiling) : 0;
        _power[link] = rises ? values.Power : UsualPower;
        AddFlow(link, 0);
    }
}
