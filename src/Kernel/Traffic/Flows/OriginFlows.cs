using ViRealtime.Memory;
using ViRealtime.Simd;
using ViRealtime.Traffic.Network;

namespace ViRealtime.Traffic.Flows;

/// <summary>One class's demand from every origin, and the flow that it puts on every link: the state that a warm solve starts from.</summary>
internal sealed class OriginFlows
{
    private readonly OriginDemand[] _origins;
    private readonly Batch[] _batchOf;
    private readonly double _pce;
    private double _factor = 1;

    public OriginFlows(BufferPool pool, VehicleClass vehicles, int zones, RoadGraph graph)
    {
        _origins = ReadDemand(pool, vehicles.Demand.Span, zones, graph);
        _pce = vehicles.Pce;

        // Neighbours share routes, and so rows. Zones with no trips go last, into batches that can be passed over.
        OriginDemand[][] groups =
        [
            .. _origins.OrderBy(origin => (origin.Destinations.Count == 0, Place(graph, origin.Zone))).Chunk(Lanes.Count),
        ];
        Users = new LinkUsers(pool, graph.LinkCount, groups.Length);
        Batches = new Batch[groups.Length];
        _batchOf = new Batch[_origins.Length];
        for (int i = 0; i < groups.Length; i++)
        {
            int[] vertices = [.. groups[i].Select(origin => graph.Departure(origin.Zone))];
            Batches[i] = new Batch(pool, i, groups[i], vertices, graph.LinkCount, Users);
            Batches[i].NeedsLoading = groups[i][0].Destinations.Count > 0;
            foreach (OriginDemand origin in groups[i])
                _batchOf[origin.Zone] = Batches[i];
        }
    }

    public Batch[] Batches { get; }

    public LinkUsers Users { get; }

    public double FactorOf(OriginDemand origin) => origin.Factor * _factor;

    public void Apply(in TrafficChange change)
    {
        switch (change.Field)
        {
            case TrafficField.Trips when change.Target != change.Destination:
                _origins[change.Target].Find(change.Destination).Trips = change.Value;
                _batchOf[change.Target].NeedsLoading = true;
                break;
            case TrafficField.OriginFactor:
                _origins[change.Target].Factor = change.Value;
                break;
            case TrafficField.DemandFactor:
                _factor = change.Value;
                break;
        }
    }

    /// <summary>Notes that a link has closed under the batches that use it, or opened for those with trips left waiting.</summary>
    public void NoteAccess(int link, bool open)
    {
        foreach (Batch batch in Batches)
            batch.NeedsLoading |= open ? batch.HasUnserved : batch[link].PositiveBits != 0;
    }

    /// <summary>Brings each lane's unit and weight up to date. A demand factor changes nothing else.</summary>
    public void Reweigh()
    {
        foreach (Batch batch in Batches)
        {
            Lanes weight = default;
            for (int lane = 0; lane < batch.Origins.Length; lane++)
            {
                OriginDemand origin = batch.Origins[lane];
                if (batch.NeedsLoading && origin.Rescale())
                    batch.Clear(lane);
                Lanes.At(ref weight, lane) = origin.Unit * FactorOf(origin) * _pce;
            }

            batch.Weight = weight;
        }
    }

    /// <summary>Adds up each link's flow afresh, which leaves behind the rounding of any shifts.</summary>
    public void Total(Buffer<double> flow)
    {
        flow.Span.Clear();
        foreach (Batch batch in Batches)
        {
            ReadOnlySpan<int> links = batch.Links;
            ReadOnlySpan<Lanes> rows = batch.Rows;
            Lanes weight = batch.Weight;
            for (int i = 0; i < links.Length; i++)
                flow[links[i]] += (rows[i] * weight).Sum();
        }
    }

    /// <summary>Lists the pairs with trips but no route, as far as they fit, and returns the trips of all of them.</summary>
    public double FindUnserved(Span<PairDemand> pairs, out int count)
    {
        double total = count = 0;
        foreach (OriginDemand origin in _origins)
        {
            if (!_batchOf[origin.Zone].HasUnserved)
                continue;
            foreach (ref readonly Destination destination in origin.Destinations.Span)
            {
                double trips = destination.Trips * FactorOf(origin);
                if (destination.Loaded > 0 || trips == 0)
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
    public (Batch Batch, int Lane, double Trips) FindServed(int origin, int destination)
    {
        double trips = 0;
        foreach (ref readonly Destination other in _origins[origin].Destinations.Span)
            trips += other.Zone == destination && other.Loaded > 0 ? other.Trips : 0;
        return (_batchOf[origin], Array.IndexOf(_batchOf[origin].Origins, _origins[origin]), trips * FactorOf(_origins[origin]));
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
                origins[pair.Origin].Find(pair.Destination).Trips += pair.Trips;
        }

        return origins;
    }

    // Low ranks are the most local, and ranks that are close lie close on the ground.
    private static int Place(RoadGraph graph, int zone)
    {
        int place = graph.Departure(zone);
        foreach (int link in graph.Leaving(place))
            place = Math.Min(place, graph.Head[link]);
        return place;
    }
}
