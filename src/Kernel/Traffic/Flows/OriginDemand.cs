using ViRealtime.Memory;
using ViRealtime.Traffic.Network;

namespace ViRealtime.Traffic.Flows;

/// <summary>
/// The trips from one zone. On the network they are counted in fixed point, as whole <i>units</i> of about 2⁻⁴⁸ of the zone's
/// total. Doubles add and subtract whole numbers below 2⁵³ exactly, so flow is conserved to the last bit however long the solver
/// runs, and a link that has been emptied has no residual flow.
/// </summary>
internal sealed class OriginDemand(BufferPool pool, RoadGraph graph, int zone)
{
    // More bits would resolve smaller flows, but leave the demand less room to grow before sums reach 2⁵³.
    private const int UnitBits = 48;

    // While the total stays between these, the unit is kept. A wider range would reload the origin less often.
    private const double FewestUnits = 1L << (UnitBits - 2);
    private const double MostUnits = 1L << (UnitBits + 3);

    public int Zone => zone;

    /// <summary>The destinations, by ascending zone.</summary>
    public PooledList<Destination> Destinations { get; } = new(pool);

    /// <summary>The origin's own demand factor.</summary>
    public double Factor { get; set; } = 1;

    /// <summary>The trips in one unit, before the factors. It is a power of two.</summary>
    public double TripsPerUnit { get; private set; } = 1;

    /// <summary>The entry for a zone, which is added with no trips if there is none. It is valid until the next call.</summary>
    public ref Destination FindOrAdd(int destination)
    {
        // Trip tables are usually sorted, so try the end before a binary search.
        int low = 0, high = Destinations.Count;
        if (high == 0 || Destinations[high - 1].Zone < destination)
        {
            Destinations.Add(WithNoTrips(destination));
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
            Destinations.Insert(low, WithNoTrips(destination));
        return ref Destinations[low];
    }

    /// <summary>Picks another unit if the total has become too large or too small for this one.</summary>
    /// <returns>Whether it did. All the trips then count as not loaded, and the caller must clear the origin's flows.</returns>
    public bool Rescale()
    {
        double total = 0;
        foreach (ref readonly Destination destination in Destinations.Span)
            total += destination.Trips;
        if (total == 0 || total / TripsPerUnit is >= FewestUnits and <= MostUnits)
            return false;

        TripsPerUnit = Math.Max(Math.ScaleB(1, Math.ILogB(total) - UnitBits), double.Epsilon);
        foreach (ref Destination destination in Destinations.Span)
            destination.LoadedUnits = 0;
        return true;
    }

    /// <summary>The units that stand for some trips: at least one, so that rounding does not lose a tiny pair.</summary>
    public double UnitsOf(double trips) => Math.Max(1, Math.Round(trips / TripsPerUnit));

    private Destination WithNoTrips(int destination) =>
        new() { Zone = destination, Vertex = graph.Arrival(destination), Correction = 1 };
}
