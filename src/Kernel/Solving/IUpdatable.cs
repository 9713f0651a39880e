namespace ViRealtime;

/// <summary>A problem that can change.</summary>
/// <typeparam name="TChange">One change to the problem. Each sets a value, so applying it twice does no harm.</typeparam>
public interface IUpdatable<TChange>
{
    /// <summary>Applies all of the changes, in order, or none of them.</summary>
    /// <param name="changes">The changes.</param>
    /// <param name="refusal">Which change was refused and why, when the result is false.</param>
    /// <returns>Whether the changes were applied.</returns>
    bool TryUpdate(ReadOnlySpan<TChange> changes, out Refusal refusal);
}
