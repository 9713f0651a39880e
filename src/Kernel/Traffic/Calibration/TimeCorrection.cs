using ViRealtime.Memory;
using ViRealtime.Traffic.Flows;
using ViRealtime.Traffic.Network;

namespace ViRealtime.Traffic.Calibration;

/// <summary>
/// The factors on the roads' free-flow times, which stand for all that drivers weigh and the model leaves out. The logarithm of
/// each is a term for the road's type plus a local term, which is white noise along the road.
/// </summary>
/// <remarks>
/// Equilibrium flows are not smooth in the times: on an uncongested network they jump. So the Jacobian is a model, and only its
/// sign and rough size matter, since every step is checked by a solve. A counted flow v is taken to fall by
/// <code>
///     v · (TypeElasticity · (its type's term − the mean type's) + LocalElasticity · time added to its stretch / reach).
/// </code>
/// The mean is over the vehicles' time. Subtracting it says that slowing all roads alike moves nobody.
/// </remarks>
internal sealed class TimeCorrection(BufferPool pool, RoadGraph graph, LinkEditor links, ClassTraffic[] classes, RoadTypes types)
    : ICorrection
{
    // The standard deviation of a type's term, and of the mean local term over one reach of road.
    private const double TypeSpread = 0.2;
    private const double LocalSpread = 0.3;

    // Where drivers have no other way, flow does not respond as the Jacobian says, and a term would grow round after round.
    private const double LargestTerm = 1;

    // Smaller elasticities give longer steps, which make flows swing between parallel roads. Larger ones need more rounds.
    private const double TypeElasticity = 2;
    private const double LocalElasticity = 0.3;

    // The reach of a count, as a share of the mean trip's free-flow time: about half a minute in a city.
    private const double ReachPerTrip = 0.05;

    // A road that the model leaves empty can still gain flow. It responds as if it had this share of the mean counted flow more.
    private const double IdleShare = 0.05;

    private readonly RoadStretches _stretches = new(pool, graph, links, types);

    // These have a local term for each link, and then a term for each type.
    private readonly PooledList<double> _terms = new(pool);
    private readonly PooledList<double> _estimate = new(pool);

    private readonly PooledList<(int Type, double Flow)> _counts = new(pool);
    private readonly PooledList<double> _typeWeights = new(pool);

    /// <summary>The multiple of the usual spreads.</summary>
    public double Spread { get; set; }

    /// <summary>Drops the terms. The links' factors are left to the caller.</summary>
    public void Forget() => _terms.Clear();

    /// <summary>Linearizes the counted flows at their present size.</summary>
    /// <param name="counts">The counts, with the present flows.</param>
    /// <param name="trips">The vehicles on the network.</param>
    public void Linearize(CountSample counts, double trips)
    {
        if (_terms.Count == 0)
            _terms.Reset(graph.LinkCount + types.Count);
        _counts.Clear();
        for (int count = 0; count < counts.Length; count++)
        {
            // A count far above the flow may come from a broken detector, and says nothing of how the road responds.
            double credible = Math.Min(counts.Values[count], counts.Flows[count] + counts.MeanFlow);
            double flow = ((counts.Flows[count] + credible) / 2) + (IdleShare * counts.MeanFlow);
            _counts.Add((types[counts.Links[count]], flow));
        }

        double vehicleTime = WeighTypes();
        _stretches.Find(counts.Links, reach: vehicleTime > 0 ? ReachPerTrip * vehicleTime / trips : 0);
    }

    public void AddPresentEffect(Span<double> byCount) => MultiplyAdd(_terms.Span, byCount);

    public void AddEffect(ReadOnlySpan<double> multipliers, Span<double> byCount)
    {
        Estimate(multipliers);
        MultiplyAdd(_estimate.Span, byCount);
    }

    public void Step(ReadOnlySpan<double> multipliers, double share)
    {
        Estimate(multipliers);
        for (int i = 0; i < _terms.Count; i++)
            _terms[i] = Math.Clamp(_terms[i] + (share * (_estimate[i] - _terms[i])), -LargestTerm, LargestTerm);
        for (int link = 0; link < graph.LinkCount; link++)
        {
            if (types[link] == RoadTypes.NoRoad)
                continue;
            double factor = Math.Exp(_terms[link] + _terms[graph.LinkCount + types[link]]);
            links.SetTimeFactors(link, links.FactorsOf(link) with { ByCounts = factor });
        }
    }

    // Gives each type that has a count its share of those types' vehicle time. Returns the vehicle time of all links.
    private double WeighTypes()
    {
        _typeWeights.Reset(types.Count);
        Span<double> weights = _typeWeights.Span;
        foreach ((int type, _) in _counts.Span)
        {
            if (type != RoadTypes.NoRoad)
                weights[type] = double.Epsilon;
        }

        double all = 0;
        for (int link = 0; link < graph.LinkCount; link++)
        {
            double vehicles = ClassTraffic.VehiclesOn(link, classes);
            double time = vehicles > 0 ? vehicles * links.Given(link).FreeFlowTime : 0;
            all += time;
            if (types[link] != RoadTypes.NoRoad && weights[types[link]] > 0)
                weights[types[link]] += time;
        }

        double counted = 0;
        foreach (double weight in weights)
            counted += weight;
        foreach (ref double weight in weights)
            weight = counted > 0 ? weight / counted : 0;
        return all;
    }

    private void MultiplyAdd(ReadOnlySpan<double> terms, Span<double> byCount)
    {
        ReadOnlySpan<double> byType = terms[graph.LinkCount..];
        double meanType = 0;
        for (int type = 0; type < byType.Length; type++)
            meanType += _typeWeights[type] * byType[type];

        for (int count = 0; count < byCount.Length; count++)
        {
            (int type, double flow) = _counts[count];
            if (type == RoadTypes.NoRoad)
                continue;
            double reachesAdded = 0;
            foreach (StretchLink member in _stretches[count])
                reachesAdded += member.Weight * member.Reaches * terms[member.Link];
            byCount[count] -= flow * ((TypeElasticity * (byType[type] - meanType)) + (LocalElasticity * reachesAdded));
        }
    }

    // Σ·Jᵀ·λ. A local term's variance is inverse to its link's length, so the length drops out, and it does not matter into how
    // many links a road is cut.
    private void Estimate(ReadOnlySpan<double> multipliers)
    {
        double typeGain = Spread * Spread * TypeSpread * TypeSpread * TypeElasticity;
        double localGain = Spread * Spread * LocalSpread * LocalSpread * LocalElasticity;
        _estimate.Reset(_terms.Count);
        Span<double> byType = _estimate.Span[graph.LinkCount..];
        double totalPull = 0;
        for (int count = 0; count < multipliers.Length; count++)
        {
            (int type, double flow) = _counts[count];
            if (type == RoadTypes.NoRoad)
                continue;
            double pull = -flow * multipliers[count];
            totalPull += pull;
            byType[type] += typeGain * pull;
            foreach (StretchLink member in _stretches[count])
                _estimate[member.Link] += localGain * member.Weight * pull;
        }

        for (int type = 0; type < byType.Length; type++)
            byType[type] -= typeGain * _typeWeights[type] * totalPull;
    }
}
