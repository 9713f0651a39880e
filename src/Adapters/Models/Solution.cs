namespace ViRealtime.Adapters.Models;

/// <summary>A copy of one solve's answer. It never changes, so any thread may read it for as long as it likes.</summary>
internal abstract class Solution(Summary summary)
{
    public Summary Summary => summary;

    /// <summary>What the user should know about this answer.</summary>
    public virtual string? Warning => null;

    /// <summary>The summary's fields, in the order in which they are written.</summary>
    public IEnumerable<Fact> Facts =>
    [
        new("sequence", summary.Sequence),
        new("status", summary.Status),
        .. Measures,
        new("iterations", summary.Result.Iterations),
        new("solveMilliseconds", summary.Elapsed.TotalMilliseconds),
        new("allocatedBytes", summary.AllocatedBytes),
        .. Warning is null ? [] : new Fact[] { new("warning", Warning) },
    ];

    /// <summary>The few values that are worth following over time, such as a market's prices.</summary>
    public virtual IEnumerable<Fact> Headlines => [];

    /// <summary>The whole answer. It is put together on the reader's thread, not the solver's.</summary>
    public abstract IReadOnlyList<Table> Tables { get; }

    /// <summary>The gap or residual, and the totals that go with it.</summary>
    public abstract IEnumerable<Fact> Measures { get; }
}
