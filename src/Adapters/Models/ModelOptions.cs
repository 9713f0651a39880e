using ViRealtime.Adapters.Models;

namespace ViRealtime.Adapters;

/// <summary>Values that replace those of a model's files.</summary>
public sealed record ModelOptions
{
    /// <summary>The name to serve the model under.</summary>
    public string? Name { get; init; }

    /// <summary>The path of a network's trip table, in place of the one beside it; <c>FILE.omx:NAME</c> is one matrix.</summary>
    public string? Trips { get; init; }

    /// <summary>The time that one unit of toll is worth.</summary>
    public double? TollFactor { get; init; }

    /// <summary>The time that one unit of length is worth.</summary>
    public double? DistanceFactor { get; init; }

    /// <summary>The path of a network's coordinates, as TNTP, GeoJSON points or a GMNS node table.</summary>
    public string? Nodes { get; init; }

    /// <summary>The unit of a GMNS network's lengths: mile, km, metre or foot.</summary>
    public string? LengthUnit { get; init; }

    /// <summary>The unit of a GMNS network's speeds: mph, km/h or m/s.</summary>
    public string? SpeedUnit { get; init; }

    /// <summary>
    /// What the capacity column is for: a <c>lane</c> or a <c>link</c>. By default its heading or the dialect tells.
    /// </summary>
    public string? CapacityPer { get; init; }

    /// <summary>What every capacity is multiplied by at load, such as 3 for three hours of trips on hourly capacities.</summary>
    public double? CapacityFactor { get; init; }

    /// <summary>What all trips are multiplied by at load.</summary>
    public double? DemandFactor { get; init; }

    /// <summary>The path of a CSV table of traffic counts. The model starts with them, and is fitted to them.</summary>
    public string? Counts { get; init; }

    /// <summary>The hours that a network's trips are for. Detectors' hourly rates are converted to them.</summary>
    public double? PeriodHours { get; init; }

    /// <summary>Which columns of the link table hold which values, as in <c>capacity=CAP_AM,length=DIST</c>.</summary>
    public string? Columns { get; init; }

    /// <summary>Whether routes may pass through a zone's node. By default this is told from the data.</summary>
    public bool? CrossZones { get; init; }

    /// <summary>
    /// Which turns a GMNS movement table lists: the <c>allowed</c> or the <c>banned</c>. By default the dialect tells.
    /// </summary>
    public string? Movements { get; init; }

    /// <summary>Whether to refuse a model that would be loaded with warnings.</summary>
    public bool Strict { get; init; }

    internal bool AllowMissingDemand { get; init; }

    /// <summary>Whether a network with no trips is worth a word. It is not, if only its roads are of use.</summary>
    internal bool NeedsDemand { get; init; } = true;

    /// <summary>Whether to read the coordinates that lie beside a network.</summary>
    internal bool NeedsCoordinates { get; init; } = true;

    /// <summary>These options, with each of some others that a source gives a value in place of their own.</summary>
    internal ModelOptions With(IEnumerable<ModelOption> options, Func<ModelOption, object?> source)
    {
        ModelOptions result = this;
        foreach (ModelOption option in options)
        {
            object? value = source(option);
            if (value is not null)
                result = option.Set(result, value);
        }

        return result;
    }

    /// <summary>These options, with their relative paths starting from a folder.</summary>
    internal ModelOptions From(string folder) => With(
        ModelOption.All,
        option => option.Type == OptionType.Path && option.Get(this) is string path ? Path.Combine(folder, path) : null);
}
