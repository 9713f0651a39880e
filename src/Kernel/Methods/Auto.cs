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

        Iteration first = problem.Set is Box ? SecondOrder(problem) : new Lifted(problem, constraints, SecondOrder);
        return new Relay(problem, new(first), new(fallback));
    }

    private static Relay SecondOrder(Problem problem)
    {
        var linear = new Linearization(problem);
        Relay.Leg[] legs =
        [
            new(new Newton { Patience = problem.IsAffine ? 3 : 10 }.Create(problem, linear)),
            new(new InteriorPoint(problem, linear)),
            new(new FarkasTest(problem, linear), FromBest: false),
            new(new Newton { Patience = 20 }.Create(problem, linear)),
        ];
        return problem.IsAffine
            ? new Relay(problem, legs)
            : new Relay(problem, [.. legs, new(new DGap { StayInSet = true }.Create(problem), MostSteps: 200)]);
    }
}
