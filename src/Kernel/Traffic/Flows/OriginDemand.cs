using ViRealtime.Memory;
using ViRealtime.Traffic.Network;

namespace ViRealtime.Traffic.Flows;

/// <summary>
/// The trips from one zone. On the network they are counted in whole <i>units</i> of about 2⁻⁴⁸ of the zone's total, so that
/// adding and subtracting them is exact: flow is conserved to the last bit however long the solver runs.
/// </summary>
internal sealed class OriginDemand(BufferPool pool, RoadGraph graph, int zone)
{
    private const int UnitBits = 48;

    // Between these totals the units are fine enough, and every sum of them stays below 2⁵³.
    private const double FewestUnits = 1L << (UnitBits - 2);
    private const double MostUnits = 1L << (UnitBits + 3);

    public int Zone => zone;

    /// <summary>The destinations, by ascending zone.</summary>
    public PooledList<Destination> Destinations { get; } = new(pool);

    public double Factor { get; set; } = 1;

    /// <summary>The trips in one unit, before the factors.</summary>
    public double Unit { get; private set; } = 1;

    public ref Destination Find(int destination)
    {
        int low = 0, high = Destinations.Count;
        if (high == 0 || Destinations[high - 1].Zone < destination)
        {
            Destinations.Add(new Destination { Zone = destination, Vertex = graph.Arrival(destination) });
            return ref Destinations[high];
        }

        while (low < high)
        {
            int middle = (low + high) / 2;
            if (Destinations[middle].Zone < destination)
                low = middle + 1;
            else
                high = middle;
        }

        if (Destinations[low].Zone != destination)
            Destinations.Insert(low, new Destination { Zone = destination, Vertex = graph.Arrival(destination) });
        return ref Destinations[low];
    }

    /// <summary>Picks another unit if the total has outgrown this one, and then says that the trips must be loaded anew.</summary>
    public bool Rescale()
    {
        double total = 0;
        foreach (ref readonly Destination destination in Destinations.Span)
            total += destination.Trips;
        if (total == 0 || total / Unit is >= FewestUnits and <= MostUnits)
            return false;

        Unit = Math.Max(Math.ScaleB(1, Math.ILogB(total) - UnitBits), double.Epsilon);
        foreach (ref Destination destination in Destinations.Span)
            destination.Loaded = 0;
        return true;
    }
}

/// <summary>One pair's demand, as its origin keeps it.</summary>
internal struct Destination
{
    public int Zone;

    public int Vertex;

    /// <summary>The trips before the factors.</summary>
    public double Trips;

    /// <summary>The units that are on the network: all of them after a solve, or none if there is no route.</summary>
    public double Loaded;
}
