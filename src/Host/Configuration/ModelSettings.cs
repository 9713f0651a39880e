using ViRealtime.Adapters;

namespace ViRealtime.Hosting;

/// <summary>A model to load, how to solve it, and its own feeds.</summary>
public sealed record ModelSettings : SolverSettings
{
    /// <summary>Its file or folder.</summary>
    public string? Path { get; set; }

    /// <summary>The name to serve it under, in place of its file's.</summary>
    public string? Name { get => Options.Name; set => Options = Options with { Name = value }; }

    /// <inheritdoc cref="ModelOptions.Trips"/>
    public string? Trips { get => Options.Trips; set => Options = Options with { Trips = value }; }

    /// <inheritdoc cref="ModelOptions.TollFactor"/>
    public double? TollFactor { get => Options.TollFactor; set => Options = Options with { TollFactor = value }; }

    /// <inheritdoc cref="ModelOptions.DistanceFactor"/>
    public double? DistanceFactor { get => Options.DistanceFactor; set => Options = Options with { DistanceFactor = value }; }

    /// <inheritdoc cref="ModelOptions.Nodes"/>
    public string? Nodes { get => Options.Nodes; set => Options = Options with { Nodes = value }; }

    /// <inheritdoc cref="ModelOptions.LengthUnit"/>
    public string? LengthUnit { get => Options.LengthUnit; set => Options = Options with { LengthUnit = value }; }

    /// <inheritdoc cref="ModelOptions.SpeedUnit"/>
    public string? SpeedUnit { get => Options.SpeedUnit; set => Options = Options with { SpeedUnit = value }; }

    /// <inheritdoc cref="ModelOptions.CapacityPer"/>
    public string? CapacityPer { get => Options.CapacityPer; set => Options = Options with { CapacityPer = value }; }

    /// <inheritdoc cref="ModelOptions.CapacityFactor"/>
    public double? CapacityFactor { get => Options.CapacityFactor; set => Options = Options with { CapacityFactor = value }; }

    /// <inheritdoc cref="ModelOptions.DemandFactor"/>
    public double? DemandFactor { get => Options.DemandFactor; set => Options = Options with { DemandFactor = value }; }

    /// <inheritdoc cref="ModelOptions.Counts"/>
    public string? Counts { get => Options.Counts; set => Options = Options with { Counts = value }; }

    /// <inheritdoc cref="ModelOptions.PeriodHours"/>
    public double? PeriodHours { get => Options.PeriodHours; set => Options = Options with { PeriodHours = value }; }

    /// <inheritdoc cref="ModelOptions.Columns"/>
    public string? Columns { get => Options.Columns; set => Options = Options with { Columns = value }; }

    /// <inheritdoc cref="ModelOptions.CrossZones"/>
    public bool? CrossZones { get => Options.CrossZones; set => Options = Options with { CrossZones = value }; }

    /// <inheritdoc cref="ModelOptions.Movements"/>
    public string? Movements { get => Options.Movements; set => Options = Options with { Movements = value }; }

    /// <inheritdoc cref="ModelOptions.Strict"/>
    public bool Strict { get => Options.Strict; set => Options = Options with { Strict = value }; }

    /// <summary>Its feeds.</summary>
    public List<FeedSettings> Feeds { get; } = [];

    /// <summary>The options to load it with. The properties above let the configuration's binder reach them.</summary>
    internal ModelOptions Options { get; set; } = new();
}
