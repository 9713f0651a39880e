using ViRealtime.Adapters.Formats.Dialects;
using ViRealtime.Adapters.Formats.Geography;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Traffic;

namespace ViRealtime.Adapters.Models.Traffic;

/// <summary>A traffic problem with the names and places that its files give.</summary>
/// <param name="Nodes">The files' nodes, which need not be numbered as the problem's are.</param>
/// <param name="Zones">The problem's zones.</param>
/// <param name="Rows">The ids of the link table. One that stands for both directions is two links.</param>
/// <param name="Roads">The problem's first links. Any after them join zones to their nodes, and users never see them.</param>
/// <param name="Problem">The problem.</param>
internal sealed record RoadNetwork(Ids Nodes, Ids Zones, Ids Rows, Road[] Roads, TrafficProblem Problem)
{
    /// <summary>The tool or format whose conventions the files were read by.</summary>
    public string? Dialect { get; init; }

    /// <summary>Where each node lies, if the model has coordinates.</summary>
    public Position?[]? Positions { get; init; }

    /// <summary>The EPSG code of the coordinates, if the files give one.</summary>
    public int? Epsg { get; init; }

    /// <summary>What turns a length over a time into the network's unit of speed.</summary>
    public double SpeedScale { get; init; } = 1;

    /// <summary>That unit, if the format has units.</summary>
    public Unit? SpeedUnit { get; init; }

    /// <summary>The names of the classes; empty if the model has one class with no name.</summary>
    public string[] Classes { get; init; } = [];

    /// <summary>The class that a change to a pair's trips is for if it names none, where there is such a class.</summary>
    public int? DefaultClass { get; init; }

    /// <summary>
    /// Its delay functions, junctions and objective, unless they are the usual ones. These texts go into the fingerprint, so
    /// their wording must never change.
    /// </summary>
    public string[] CostRules { get; init; } = [];

    /// <summary>The hours that the trips and the counts are for, if the user has said.</summary>
    public double? PeriodHours { get; init; }

    /// <summary>The counts that it was loaded with, by link.</summary>
    public IReadOnlyDictionary<int, double> Counts { get; init; } = new Dictionary<int, double>();

    public bool IsInDegrees => Positions is not null && Position.AreDegrees(Positions, Epsg);

    /// <summary>Creates a solver that has the loaded counts.</summary>
    public TrafficSolver CreateSolver(int threads)
    {
        var types = new Dictionary<(string?, int?), int>();
        var roadTypes = new int[Roads.Length];
        for (int link = 0; link < Roads.Length; link++)
        {
            (string?, int?) type = (Roads[link].TypeName, Roads[link].Type);
            if (types.TryGetValue(type, out roadTypes[link]))
                continue;
            roadTypes[link] = types.Count;
            types.Add(type, types.Count);
        }

        var solver = new TrafficSolver(Problem with { SpeedScale = SpeedScale, RoadTypes = roadTypes }, threads);
        if (solver.TryUpdate([.. Counts.Select(count => TrafficChange.Count(count.Key, count.Value))], out Refusal refusal))
            return solver;
        solver.Dispose();
        throw new ArgumentException(refusal.Reason);
    }

    public Cell IdOf(int link) => Rows[Roads[link].Row];

    /// <summary>The fields by which a change names exactly this link.</summary>
    public Fact[] Naming(int link) =>
        Roads[link].SharesId
            ? [new("link", IdOf(link)), new("from", Nodes[Roads[link].From]), new("to", Nodes[Roads[link].To])]
            : [new("link", IdOf(link))];

    /// <summary>The points that a link runs through, in the direction of travel; null if they are not known.</summary>
    public Position[]? Line(int link)
    {
        Road road = Roads[link];
        if (road.Shape is not null)
            return road.Shape;
        return Positions?[road.From] is { } from && Positions[road.To] is { } to ? [from, to] : null;
    }
}

/// <summary>One direction of a row of the link table, between two of the files' nodes.</summary>
internal readonly record struct Road(int Row, int From, int To)
{
    /// <summary>Whether another link has the same id, as the opposite direction of a two-way road does.</summary>
    public bool SharesId { get; init; }

    /// <summary>
    /// Whether its row is marked as undirected, and is read as one direction all the same. Release 0.1.0 made it two.
    /// </summary>
    public bool IsUndirectedInFile { get; init; }

    public RoadRole Role { get; init; }

    public string? Name { get; init; }

    /// <summary>Its link type, if the file gives a whole number for that.</summary>
    public int? Type { get; init; }

    /// <summary>Its link type as the file writes it.</summary>
    public string? TypeName { get; init; }

    /// <summary>Its lanes, if the file gives them.</summary>
    public double? Lanes { get; init; }

    public Position[]? Shape { get; init; }
}

/// <summary>What a link's type says that it is.</summary>
internal enum RoadRole : byte
{
    Unknown,
    Road,
    Connector,
}
