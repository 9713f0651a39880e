using ViRealtime.Traffic;

namespace ViRealtime.Adapters.Models.Traffic;

/// <summary>Finds the trips that a pair was loaded with. It is a sorted table, as a region can have millions of pairs.</summary>
internal sealed class LoadedTrips
{
    private readonly long _zones;
    private readonly long[] _pairs;
    private readonly double[] _trips;

    public LoadedTrips(TrafficProblem problem)
    {
        _zones = problem.ZoneCount;
        _pairs = new long[problem.AllClasses.Sum(vehicles => vehicles.Demand.Length)];
        _trips = new double[_pairs.Length];
        int count = 0;
        foreach ((int vehicleClass, VehicleClass vehicles) in problem.AllClasses.Index())
        {
            foreach (PairDemand pair in vehicles.Demand.Span)
            {
                _pairs[count] = KeyOf(vehicleClass, pair.Origin, pair.Destination);
                _trips[count] = pair.Trips;
                count++;
            }
        }

        Array.Sort(_pairs, _trips);
    }

    /// <summary>A pair's trips, added up if it is listed more than once; 0 if it is not listed.</summary>
    public double Of(int vehicleClass, int origin, int destination)
    {
        long key = KeyOf(vehicleClass, origin, destination);
        int first = Array.BinarySearch(_pairs, key);
        if (first < 0)
            return 0;
        while (first > 0 && _pairs[first - 1] == key)
            first--;

        double sum = 0;
        for (int at = first; at < _pairs.Length && _pairs[at] == key; at++)
            sum += _trips[at];
        return sum;
    }

    private long KeyOf(int vehicleClass, int origin, int destination) =>
        (((vehicleClass * _zones) + origin) * _zones) + destination;
}
