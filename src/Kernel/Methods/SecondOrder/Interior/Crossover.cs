using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;
using ViRealtime.Simd;

namespace ViRealtime.Methods;

/// <summary>
/// Ends the interior point on an active set, by a pivot or two from the bounds that its steps are heading for. That saves its
/// last steps, puts coordinates exactly on their bounds, and leaves the factors from which the next solve starts warm.
/// </summary>
internal sealed class Crossover(Problem problem, NewtonSystem system, ActiveSet activeSet, Limits limits, BoundBarrier barrier)
    : IPivotRule
{
    // A shorter step says little of where the iterates are heading.
    private const double TellingLength = 0.8;

    // The headings have settled once a step changes no more than this share of them.
    private const double SettledShare = 0.001;

    // A guess that needs more systems than this is better mended by further interior steps.
    private const int MostSystems = 2;

    private readonly Buffer<double> _headings = problem.Pool.RentColumn(problem.Size);
    private readonly Buffer<double> _point = problem.NewVector();
    private readonly Buffer<double> _value = problem.NewVector();
    private readonly Buffer<double> _residual = problem.NewVector();
    private int _systems;

    // The wait for the next attempt doubles with each.
    private int _attempts;
    private int _wait;

    public void Rewind()
    {
        _attempts = 0;
        _wait = 0;
    }

    /// <summary>Reads the headings of a step that the point has taken, and the barrier has yet to.</summary>
    /// <returns>Whether to cross over now.</returns>
    public bool IsDueAfterStep(StepLengths lengths)
    {
        _wait--;
        bool isSolved = problem.Residual <= problem.Tolerance;
        if (lengths.Shorter < TellingLength && !isSolved)
            return false;

        barrier.WriteHeadings(_headings);
        Span<Lanes> headings = _headings.Blocks(), lower = limits.Lower.Blocks(), upper = limits.Upper.Blocks();
        Span<Lanes> fixedSides = limits.Sides.Blocks();
        for (int i = 0; i < headings.Length; i++)
            headings[i] = Lanes.Select(Lanes.Equal(lower[i], upper[i]), fixedSides[i], headings[i]);
        int changes = activeSet.Adopt(_headings);
        return problem.IsAffine && (isSolved || (changes <= SettledShare * problem.Size && _wait <= 0));
    }

    public void Begin()
    {
        _attempts++;
        _wait = 1 << _attempts;
        _systems = 0;
        activeSet.Begin(shift: 0);
    }

    /// <summary>It is done if it has moved to a point within the tolerance. Otherwise the point stays.</summary>
    public FactorStatus Continue()
    {
        FactorStatus status = activeSet.Settle(this);
        if (status != FactorStatus.Done)
            return status;
        Vectors.AddScaled(problem.X, 1, activeSet.Step.Slice(0, problem.Size), _point);
        problem.Set.Project(_point);
        if (!problem.Evaluate(_point, _value))
            return FactorStatus.Failed;
        if (problem.Set.Residual(_point, _value, _residual) > Math.Min(problem.Tolerance, problem.Residual))
            return FactorStatus.Failed;
        problem.Accept(_point, _value);
        return FactorStatus.Done;
    }

    bool IPivotRule.TryPivot()
    {
        _systems++;
        if (_systems == MostSystems || system.IsSingular)
            return false;
        activeSet.PivotAll();
        return true;
    }
}
