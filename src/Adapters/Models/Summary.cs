namespace ViRealtime.Adapters.Models;

/// <summary>One solve, in brief.</summary>
/// <param name="Sequence">How many accepted updates the solution includes.</param>
/// <param name="Result">How the solve ended.</param>
/// <param name="Elapsed">The time taken to apply the updates and solve.</param>
/// <param name="AllocatedBytes">The managed memory that this took, on all solver threads.</param>
/// <param name="LeaseRevision">In a fleet, the lease under which it was solved.</param>
/// <param name="Behind">How many later updates had been accepted when it was published.</param>
internal readonly record struct Summary(
    long Sequence, SolveResult Result, TimeSpan Elapsed, long AllocatedBytes, long? LeaseRevision = null, long Behind = 0)
{
    public string Status => NameOf(Result.Status);

    public static string NameOf(SolveStatus status) => status switch
    {
        SolveStatus.Converged => "converged",
        SolveStatus.Deadline => "deadline",
        SolveStatus.IterationLimit => "iteration-limit",
        SolveStatus.Stalled => "stalled",
        SolveStatus.Infeasible => "infeasible",
        SolveStatus.Diverged => "diverged",
        SolveStatus.NotFinite => "not-finite",
    };
}
