using ViRealtime.Traffic;

namespace ViRealtime.Adapters.Traffic;

/// <summary>A traffic problem with the names and places that its files give the nodes.</summary>
internal sealed record RoadNetwork(NodeIds Nodes, TrafficProblem Problem)
{
    /// <summary>Where each node lies, if the model has coordinates.</summary>
    public Position?[]? Positions { get; init; }
}

/// <summary>A node's coordinates, in whatever system its file uses.</summary>
internal readonly record struct Position(double X, double Y);
