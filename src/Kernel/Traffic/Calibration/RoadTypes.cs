using System.Numerics.Tensors;
using ViRealtime.Traffic.Network;

namespace ViRealtime.Traffic.Calibration;

/// <summary>The type of each of the solver's links. If the problem names no types, all its roads are of one.</summary>
internal sealed class RoadTypes(TrafficProblem problem, RoadGraph graph)
{
    /// <summary>The type of a link that is no road: a turn, or a zone's connector.</summary>
    public const int NoRoad = -1;

    private readonly ReadOnlyMemory<int> _given = problem.RoadTypes;
    private readonly int _roadCount = problem.RoadTypes.IsEmpty ? problem.Links.Length : problem.RoadTypes.Length;

    public int Count { get; } = problem.RoadTypes.IsEmpty ? 1 : TensorPrimitives.Max(problem.RoadTypes.Span) + 1;

    public int this[int link]
    {
        get
        {
            int position = graph.InputOrder[link];
            if (position >= _roadCount || !graph.IsInCore(link))
                return NoRoad;
            return _given.IsEmpty ? 0 : _given.Span[position];
        }
    }
}
