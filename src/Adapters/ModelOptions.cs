namespace ViRealtime.Adapters;

/// <summary>Values that replace those of a model's files.</summary>
public sealed record ModelOptions
{
    /// <summary>The name to serve the model under.</summary>
    public string? Name { get; init; }

    /// <summary>The path of a network's trip table, in place of the one beside it.</summary>
    public string? Trips { get; init; }

    /// <summary>The time that one unit of toll is worth.</summary>
    public double? TollFactor { get; init; }

    /// <summary>The time that one unit of length is worth.</summary>
    public double? DistanceFactor { get; init; }

    internal bool AllowMissingDemand { get; init; }
}
