namespace ViRealtime.Methods;

/// <summary>
/// The generalized Frank–Wolfe method of Hammond and Magnanti 1985, §7: solve the inequality on the segment from x to v.
/// It needs no projection. It converges, slowly, for a gradient F, and may cycle for a very asymmetric one.
/// </summary>
public sealed record FrankWolfe : VertexMethod
{
    /// <inheritdoc/>
    public override string Name => "frank-wolfe";

    internal override Iteration Create(Problem problem) => new Run(problem);

    private sealed class Run(Problem problem) : VertexRun(problem)
    {
        private readonly LineInequality _line = new(problem);

        protected override Outcome Approach(Span<double> away) => _line.Move(away, away, longest: 1);
    }
}
