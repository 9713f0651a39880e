using ViRealtime.Memory;

namespace ViRealtime.Sets;

/// <summary>Finds the nearest point of a polyhedron, starting from what it found last. Its work can pause and go on.</summary>
internal abstract class Projector
{
    // With n unknowns and m rows, the dense method holds about n·(n + m) numbers, and passes over them in each step. Up to this
    // many, a projection takes microseconds when warm and a few milliseconds when cold.
    private const long MostNumbersWhenSmall = 1 << 14;

    // The dense method is also the quicker while the rows fill a quarter of those numbers. Above this many, one of its steps
    // would overshoot a deadline.
    private const int MostNumbersPerEntry = 4;
    private const long MostNumbersWhenDense = 1 << 21;

    /// <summary>Whether projections are quick enough to measure every iterate with, and never to pause.</summary>
    public static bool IsSmall(LinearConstraints constraints) => DenseNumbers(constraints) <= MostNumbersWhenSmall;

    /// <summary>Whether <see cref="DenseProjector"/> is the one to use.</summary>
    public static bool IsDense(LinearConstraints constraints) =>
        IsSmall(constraints)
        || DenseNumbers(constraints) <= Math.Min(MostNumbersPerEntry * constraints.EntryCount, MostNumbersWhenDense);

    public static Projector Create(LinearConstraints constraints, BufferPool pool) =>
        IsDense(constraints) ? new DenseProjector(constraints) : new SparseProjector(constraints, pool);

    /// <summary>Offers a guess at the next projection and its multipliers, those of the rows as they are stored.</summary>
    public virtual void Suggest(ReadOnlySpan<double> nearest, ReadOnlySpan<double> multipliers)
    {
    }

    /// <summary>Takes a finite point to project, in place of any that is not finished.</summary>
    public abstract void Pose(ReadOnlySpan<double> point);

    /// <summary>Works on that point. It makes some progress even if there is no time.</summary>
    public abstract ProjectionStatus Run(in TimeBudget budget);

    /// <summary>Writes the projection, and the multipliers of the rows as the user gave them.</summary>
    /// <returns>By how much those may miss the conditions for a projection, beyond rounding.</returns>
    public abstract double Read(Span<double> nearest, Span<double> multipliers);

    /// <summary>Projects a finite point, however long it takes.</summary>
    public ProjectionStatus Solve(Span<double> x)
    {
        Pose(x);
        ProjectionStatus status = Run(new TimeBudget(deadline: null, CancellationToken.None));
        Read(x, []);
        return status;
    }

    private static long DenseNumbers(LinearConstraints constraints) =>
        constraints.Dimension * ((long)constraints.Dimension + constraints.Rows.Count);
}

/// <summary>How the work on a projection ended.</summary>
internal enum ProjectionStatus
{
    Solved,

    /// <summary>Time ran out. The next run goes on from there.</summary>
    Paused,

    /// <summary>No point meets the constraints.</summary>
    Empty,

    /// <summary>The method stopped short of the accuracy needed.</summary>
    Failed,
}
