using ViRealtime.LinearAlgebra;
using ViRealtime.Sets;

namespace ViRealtime.Methods;

/// <summary>
/// Picks from the problem's structure. On a box or a polyhedral set small enough for a dense matrix, it tries
/// <see cref="Newton"/>, then an interior-point method, then <see cref="DGap"/>. On a stall, and for any other problem, it uses
/// <see cref="PredictionCorrection"/>, which converges whenever F is monotone and there is a solution.
/// </summary>
public sealed record Auto : Method
{
    // The slow steps that Newton's method may take before the next method takes over. More patience saves a cold interior-point
    // run when Newton's method would have recovered. On an affine problem its first step should already be exact.
    private const int PatienceWhenAffine = 3;
    private const int PatienceWhenNonlinear = 10;
    private const int PatienceWhenFinishing = 20;

    // Each D-gap step factors a dense matrix, so more of them delay the cheap last resort.
    private const int MostDGapSteps = 200;

    /// <inheritdoc/>
    public override string Name => "auto";

    internal override Iteration Create(Problem problem)
    {
        Iteration fallback = new PredictionCorrection().Create(problem);
        if (problem.Size > Dense.LargestSize || LinearConstraints.Of(problem.Set) is not { } constraints
            || problem.Size + constraints.Rows.Count > Dense.LargestSize)
        {
            return fallback;
        }

        Iteration first = problem.Set is Box ? SecondOrder(problem) : new KktReformulation(problem, constraints, SecondOrder);
        return new FallbackChain(problem, new(first), new(fallback));
    }

    internal static FallbackChain SecondOrder(Problem problem)
    {
        var linear = new Linearization(problem);
        int patience = problem.IsAffine ? PatienceWhenAffine : PatienceWhenNonlinear;
        List<FallbackChain.Stage> stages =
        [
            new(new Newton { Patience = patience }.Create(problem, linear)),
            new(new InteriorPoint(problem, linear)),
            new(new FarkasTest(problem, linear), FromBest: false),
            new(new Newton { Patience = PatienceWhenFinishing }.Create(problem, linear)),
        ];
        if (!problem.IsAffine)
            stages.Add(new(new DGap { StayInSet = true }.Create(problem), MostSteps: MostDGapSteps));
        return new FallbackChain(problem, [.. stages]);
    }
}
