using ViRealtime.Memory;

namespace ViRealtime.Sets;

/// <summary>Finds the nearest point of a polyhedron, starting from what it found last. Its work can pause and go on.</summary>
internal abstract class Projector
{
    // Up to this many of the dense method's numbers, it is the quicker however sparse the rows are. It changes a few active rows
    // faster than the sparse method does, and so leads for longer where it projects at every iteration.
    private const long MostNumbersWhenSeldom = 1 << 14;
    private const long MostNumbersWhenOften = 1 << 17;

    // The dense method is also the quicker while the rows fill a quarter of those numbers. Above this many, one of its steps
    // would overshoot a deadline.
    private const int MostNumbersPerEntry = 4;
    private const long MostNumbersWhenDense = 1 << 21;

    /// <summary>Whether <see cref="DenseProjector"/> is the one to use.</summary>
    public static bool IsDense(LinearConstraints constraints, bool isSeldom) =>
        constraints.NeedsDenseProjector
        || constraints.DenseSize <= (isSeldom ? MostNumbersWhenSeldom : MostNumbersWhenOften)
        || constraints.DenseSize <= Math.Min(MostNumbersPerEntry * constraints.EntryCount, MostNumbersWhenDense);

    public static Projector Create(LinearConstraints constraints, BufferPool pool, bool isSeldom) =>
        new SaturatingProjector(
            IsDense(constraints, isSeldom) ? new DenseProjector(constraints) : new SparseProjector(constraints, pool),
            constraints);

    /// <summary>Offers a guess at the next projection and its multipliers, those of the rows as they are stored.</summary>
    public virtual void Suggest(ReadOnlySpan<double> nearest, ReadOnlySpan<double> multipliers)
    {
    }

    /// <summary>Takes a point to project, in place of any that is not finished.</summary>
    public abstract void Pose(ReadOnlySpan<double> point);

    /// <summary>Works on that point, and fails if it is not finite. It makes some progress even if there is no time.</summary>
    public abstract ProjectionStatus Run(Interruption interruption);

    /// <summary>Writes the projection, and the multipliers of the rows as the user gave them.</summary>
    /// <returns>By how much those may miss the conditions for a projection.</returns>
    public abstract double Read(Span<double> nearest, Span<double> multipliers);

    /// <summary>Projects a point, however long it takes.</summary>
    public ProjectionStatus Solve(Span<double> x)
    {
        Pose(x);
        ProjectionStatus status = Run(new Interruption());
        Read(x, []);
        return status;
    }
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
