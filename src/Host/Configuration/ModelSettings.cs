using ViRealtime.Adapters;

namespace ViRealtime.Hosting;

/// <summary>A model to load, how to solve it, and its own feeds.</summary>
public sealed record ModelSettings : SolverSettings
{
    /// <summary>Its file or folder.</summary>
    public string? Path { get; set; }

    /// <summary>The name to serve it under, in place of its file's.</summary>
    public string? Name { get; set; }

    /// <inheritdoc cref="ModelOptions.Trips"/>
    public string? Trips { get; set; }

    /// <inheritdoc cref="ModelOptions.TollFactor"/>
    public double? TollFactor { get; set; }

    /// <inheritdoc cref="ModelOptions.DistanceFactor"/>
    public double? DistanceFactor { get; set; }

    /// <inheritdoc cref="ModelOptions.Nodes"/>
    public string? Nodes { get; set; }

    /// <inheritdoc cref="ModelOptions.LengthUnit"/>
    public string? LengthUnit { get; set; }

    /// <inheritdoc cref="ModelOptions.SpeedUnit"/>
    public string? SpeedUnit { get; set; }

    /// <inheritdoc cref="ModelOptions.CapacityPer"/>
    public string? CapacityPer { get; set; }

    /// <inheritdoc cref="ModelOptions.CapacityFactor"/>
    public double? CapacityFactor { get; set; }

    /// <inheritdoc cref="ModelOptions.DemandFactor"/>
    public double? DemandFactor { get; set; }

    /// <inheritdoc cref="ModelOptions.Columns"/>
    public string? Columns { get; set; }

    /// <inheritdoc cref="ModelOptions.CrossZones"/>
    public bool? CrossZones { get; set; }

    /// <inheritdoc cref="ModelOptions.Movements"/>
    public string? Movements { get; set; }

    /// <inheritdoc cref="ModelOptions.Strict"/>
    public bool Strict { get; set; }

    /// <summary>Its feeds.</summary>
    public List<FeedSettings> Feeds { get; } = [];

    /// <summary>The options to load it with. Relative paths start from <paramref name="root"/>.</summary>
    internal ModelOptions ToModelOptions(string root) => new()
    {
        Name = Name,
        Trips = Trips is null ? null : System.IO.Path.Combine(root, Trips),
        Nodes = Nodes is null ? null : System.IO.Path.Combine(root, Nodes),
        TollFactor = TollFactor,
        DistanceFactor = DistanceFactor,
        LengthUnit = LengthUnit,
        SpeedUnit = SpeedUnit,
        CapacityPer = CapacityPer,
        CapacityFactor = CapacityFactor,
        DemandFactor = DemandFactor,
        Columns = Columns,
        CrossZones = CrossZones,
        Movements = Movements,
        Strict = Strict,
    };

    /// <summary>Takes the values that some options give, in place of its own.</summary>
    internal void Override(ModelOptions options)
    {
        Trips = options.Trips ?? Trips;
        Nodes = options.Nodes ?? Nodes;
        TollFactor = options.TollFactor ?? TollFactor;
        DistanceFactor = options.DistanceFactor ?? DistanceFactor;
        LengthUnit = options.LengthUnit ?? LengthUnit;
        SpeedUnit = options.SpeedUnit ?? SpeedUnit;
        CapacityPer = options.CapacityPer ?? CapacityPer;
        CapacityFactor = options.CapacityFactor ?? CapacityFactor;
        DemandFactor = options.DemandFactor ?? DemandFactor;
        Columns = options.Columns ?? Columns;
        CrossZones = options.CrossZones ?? CrossZones;
        Movements = options.Movements ?? Movements;
        Strict |= options.Strict;
    }
}

/// <summary>A followed file, or a polled URL.</summary>
public sealed class FeedSettings
{
    /// <summary>A file of JSON lines, or of CSV if its name ends in <c>.csv</c>.</summary>
    public string? File { get; set; }

    /// <summary>An HTTP or HTTPS URL whose body holds updates.</summary>
    public string? Url { get; set; }

    /// <summary>What the file or URL holds: <c>updates</c>, or <c>wzdx</c> for a feed of work zones.</summary>
    public string Format { get; set; } = "updates";

    /// <summary>The time between requests for the URL, or between looks at the work zones.</summary>
    public double IntervalSeconds { get; set; } = 10;

    /// <summary>Headers for those requests.</summary>
    public Dictionary<string, string> Headers { get; } = [];
}
