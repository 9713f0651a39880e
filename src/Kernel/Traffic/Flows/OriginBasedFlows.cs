using ViRealtime.Memory;
using ViRealtime.Simd;
using ViRealtime.Traffic.Network;

namespace ViRealtime.Traffic.Flows;

/// <summary>
/// One class's demand and its origin-based link flows: for each origin and link, the flow of that origin's trips on the link.
/// These are the solver's variables, and what a warm solve starts from. No routes are stored.
/// </summary>
/// <remarks>Unlike the bush of a bush-based method, the set of links that an origin uses need not be acyclic.</remarks>
internal sealed class OriginBasedFlows
{
    private readonly OriginDemand[] _origins;
    private readonly OriginBatch[] _batchOf;
    private readonly double _pce;
    private double _globalFactor = 1;

    public OriginBasedFlows(BufferPool pool, VehicleClass vehicles, int zones, RoadGraph graph)
    {
        _origins = ReadDemand(pool, vehicles.Demand.Span, zones, graph);
        _pce = vehicles.Pce;

        // Nearby origins use many of the same links, so batching them together fills the lanes of the batch's rows. Zones with no
        // trips go last, into batches that can be skipped.
        OriginDemand[][] groups =
        [
            .. _origins.OrderBy(origin => (origin.Destinations.Count == 0, LocalityKey(graph, origin.Zone))).Chunk(Lanes.Count),
        ];
        OriginsByLink = new OriginsByLink(pool, graph.LinkCount, groups.Length);
        Batches = new OriginBatch[groups.Length];
        _batchOf = new OriginBatch[_origins.Length];
        for (int i = 0; i < groups.Length; i++)
        {
            int[] vertices = [.. groups[i].Select(origin => graph.Departure(origin.Zone))];
            Batches[i] = new OriginBatch(pool, i, groups[i], vertices, graph.LinkCount, OriginsByLink);
            Batches[i].NeedsLoading = groups[i][0].Destinations.Count > 0;
            foreach (OriginDemand origin in groups[i])
                _batchOf[origin.Zone] = Batches[i];
        }
    }

    public OriginBatch[] Batches { get; }

    public OriginsByLink OriginsByLink { get; }

    /// <summary>The demand of each zone.</summary>
    public ReadOnlySpan<OriginDemand> ByZone => _origins;

    /// <summary>The factor on all of an origin's trips: its own times the global one.</summary>
    public double FactorOf(OriginDemand origin) => origin.Factor * _globalFactor;

    /// <summary>Changes the demand. The flows follow when they are next loaded.</summary>
    public void Apply(in TrafficChange change)
    {
        switch (change.Field)
        {
            case TrafficField.Trips when change.Target == change.Destination:
                // Trips within a zone are not assigned.
                break;
            case TrafficField.Trips:
                _origins[change.Target].FindOrAdd(change.Destination).GivenTrips = change.Value;
                NoteNewTrips(change.Target);
                break;
            case TrafficField.OriginFactor:
                _origins[change.Target].Factor = change.Value;
                break;
            case TrafficField.DemandFactor:
                _globalFactor = change.Value;
                break;
            default:
                throw new NotSupportedException($"The demand has no {change.Field}.");
        }
    }

    /// <summary>Notes that an origin's trips were changed in place. Its flows follow when they are next loaded.</summary>
    public void NoteNewTrips(int zone) => _batchOf[zone].NeedsLoading = true;

    /// <summary>Marks batches for loading: those that use a link that closed, or have unserved trips when one opens.</summary>
    public void NotePassability(int link, bool open)
    {
        foreach (OriginBatch batch in Batches)
            batch.NeedsLoading |= open ? batch.HasUnserved : batch[link].PositiveBits != 0;
    }

    /// <summary>
    /// Brings the size of each origin's unit up to date. A new demand factor needs nothing more: it scales all of an origin's
    /// flows alike, which keeps them feasible.
    /// </summary>
    public void UpdateUnits()
    {
        foreach (OriginBatch batch in Batches)
        {
            Lanes pcuPerUnit = default;
            for (int lane = 0; lane < batch.Origins.Length; lane++)
            {
                OriginDemand origin = batch.Origins[lane];
                if (batch.NeedsLoading)
                {
                    bool hasNewUnit = origin.Rescale();
                    if (hasNewUnit)
                        batch.Clear(lane);
                }

                Lanes.At(ref pcuPerUnit, lane) = origin.TripsPerUnit * FactorOf(origin) * _pce;
            }

            batch.PcuPerUnit = pcuPerUnit;
        }
    }

    /// <summary>Sums each link's flow over the origins, in passenger-car units, free of the rounding of past shifts.</summary>
    public void SumLinkFlows(Buffer<double> flow)
    {
        flow.Span.Clear();
        foreach (OriginBatch batch in Batches)
        {
            ReadOnlySpan<int> links = batch.Links;
            ReadOnlySpan<Lanes> rows = batch.Rows;
            Lanes pcuPerUnit = batch.PcuPerUnit;
            for (int i = 0; i < links.Length; i++)
                flow[links[i]] += (rows[i] * pcuPerUnit).Sum();
        }
    }

    /// <summary>Lists the pairs with trips but no route, as far as they fit, and returns the trips of all of them.</summary>
    public double FindUnserved(Span<PairDemand> pairs, out int count)
    {
        double total = 0;
        count = 0;
        foreach (OriginDemand origin in _origins)
        {
            if (!_batchOf[origin.Zone].HasUnserved)
                continue;
            foreach (ref readonly Destination destination in origin.Destinations.Span)
            {
                double trips = destination.Trips * FactorOf(origin);
                if (destination.LoadedUnits > 0 || trips == 0)
                    continue;
                if (count < pairs.Length)
                    pairs[count] = new PairDemand(origin.Zone, destination.Zone, trips);
                count++;
                total += trips;
            }
        }

        return total;
    }

    /// <summary>Where an origin's flow is kept, and how many of its trips to a destination are on the network.</summary>
    public (OriginBatch Batch, int Lane, double Trips) FindServed(int origin, int destination)
    {
        double trips = 0;
        foreach (ref readonly Destination other in _origins[origin].Destinations.Span)
            trips += other.Zone == destination && other.LoadedUnits > 0 ? other.Trips : 0;
        OriginBatch batch = _batchOf[origin];
        int lane = Array.IndexOf(batch.Origins, _origins[origin]);
        return (batch, lane, trips * FactorOf(_origins[origin]));
    }

    private static OriginDemand[] ReadDemand(BufferPool pool, ReadOnlySpan<PairDemand> demand, int zones, RoadGraph graph)
    {
        var counts = new int[zones];
        foreach (PairDemand pair in demand)
            counts[pair.Origin] += pair.Trips > 0 ? 1 : 0;

        var origins = new OriginDemand[zones];
        for (int zone = 0; zone < origins.Length; zone++)
        {
            origins[zone] = new OriginDemand(pool, graph, zone);
            origins[zone].Destinations.Reserve(counts[zone]);
        }

        foreach (PairDemand pair in demand)
        {
            if (pair.Trips > 0 && pair.Origin != pair.Destination)
                origins[pair.Origin].FindOrAdd(pair.Destination).GivenTrips += pair.Trips;
        }

        return origins;
    }

    // A stand-in for coordinates: the lowest rank among a zone's vertex and those that it leads to. Ranks are a post-order of the
    // elimination tree, so close ranks tend to be close on the map. The lowest is the least likely to lie on a long separator.
    private static int LocalityKey(RoadGraph graph, int zone)
    {
        int vertex = graph.Departure(zone), key = vertex;
        foreach (int link in graph.Leaving(vertex))
            key = Math.Min(key, graph.Head[link]);
        return key;
    }
}
