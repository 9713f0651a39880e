using System.Runtime.CompilerServices;
using ViRealtime.Memory;
using ViRealtime.Simd;

namespace ViRealtime.Traffic.Network;

/// <summary>
/// Each link's total flow x, its generalized cost c(x) and its slope c′(x). The rest of the solver only moves flow and reads
/// these columns. A closed link's cost is infinite.
/// </summary>
/// <remarks>
/// A <i>plain</i> link has the BPR function of its own assigned flow alone, and is evaluated here, in vectors. With free-flow
/// time t₀, power p and ratio = x / capacity,
/// <code>
///     c(x) = base + scale · ratio^p,    c′(x) = scale · ratio^(p − 1) · p / capacity,
/// </code>
/// where scale = t₀ · Alpha, and base is t₀ plus the weighted toll and length. Other links go through <see cref="LinkTimes"/>.
/// <para>
/// The system optimum is the user equilibrium under the marginal costs c(x) + x · c′(x), so for it the columns hold those. On a
/// plain link that only multiplies the scale by p + 1.
/// </para>
/// <para>
/// Link interactions are handled by diagonalization: the slope is the diagonal of the costs' Jacobian, so a Newton step ignores
/// the cross effects. The textbook method freezes the other links' flows while it solves a whole separable problem. Here an
/// influenced link's cost follows every shift at once. Neither is sure to converge unless the cross effects are weak.
/// </para>
/// </remarks>
internal sealed class LinkCosts
{
    /// <summary>An overflowing cost is held here, so that its link still counts as open and sums stay finite.</summary>
    public const double Ceiling = 1e150;

    // The standard BPR power, which is computed by multiplications instead of a call to Pow.
    private const double UsualPower = 4;

    // Stands in the power's column for a link that is not plain, so that a link with the usual power needs no further test.
    private const double ByFunction = -1;

    // A cost that is below zero by less than this share of the time is put down to rounding, and not to the delay function.
    private const double NegativeCostTolerance = 1e-12;

    private readonly LinkTimes _times;
    private readonly bool _isMarginal;
    private readonly Buffer<Link> _links;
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
            _links[link] = problem.Links.Span[graph.InputOrder[link]];

        for (int link = 0; link < count; link++)
        {
            Set(link, _links[link]);
            Evaluate(link);
        }
    }

    /// <summary>The weights that <see cref="Cost"/> includes: those that all the classes share.</summary>
    public CostWeights Weights { get; }

    /// <summary>Each link's assigned flow, in passenger-car units.</summary>
    public Buffer<double> Flow { get; }

    /// <summary>Each link's cost at that flow; for the system optimum, its marginal cost.</summary>
    public Buffer<double> Cost { get; }

    /// <summary>The derivative of each link's cost by its own flow.</summary>
    public Buffer<double> Slope { get; }

    public ref readonly Link this[int link] => ref _links[link];

    /// <summary>Brings a link's cost, and those of the links that it influences, up to date with its values.</summary>
    public void Evaluate(int link) => AddFlow(link, 0);

    /// <summary>Adds to a link's flow, and brings its cost and those of the links that it influences up to date.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddFlow(int link, double amount)
    {
        // Rounding can leave an emptied link's flow slightly below zero.
        double flow = double.MaxNative(Flow[link] + amount, 0);
        Flow[link] = flow;
        double ratio = Ratio(link, flow);
        if (_power[link] == UsualPower)
            EvaluatePlain(link, flow, UsualPower, ratio * ratio * ratio);
        else
            EvaluateUnusual(link);
    }

    /// <summary>Computes every link's cost and slope from its flow, eight plain links at a time.</summary>
    public void EvaluateAll()
    {
        Span<Lanes> flow = Flow.Blocks(), cost = Cost.Blocks(), slope = Slope.Blocks(), power = _power.Blocks();
        Span<Lanes> baseCost = _base.Blocks(), scale = _scale.Blocks(), inverseCapacity = _inverseCapacity.Blocks();
        var ceiling = new Lanes(Ceiling);
        for (int i = 0; i < flow.Length; i++)
        {
            Lanes exactRatio = flow[i] * inverseCapacity[i];
            Lanes ratio = Lanes.Max(exactRatio, new Lanes(BprDelay.LeastRatio));
            Lanes needsNoPow = Lanes.Equal(power[i], new Lanes(UsualPower)) | Lanes.Equal(scale[i], default);
            Lanes raised = needsNoPow.Bits == byte.MaxValue ? ratio * ratio * ratio : Lanes.Pow(ratio, power[i] + -1);

            // scale · ratio^(p − 1) is a factor of both the cost and the slope.
            Lanes delayPerRatio = Lanes.Min(scale[i] * raised, ceiling);
            cost[i] = baseCost[i] + Lanes.Min(delayPerRatio * exactRatio, ceiling);
            slope[i] = Lanes.Min(delayPerRatio * power[i] * inverseCapacity[i], ceiling);
        }

        _hasInvalidTime = false;
        if (!_hasFunctions)
            return;
        for (int link = 0; link < _links.Length; link++)
        {
            if (_power[link] == ByFunction)
                EvaluateByFunction(link);
        }
    }

    /// <summary>A link's travel time at its flow: the real time, not the marginal one, also for the system optimum.</summary>
    public double Time(int link) => _links[link].IsPassable ? Bounded(_times.Time(link, out _)) : double.PositiveInfinity;

    /// <summary>A link's real generalized cost under any weights.</summary>
    public double CostFor(int link, CostWeights weights) =>
        weights == Weights && !_isMarginal ? Cost[link] : weights.Cost(_links[link], Time(link));

    /// <summary>Σ flow · cost over two columns. A link with no flow adds nothing, even if its cost is infinite.</summary>
    public static double TotalCost(Buffer<double> flows, Buffer<double> costs)
    {
        Span<Lanes> flow = flows.Blocks(), cost = costs.Blocks();
        CompensatedSum sum = default;
        for (int i = 0; i < flow.Length; i++)
            sum.Add(Lanes.GreaterThan(flow[i], default) & (flow[i] * cost[i]));
        return sum.Total;
    }

    /// <summary>
    /// The Beckmann objective of the shared costs, Σ ∫₀ˣ c(u) du over the links. Under marginal costs that is the total cost.
    /// Asymmetric costs have no objective, and give NaN.
    /// </summary>
    public double Objective()
    {
        if (_hasFunctions)
            return _times.IsAsymmetric ? double.NaN : ObjectiveByFunction();
        Span<Lanes> flow = Flow.Blocks(), cost = Cost.Blocks(), baseCost = _base.Blocks(), power = _power.Blocks();
        CompensatedSum sum = default;
        for (int i = 0; i < flow.Length; i++)
        {
            // On a plain link, ∫₀ˣ c(u) du = x · (base + (c(x) − base) / (p + 1)).
            Lanes meanCost = baseCost[i] + ((cost[i] - baseCost[i]) / (power[i] + 1));
            sum.Add(Lanes.GreaterThan(flow[i], default) & (flow[i] * meanCost));
        }

        return sum.Total;
    }

    /// <summary>Whether the cost or slope of a link in use has hit <see cref="Ceiling"/>, or a delay function failed.</summary>
    public bool HasOverflowed()
    {
        Span<Lanes> flow = Flow.Blocks(), cost = Cost.Blocks(), slope = Slope.Blocks();
        Lanes overflowed = default;
        for (int i = 0; i < flow.Length; i++)
        {
            Lanes isInUse = Lanes.GreaterThan(flow[i], default);
            overflowed |= isInUse & Lanes.GreaterThan(Lanes.Max(cost[i], slope[i]), new Lanes(Ceiling / 2));
        }

        return overflowed.Bits != 0 || _hasInvalidTime;
    }

    /// <summary>Whether the link costs nothing and influences no other, so that taking flow off it changes no cost.</summary>
    public bool HasZeroCost(int link) => Cost[link] == 0 && _times.InfluencedBy(link).IsEmpty;

    private static double Bounded(double time) => time is >= 0 and < Ceiling ? time : Ceiling;

    // The formula of EvaluateAll for one link. The caller supplies raised = ratio^(p − 1).
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void EvaluatePlain(int link, double flow, double power, double raised)
    {
        double delayPerRatio = double.MinNative(_scale[link] * raised, Ceiling);
        Cost[link] = _base[link] + double.MinNative(delayPerRatio * flow * _inverseCapacity[link], Ceiling);
        Slope[link] = double.MinNative(delayPerRatio * power * _inverseCapacity[link], Ceiling);
    }

    // The slow paths of AddFlow, which are kept out of its inlined body.
    private void EvaluateUnusual(int link)
    {
        if (_power[link] != ByFunction)
        {
            EvaluatePlain(link, Flow[link], _power[link], Math.Pow(Ratio(link, Flow[link]), _power[link] - 1));
            return;
        }

        EvaluateByFunction(link);
        foreach (int other in _times.InfluencedBy(link))
            EvaluateByFunction(other);
    }

    private void EvaluateByFunction(int link)
    {
        // A closed link's function is not called. Its base cost is infinite already.
        double time = 0, slope = 0;
        if (_links[link].IsPassable)
        {
            if (_isMarginal)
                time = _times.MarginalTime(link, out slope);
            else
                time = _times.Time(link, out slope);
        }

        double cost = _base[link] + Bounded(time);

        // Only a rebate can make a cost negative, and only if the function gives less than the free-flow time.
        _hasInvalidTime |= !(time >= 0) || cost < -NegativeCostTolerance * time;
        Cost[link] = Math.Max(cost, 0);
        Slope[link] = slope > 0 ? Math.Min(slope, Ceiling) : 0;
    }

    private double ObjectiveByFunction()
    {
        double sum = 0;
        for (int link = 0; link < _links.Length; link++)
        {
            if (Flow[link] > 0)
            {
                // The integral of the marginal time is flow × time.
                double timeIntegral = _isMarginal ? Flow[link] * Time(link) : _times.Integral(link);
                sum += (Flow[link] * Weights.Cost(_links[link])) + timeIntegral;
            }
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Ratio(int link, double flow) => double.MaxNative(flow * _inverseCapacity[link], BprDelay.LeastRatio);

    /// <summary>Stores a link's values, and calls no delay function. <see cref="Evaluate"/> must follow.</summary>
    public void Set(int link, in Link values)
    {
        _links[link] = values;
        bool isPlain = _times.IsPlain(link);
        double marginalFactor = _isMarginal ? values.Power + 1 : 1;
        double scale = values.IsPassable && isPlain ? values.FreeFlowTime * values.Alpha * marginalFactor : 0;

        // A delay function's time includes the free-flow time, so only a plain link has it in its base.
        double baseCost = Weights.Cost(values, isPlain ? values.FreeFlowTime : 0);
        if (!values.IsPassable)
            baseCost = double.PositiveInfinity;

        if (scale > 0 && values.Power > 0)
        {
            _base[link] = baseCost;
            _scale[link] = scale;
            _inverseCapacity[link] = Math.Min(1 / values.Capacity, Ceiling);
            _power[link] = values.Power;
        }
        else
        {
            // The BPR term is a constant, and joins the base. The usual power keeps a plain link on the fast path.
            _base[link] = baseCost + scale;
            _scale[link] = 0;
            _inverseCapacity[link] = 0;
            _power[link] = isPlain ? UsualPower : ByFunction;
        }

        _hasFunctions |= !isPlain;
    }
}
