using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;

namespace ViRealtime.Sets;

/// <summary>
/// The points that meet linear inequalities, linear equations and bounds. A limit of 1e20 or more is none, and so is a lower
/// bound of −1e20 or less and an upper one of 1e20 or more. Its projection is exact but for rounding, and starts from the last.
/// </summary>
public sealed class Polyhedron : ConvexSet
{
    // MinimizeLinear takes at most this many projected steps, each this many times as long as the one before.
    private const int MostLinearSteps = 60;
    private const double StepGrowth = 4;

    // A step that moves the point by less than this fraction of its length has not moved it.
    private const double StandstillFraction = 1e-12;

    // If the search for a first point stops short, but within this fraction of that point's size, the set is not called empty.
    private const double NearlyInside = 1e-6;

    // What the dense projector holds for 4,096 coordinates and as many rows.
    private const long MostNumbersAsLastResort = 2L * Dense.LargestSize * Dense.LargestSize;

    private readonly LinearConstraints _constraints;

    // The point nearest to the origin.
    private readonly double[] _inside;
    private readonly Lazy<bool> _isBounded;

    // The lock is for callers that share the set directly, or inside a set of their own. A solver has its own copy.
    private readonly Lock _scratchLock = new();
    private readonly double[] _previous;

    // A shared sparse polyhedron makes its projector at the first direct call, as most never get one. The garbage collector
    // frees that projector's pool.
    private ResumableProjector? _projector;

    /// <summary>Copies the constraints.</summary>
    /// <param name="bounds">The bounds, which also give the dimension; <see cref="Box.Free"/> for none.</param>
    /// <param name="inequalities">Rows for which normal·x ≤ limit.</param>
    /// <param name="equations">Rows for which normal·x = limit.</param>
    /// <exception cref="ArgumentException">A row is malformed, or no point meets them all.</exception>
    public Polyhedron(
        Box bounds,
        IEnumerable<(double[] Normal, double Limit)> inequalities,
        IEnumerable<(double[] Normal, double Limit)>? equations = null)
        : this(PolyhedronReader.ReadDense(bounds, inequalities, equations ?? []))
    {
    }

    private Polyhedron(LinearConstraints constraints)
        : base(constraints.Dimension)
    {
        _constraints = constraints;
        _isBounded = new Lazy<bool>(() =>
            (Vectors.IsFinite(constraints.Lower) && Vectors.IsFinite(constraints.Upper))
            || RecessionCone.IsOnlyTheOrigin(constraints));
        _previous = new double[Dimension];
        _inside = new double[Dimension];

        ProjectionStatus status = TryFindInside();

        // The dense projector does not square the rows' condition number, as the sparse one does.
        if (status == ProjectionStatus.Failed && _projector is null && constraints.DenseSize <= MostNumbersAsLastResort)
        {
            constraints.NeedsDenseProjector = true;
            status = TryFindInside();
        }

        Guard.That(status != ProjectionStatus.Empty, "the polyhedron is empty: no point meets all its constraints");
        Guard.That(
            status == ProjectionStatus.Solved,
            "the polyhedron is empty, or too badly conditioned: no point was found that meets all its constraints");
    }

    private Polyhedron(Polyhedron original, ResumableProjector projector)
        : base(original.Dimension)
    {
        _constraints = original._constraints;
        _isBounded = original._isBounded;
        _inside = original._inside;
        _previous = new double[Dimension];
        _projector = projector;
    }

    /// <inheritdoc/>
    public override bool IsBounded => _isBounded.Value;

    internal override int RowCount => _constraints.Rows.Count;

    internal override long PolyhedralSize => _constraints.DenseSize;

    /// <summary>
    /// Copies constraints whose rows list only some coordinates. Those count from 0, and may come in any order. The values of a
    /// repeated one add up.
    /// </summary>
    /// <param name="bounds">The bounds, which also give the dimension; <see cref="Box.Free"/> for none.</param>
    /// <param name="inequalities">Rows for which the sum of Values[k]·x[Indices[k]] is at most the limit.</param>
    /// <param name="equations">Rows for which it equals the limit.</param>
    /// <exception cref="ArgumentException">A row is malformed, or no point meets them all.</exception>
    public static Polyhedron FromSparseRows(
        Box bounds,
        IEnumerable<(int[] Indices, double[] Values, double Limit)> inequalities,
        IEnumerable<(int[] Indices, double[] Values, double Limit)>? equations = null) =>
        new(PolyhedronReader.ReadSparse(bounds, inequalities, equations ?? []));

    /// <inheritdoc/>
    public override void Project(Span<double> x) => Project(x, []);

    /// <inheritdoc/>
    public override void MinimizeLinear(ReadOnlySpan<double> cost, Span<double> x)
    {
        if (!IsBounded)
            base.MinimizeLinear(cost, x);

        // Projected steps reach a linear program's solution after finitely many, and stay there.
        _inside.CopyTo(x);
        double norm = Vectors.Norm(cost);
        double length = 1 + Vectors.Norm(x);
        lock (_scratchLock)
        {
            for (int i = 0; i < MostLinearSteps && norm > 0; i++)
            {
                x.CopyTo(_previous);
                Vectors.AddScaled(x, -length / norm, cost, x);
                double error = Project(x, []);
                if (!(Vectors.Distance(x, _previous) > (StandstillFraction * length) + error))
                    break;
                length *= StepGrowth;
            }

            Project(x);
        }
    }

    internal override double Project(Span<double> x, Span<double> multipliers)
    {
        Guard.Length(x.Length, Dimension, nameof(x));
        lock (_scratchLock)
        {
            _projector ??= new ResumableProjector(Projector.Create(_constraints, new BufferPool(), isSeldom: false));
            if (multipliers.IsEmpty && x[0] == 0 && !x.ContainsAnyExcept(0))
            {
                _inside.CopyTo(x);
                return 0;
            }

            double error = _projector.Project(x, multipliers);
            GC.KeepAlive(_projector);
            return error;
        }
    }

    internal override ConvexSet Unshared(BufferPool pool, Interruption interruption, bool isSeldom)
    {
        var projector = Projector.Create(_constraints, pool, isSeldom);
        return new Polyhedron(this, new ResumableProjector(projector, _constraints, pool, interruption));
    }

    internal override void Suggest(ReadOnlySpan<double> nearest, ReadOnlySpan<double> multipliers) =>
        _projector!.Suggest(nearest, multipliers);

    internal override bool Describe(LinearConstraints constraints, int first)
    {
        _constraints.Lower.CopyTo(constraints.Lower, first);
        _constraints.Upper.CopyTo(constraints.Upper, first);
        foreach (LinearRow row in _constraints.Rows)
            constraints.Rows.Add(row with { First = first });
        return true;
    }

    // Projects the origin, and keeps the projector if it is a dense one.
    private ProjectionStatus TryFindInside()
    {
        using var pool = new BufferPool();
        bool isDense = Projector.IsDense(_constraints, isSeldom: false);
        Projector? dense = isDense ? Projector.Create(_constraints, pool, isSeldom: false) : null;
        _projector = dense is null ? null : new ResumableProjector(dense);
        Array.Clear(_inside);
        _constraints.Clamp(_inside);
        if (_constraints.Violation(_inside) == 0)
            return ProjectionStatus.Solved;

        Array.Clear(_inside);
        ProjectionStatus status = (dense ?? new SparseProjector(_constraints, pool)).Solve(_inside);
        if (status != ProjectionStatus.Failed)
            return status;
        _constraints.Clamp(_inside);
        return _constraints.Violation(_inside) <= NearlyInside * Vectors.Largest(_inside) ? ProjectionStatus.Solved : status;
    }
}
