namespace ViRealtime.Traffic.Flows;

/// <summary>One origin-destination pair's demand, as its origin keeps it.</summary>
internal struct Destination
{
    public int Zone;

    /// <summary>The vertex where routes to the zone end.</summary>
    public int Vertex;

    /// <summary>The trips as they were given.</summary>
    public double GivenTrips;

    /// <summary>The factor on them that fitting to counts has found; 1 if there are no counts.</summary>
    public double Correction;

    /// <summary>The units that are on the network: all of them after a solve, or none if there is no route.</summary>
    public double LoadedUnits;

    /// <summary>The corrected trips, before the origin's and the global demand factor.</summary>
    public readonly double Trips => GivenTrips * Correction;
}
