using ViRealtime.LinearAlgebra;
using ViRealtime.Sets;

namespace ViRealtime.Methods;

/// <summary>
/// Picks from the problem's structure. On a box or a polyhedral set, if the Jacobian can be factored, it tries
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

    // Each D-gap step factors a matrix, so more of them delay the cheap last resort.
    private const int MostDGapSteps = 200;

    /// <inheritdoc/>
    public override string Name => "auto";

    internal override Iteration Create(Problem problem)
    {
        Iteration fallback = new PredictionCorrection().Create(problem);
        bool hasJacobian = problem.Pattern is not null || problem.Size <= Dense.LargestSize;
        if (!hasJacobian)
            return fallback;
        if (problem.Set is Box)
            return new FallbackChain(problem, new(SecondOrder(problem)), new(fallback));
        if (LinearConstraints.Of(problem.Set) is not { } constraints)
            return fallback;
        return new FallbackChain(problem, new(new KktReformulation(problem, constraints, SecondOrder)), new(fallback));
    }

    /// <summary>The methods for a box that factor its Jacobian. If that is too large, they are stuck at once.</summary>
    internal static Iteration SecondOrder(Problem problem)
    {
        if (NewtonSystem.For(problem) is not { } system)
            return new NoMethod();
        var activeSet = new ActiveSet(problem, system);
        var blockPivoting = new BlockPivoting(activeSet);

        // A nonlinear F takes many interior steps, so its pivots deserve patience.
        IPivotRule firstRule = problem.IsAffine ? new HastyPivoting(problem, system, activeSet) : blockPivoting;
        int patience = problem.IsAffine ? PatienceWhenAffine : PatienceWhenNonlinear;
        List<FallbackChain.Stage> stages =
        [
            new(new Newton { Patience = patience }.Create(problem, system, activeSet, firstRule)),
            new(new InteriorPoint(problem, system, activeSet)),
            new(new Newton { Patience = PatienceWhenFinishing }.Create(problem, system, activeSet, blockPivoting)),
        ];
        if (FirstOrderTrial.IsWorthwhile(system))
            stages.Insert(0, new(new FirstOrderTrial(problem, system, activeSet)));
        if (!problem.IsAffine && new DGap { StayInSet = true }.TryCreate(problem) is { } descent)
            stages.Add(new(descent, MostSteps: MostDGapSteps));
        return new FallbackChain(problem, [.. stages]);
    }

    private sealed class NoMethod : Iteration
    {
        public override Outcome Step() => Outcome.Stuck;
    }
}
