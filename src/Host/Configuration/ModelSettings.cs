namespace ViRealtime.Hosting;

/// <summary>A model to load, how to solve it, and its own feeds.</summary>
public sealed record ModelSettings : SolverSettings
{
    /// <summary>Its file or folder.</summary>
    public string? Path { get; set; }

    /// <summary>The name to serve it under, in place of its file's.</summary>
    public string? Name { get; set; }

    /// <inheritdoc cref="Adapters.ModelOptions.Trips"/>
    public string? Trips { get; set; }

    /// <inheritdoc cref="Adapters.ModelOptions.TollFactor"/>
    public double? TollFactor { get; set; }

    /// <inheritdoc cref="Adapters.ModelOptions.DistanceFactor"/>
    public double? DistanceFactor { get; set; }

    /// <summary>Its feeds.</summary>
    public List<FeedSettings> Feeds { get; } = [];
}

/// <summary>A followed file, or a polled URL.</summary>
public sealed class FeedSettings
{
    /// <summary>A file of JSON lines, or of CSV if its name ends in <c>.csv</c>.</summary>
    public string? File { get; set; }

    /// <summary>An HTTP or HTTPS URL whose body holds updates.</summary>
    public string? Url { get; set; }

    /// <summary>The time between requests for the URL.</summary>
    public double IntervalSeconds { get; set; } = 10;

    /// <summary>Headers for those requests.</summary>
    public Dictionary<string, string> Headers { get; } = [];
}
