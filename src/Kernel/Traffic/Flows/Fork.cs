namespace ViRealtime.Traffic.Flows;

/// <summary>
/// Two branches that part at one vertex and meet at another: Bar-Gera's pair of alternative segments. Any origin with flow on
/// the whole of one branch can move it to the other, whatever its destinations.
/// </summary>
internal readonly ref struct Fork(ReadOnlySpan<int> from, ReadOnlySpan<int> to)
{
    /// <summary>The branch that flow leaves.</summary>
    public ReadOnlySpan<int> From { get; } = from;

    /// <summary>The branch that flow joins; empty if <see cref="From"/> is a cycle, whose flow simply goes.</summary>
    public ReadOnlySpan<int> To { get; } = to;

    public Fork Reversed => new(To, From);
}
