using ViRealtime.Adapters.Formats.Dialects;

namespace ViRealtime.Adapters.Formats.Measurements;

/// <summary>What a detector saw of one lane, or of one class of vehicles in a lane.</summary>
/// <param name="Vehicles">The flow or the count; null if there is no data.</param>
/// <param name="Speed">The mean speed; null if there is no data.</param>
/// <param name="Sampled">How many vehicles the speed is the mean of, if the feed says.</param>
internal readonly record struct LaneReading(double? Vehicles, double? Speed, double? Sampled = null)
{
    /// <summary>What feeds write for a value that was not measured.</summary>
    public const double NoData = -1;

    // A mean speed above this, in km/h, is a fault of the detector.
    private const double FastestSpeed = 250;

    /// <summary>The vehicles of all the parts of a road; null if any has no data, as the sum would be too low.</summary>
    public static double? TotalVehicles(IReadOnlyCollection<LaneReading> parts, List<string> doubts)
    {
        int counted = parts.Count(part => part.Vehicles is not null);
        if (counted > 0 && counted < parts.Count)
            doubts.Add("some of its lanes or classes have no count, so it has none");
        return counted > 0 && counted == parts.Count ? parts.Sum(part => part.Vehicles) : null;
    }

    /// <summary>The speed that gives the vehicles' mean travel time, which is the harmonic mean; null if there is none.</summary>
    /// <param name="parts">The parts of a road.</param>
    /// <param name="unit">The unit of their speeds, if it is known.</param>
    /// <param name="doubts">Receives what is passed over.</param>
    public static double? MeanSpeed(IEnumerable<LaneReading> parts, Unit? unit, List<string> doubts)
    {
        LaneReading[] timed = [.. parts.Where(part => part is { Speed: not null, Sampled: not 0 })];
        if (timed.Any(part => part is { Speed: 0, Vehicles: not 0 }))
            doubts.Add("a speed of 0 gives no travel time, and is not used");
        bool IsTooFast(LaneReading part) => part.Speed * unit?.Size / Unit.KilometresAnHour.Size > FastestSpeed;
        if (timed.Any(IsTooFast))
            doubts.Add($"a speed above {FastestSpeed} km/h is implausible, and is not used");

        timed = Array.FindAll(timed, part => part.Speed > 0 && !IsTooFast(part));
        if (timed is [] or [_])
            return timed.FirstOrDefault().Speed;
        double[] weights =
            Weights(timed, part => part.Vehicles) ?? Weights(timed, part => part.Sampled) ?? Weights(timed, _ => 1)!;
        return weights.Sum() / timed.Zip(weights, (part, weight) => weight / part.Speed!.Value).Sum();
    }

    private static double[]? Weights(LaneReading[] parts, Func<LaneReading, double?> weight) =>
        parts.All(part => weight(part) is not null) && parts.Sum(weight) > 0
            ? [.. parts.Select(part => weight(part)!.Value)]
            : null;
}
