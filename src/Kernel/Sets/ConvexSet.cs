using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;

namespace ViRealtime.Sets;

/// <summary>
/// A closed convex set that is not empty. Any number of solvers and threads may share one of the library's sets. Derive from it
/// to add your own; if that keeps state between projections, give each solver one of its own.
/// </summary>
public abstract class ConvexSet
{
    // A term under this fraction of a double is lost when the two are added.
    internal const double Rounding = 1e-16;

    // Up to this size, a projection onto polyhedra takes microseconds when warm, and about a millisecond when cold.
    private const long LargestQuickSize = 1 << 14;

    /// <summary>Creates a set in a space of at least one dimension.</summary>
    protected ConvexSet(int dimension)
    {
        Guard.That(dimension > 0, "a set needs at least one dimension");
        Dimension = dimension;
    }

    /// <summary>The number of coordinates.</summary>
    public int Dimension { get; }

    /// <summary>Whether the set is bounded, and so offers <see cref="MinimizeLinear"/>.</summary>
    public virtual bool IsBounded => false;

    /// <summary>The number of its linear rows, each of which has a multiplier.</summary>
    internal virtual int RowCount => 0;

    /// <summary>Whether a projection may take as long as a whole solve, and so may be cut by a deadline.</summary>
    internal bool HasCostlyProjection => PolyhedralSize > LargestQuickSize;

    /// <summary>The sum of <see cref="LinearConstraints.DenseSize"/> over the polyhedra in it.</summary>
    internal virtual long PolyhedralSize => 0;

    /// <summary>Replaces a point by the nearest one in the set.</summary>
    public abstract void Project(Span<double> x);

    /// <summary>Writes a point of the set where cost·x is least. A solver passes zeros in x.</summary>
    /// <exception cref="NotSupportedException">The set is not bounded.</exception>
    public virtual void MinimizeLinear(ReadOnlySpan<double> cost, Span<double> x) =>
        throw new NotSupportedException("Only a bounded set can minimize a linear function.");

    /// <summary>Projects a point, and writes the projection's multipliers unless their span is empty.</summary>
    /// <returns>By how much the result may miss the conditions for a projection.</returns>
    internal virtual double Project(Span<double> x, Span<double> multipliers)
    {
        Project(x);
        return 0;
    }

    /// <summary>
    /// Writes the natural residual x − P(x − f), which may replace f, and returns its infinity norm or more. It also writes that
    /// projection's multipliers, unless their span is empty.
    /// </summary>
    internal virtual double Residual(
        ReadOnlySpan<double> x, ReadOnlySpan<double> f, Span<double> residual, Span<double> multipliers = default)
    {
        // Where x is huge, x − f rounds to x and any point would pass for a solution. So the norm returned is at least the part
        // of f that rounding could have hidden.
        double hidden = Math.Min(Vectors.Largest(f), Rounding * Vectors.Largest(x));
        Vectors.Subtract(x, f, residual);
        double error = Project(residual, multipliers);
        Vectors.Subtract(x, residual, residual);
        return Math.Max(Vectors.Largest(residual) + error, hidden);
    }

    /// <summary>Writes x − P(x − step·f).</summary>
    internal void Residual(ReadOnlySpan<double> x, ReadOnlySpan<double> f, double step, Span<double> residual)
    {
        Vectors.Scale(f, step, residual);
        Residual(x, residual, residual);
    }

    /// <summary>The same set for one solver alone, so that its results do not depend on what others have projected.</summary>
    /// <param name="pool">The solver's memory.</param>
    /// <param name="interruption">The solver's means to cut a projection short.</param>
    /// <param name="isSeldom">Whether it will project only now and then, rather than at every iteration.</param>
    internal virtual ConvexSet Unshared(BufferPool pool, Interruption interruption, bool isSeldom) => this;

    /// <summary>Offers a guess at the next projection, with multipliers for the rows that <see cref="Describe"/> gives.</summary>
    internal virtual void Suggest(ReadOnlySpan<double> nearest, ReadOnlySpan<double> multipliers)
    {
    }

    /// <summary>Describes the set by bounds and linear rows, from a first coordinate on; false if it cannot be.</summary>
    internal virtual bool Describe(LinearConstraints constraints, int first) => false;
}
