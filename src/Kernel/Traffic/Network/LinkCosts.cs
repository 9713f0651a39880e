using System.Runtime.CompilerServices;
using ViRealtime.Memory;
using ViRealtime.Simd;

namespace ViRealtime.Traffic.Network;

/// <summary>
/// Each link's total flow, and the cost and slope that follow from it; the rest of the solver only moves flow and reads costs.
/// A plain link costs base + scale · (flow / capacity)^power, which is vectorized; any other is priced by its delay function. A
/// closed link's cost is infinite. For the system optimum these are marginal costs.
/// </summary>
internal sealed class LinkCosts
{
    /// <summary>An overflowing cost is held here, so that its link still counts as open and sums stay finite.</summary>
    public const double Ceiling = 1e150;

    private const double UsualPower = 4;
    private const double RoundingShare = 1e-12;

    // Stands in the power's column for a link that is not plain, so that the usual link needs no further test.
    private const double ByFunction = -1;

    private readonly LinkTimes _times;
    private readonly bool _isMarginal;
    private readonly Buffer<Link> _links;
    private readonly Buffer<double> _createdCapacity;
    private readonly Buffer<double> _base;
    private readonly Buffer<double> _scale;
    private readonly Buffer<double> _inverseCapacity;
    private readonly Buffer<double> _power;
    private bool _hasFunctions;
    private bool _hasInvalidTime;

    public LinkCosts(BufferPool pool, TrafficProblem problem, RoadGraph graph)
    {
        int count = graph.LinkCount;
        Weights = CostWeights.Shared(problem);
        _isMarginal = problem.SystemOptimum;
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
        _times = new LinkTimes(pool, problem, graph, _links, Flow);
        for (int link = 0; link < count; link++)
        {
            _links[link] = problem.Links.Span[graph.InputOrder[link]];
            _createdCapacity[link] = _links[link].Capacity;
        }

        for (int link = 0; link < count; link++)
            Set(link, _links[link]);
    }

    /// <summary>The weights that <see cref="Cost"/> includes.</summary>
    public CostWeights Weights { get; }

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
        TrafficField.Preload => _links[link] with { Preload = change.Value },
        _ => _links[link] with { Closed = change.Value != 0 },
    });

    /// <summary>Adds to a link's flow and prices it again.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddFlow(int link, double amount)
    {
        // Rounding can leave an emptied link a hair under zero.
        double flow = Flow[link] = double.MaxNative(Flow[link] + amount, 0);
        double ratio = Ratio(link, flow);
        if (_power[link] == UsualPower)
            PricePlain(link, flow, UsualPower, ratio * ratio * ratio);
        else
            PriceUnusual(link);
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
            Lanes ratio = Lanes.Max(exactRatio, new Lanes(BprDelay.LeastRatio));
            bool usual = (Lanes.Equal(power[i], new Lanes(UsualPower)) | Lanes.Equal(scale[i], default)).Bits == byte.MaxValue;
            Lanes raised = usual ? ratio * ratio * ratio : Lanes.Pow(ratio, power[i] + -1);
            Lanes rise = Lanes.Min(scale[i] * raised, ceiling);
            cost[i] = fixedCost[i] + Lanes.Min(rise * exactRatio, ceiling);
            slope[i] = Lanes.Min(rise * power[i] * inverseCapacity[i], ceiling);
        }

        _hasInvalidTime = false;
        for (int link = 0; _hasFunctions && link < _links.Length; link++)
        {
            if (_power[link] == ByFunction)
                PriceByFunction(link);
        }
    }

    /// <summary>The time that a link takes, which is never a marginal one.</summary>
    public double Time(int link) => _links[link].IsPassable ? Bounded(_times.Time(link, out _)) : double.PositiveInfinity;

    /// <summary>What a link costs those who weigh it so.</summary>
    public double CostFor(int link, CostWeights weights) => weights == Weights && !_isMarginal ? Cost[link] : weights.Cost(_links[link], Time(link));

    /// <summary>Σ flow · cost over two columns.</summary>
    public static double Total(Buffer<double> flows, Buffer<double> costs)
    {
        Span<Lanes> flow = flows.Blocks(), cost = costs.Blocks();
        CompensatedSum sum = default;
        for (int i = 0; i < flow.Length; i++)
            sum.Add(Lanes.GreaterThan(flow[i], default) & (flow[i] * cost[i]));
        return sum.Total;
    }

    /// <summary>The sum of each cost's integral up to its flow: Beckmann's objective, or the total cost. NaN if there is none.</summary>
    public double Objective()
    {
        if (_hasFunctions)
            return _times.IsAsymmetric ? double.NaN : ObjectiveByFunction();
        Span<Lanes> flow = Flow.Blocks(), cost = Cost.Blocks(), fixedCost = _base.Blocks(), power = _power.Blocks();
        CompensatedSum sum = default;
        for (int i = 0; i < flow.Length; i++)
        {
            Lanes meanCost = fixedCost[i] + ((cost[i] - fixedCost[i]) / (power[i] + 1));
            sum.Add(Lanes.GreaterThan(flow[i], default) & (flow[i] * meanCost));
        }

        return sum.Total;
    }

    /// <summary>Whether the cost of a link in use has hit <see cref="Ceiling"/>, or its slope has, or a delay function has failed.</summary>
    public bool HasOverflowed()
    {
        Span<Lanes> flow = Flow.Blocks(), cost = Cost.Blocks(), slope = Slope.Blocks();
        Lanes found = default;
        for (int i = 0; i < flow.Length; i++)
            found |= Lanes.GreaterThan(flow[i], default) & Lanes.GreaterThan(Lanes.Max(cost[i], slope[i]), new Lanes(Ceiling / 2));
        return found.Bits != 0 || _hasInvalidTime;
    }

    /// <summary>Whether the link costs nothing, and taking flow off it changes no cost.</summary>
    public bool IsFree(int link) => Cost[link] == 0 && _times.InfluencedBy(link).IsEmpty;

    private static double Bounded(double time) => time is >= 0 and < Ceiling ? time : Ceiling;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void PricePlain(int link, double flow, double power, double raised)
    {
        double rise = double.MinNative(_scale[link] * raised, Ceiling);
        Cost[link] = _base[link] + double.MinNative(rise * flow * _inverseCapacity[link], Ceiling);
        Slope[link] = double.MinNative(rise * power * _inverseCapacity[link], Ceiling);
    }

    private void PriceUnusual(int link)
    {
        if (_power[link] != ByFunction)
        {
            PricePlain(link, Flow[link], _power[link], Math.Pow(Ratio(link, Flow[link]), _power[link] - 1));
            return;
        }

        PriceByFunction(link);
        foreach (int other in _times.InfluencedBy(link))
            PriceByFunction(other);
    }

    private void PriceByFunction(int link)
    {
        double slope = 0, time = !_links[link].IsPassable ? 0 : _isMarginal ? _times.MarginalTime(link, out slope) : _times.Time(link, out slope);
        double cost = _base[link] + Bounded(time);

        // Only a rebate can make a cost negative, and only if the function gives less than the free-flow time.
        _hasInvalidTime |= !(time >= 0) || cost < -RoundingShare * time;
        Cost[link] = Math.Max(cost, 0);
        Slope[link] = slope > 0 ? Math.Min(slope, Ceiling) : 0;
    }

    private double ObjectiveByFunction()
    {
        double sum = 0;
        for (int link = 0; link < _links.Length; link++)
        {
            if (Flow[link] > 0)
                sum += (Flow[link] * Weights.Cost(_links[link])) + (_isMarginal ? Flow[link] * Time(link) : _times.Integral(link));
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Ratio(int link, double flow) => double.MaxNative(flow * _inverseCapacity[link], BprDelay.LeastRatio);

    private void Set(int link, in Link values)
    {
        _links[link] = values;
        bool isPlain = _times.IsPlain(link);
        double scale = values.IsPassable && isPlain ? values.FreeFlowTime * values.Alpha * (_isMarginal ? values.Power + 1 : 1) : 0;
        double fixedCost = Weights.Cost(values, isPlain ? values.FreeFlowTime : 0);
        bool rises = scale > 0 && values.Power > 0;
        _base[link] = !values.IsPassable ? double.PositiveInfinity : rises ? fixedCost : fixedCost + scale;
        _scale[link] = rises ? scale : 0;
        _inverseCapacity[link] = rises ? Math.Min(1 / values.Capacity, Ceiling) : 0;
        _power[link] = !isPlain ? ByFunction : rises ? values.Power : UsualPower;
        _hasFunctions |= !isPlain;
        AddFlow(link, 0);
    }
}
