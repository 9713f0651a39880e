using ViRealtime.Traffic.Network;

namespace ViRealtime.Traffic.Calibration;

/// <summary>The factor on the trips to one destination.</summary>
internal readonly record struct TripFactor(int Destination, float Factor);

/// <summary>
/// A copy of what a fit has found. It never changes, and another solver of the same problem can take it over. Links are in the
/// problem's order.
/// </summary>
internal sealed class Corrections
{
    private static readonly Comparer<TripFactor> ByDestination =
        Comparer<TripFactor>.Create((one, other) => one.Destination.CompareTo(other.Destination));

    /// <summary>For each class and origin, its destinations, ascending.</summary>
    public required TripFactor[][][] Trips { get; init; }

    /// <summary>The corrected trips over those that were given, all told.</summary>
    public required double TripGrowth { get; init; }

    /// <summary>For each link, or empty if no time is corrected.</summary>
    public required TimeFactors[] Times { get; init; }

    public required double CapacityFactor { get; init; }

    /// <summary>The links whose counts were outvoted.</summary>
    public required int[] Suspects { get; init; }

    /// <summary>How far the times were doubted, as in <see cref="Spreads"/>.</summary>
    public required double TimeSpread { get; init; }

    public double TripFactorOf(int vehicleClass, int origin, int destination)
    {
        TripFactor[] factors = Trips[vehicleClass][origin];
        int position = Array.BinarySearch(factors, new TripFactor(destination, 1), ByDestination);
        return position < 0 ? 1 : factors[position].Factor;
    }

    public TimeFactors TimeFactorsOf(int link) => Times is [] ? TimeFactors.None : Times[link];
}
