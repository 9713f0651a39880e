using ViRealtime.LinearAlgebra;

namespace ViRealtime.Sets;

/// <summary>
/// The points that meet linear inequalities, linear equations and bounds. Its projection is exact, and starts from the
/// constraints that were active in the last one.
/// </summary>
public sealed class Polyhedron : ConvexSet
{
    private readonly Box _bounds;
    private readonly LinearRow[] _rows;
    private readonly PolyhedralProjector _projector;
    private readonly double[] _inside;
    private readonly double[] _previous;
    private bool? _isBounded;

    /// <summary>Copies the constraints.</summary>
    /// <param name="bounds">The bounds, which also give the dimension; <see cref="Box.Free"/> for none.</param>
    /// <param name="inequalities">Rows for which normal·x ≤ limit.</param>
    /// <param name="equations">Rows for which normal·x = limit.</param>
    /// <exception cref="ArgumentException">A row is malformed, or no point meets them all.</exception>
    public Polyhedron(
        Box bounds, IEnumerable<(double[] Normal, double Limit)> inequalities, IEnumerable<(double[] Normal, double Limit)>? equations = null)
        : base(bounds.Dimension)
    {
        Guard.That(Dimension <= Dense.LargestSize, $"a polyhedron may have at most {Dense.LargestSize} dimensions");
        _bounds = new Box(bounds.Lower, bounds.Upper);
        _rows = [.. Read(inequalities, nameof(inequalities), false), .. Read(equations ?? [], nameof(equations), true)];
        _projector = new PolyhedralProjector(_bounds, _rows);
        (_inside, _previous) = (new double[Dimension], new double[Dimension]);
        Guard.That(_projector.Project(_inside), "the polyhedron is empty: no point meets all its constraints");
    }

    /// <inheritdoc/>
    public override bool IsBounded => _isBounded ??= _bounds.IsBounded || HasNoRay();

    /// <inheritdoc/>
    public override void Project(Span<double> x)
    {
        Guard.Length(x.Length, Dimension, nameof(x));
        if (!_projector.Project(x))
            x.Fill(double.NaN);
    }

    /// <inheritdoc/>
    public override void MinimizeLinear(ReadOnlySpan<double> cost, Span<double> x)
    {
        if (!IsBounded)
            base.MinimizeLinear(cost, x);

        // Projected steps reach a linear program's solution after finitely many, and stay there.
        _inside.CopyTo(x);
        double norm = Vectors.Norm(cost), length = 1 + Vectors.Norm(x);
        for (int i = 0; i < 60 && norm > 0; i++, length *= 4)
        {
            x.CopyTo(_previous);
            Vectors.AddScaled(x, -length / norm, cost, x);
            Project(x);
            if (Vectors.Distance(x, _previous) <= 1e-12 * length)
                break;
        }

        Project(x);
    }

    internal override bool Describe(LinearConstraints constraints, int first)
    {
        constraints.Rows.AddRange(_rows.Select(row => row with { First = first }));
        return _bounds.Describe(constraints, first);
    }

    private IEnumerable<LinearRow> Read(IEnumerable<(double[] Normal, double Limit)> rows, string name, bool isEquality) =>
        rows.Select((row, i) =>
        {
            double[] normal = Guard.Finite(row.Normal, Dimension, $"{name}[{i}].normal");
            double length = Guard.Positive(Vectors.Norm(normal), $"the length of {name}[{i}].normal");
            Guard.That(double.IsFinite(row.Limit), $"{name}[{i}].limit is not finite");
            Vectors.Scale(normal, 1 / length, normal);
            return new LinearRow(0, normal, row.Limit / length, isEquality);
        });

    // The axes and minus their sum span the space positively, so the cone of rays is a point if they all project onto one.
    private bool HasNoRay()
    {
        static double[] AtZero(double[] bounds) => [.. bounds.Select(bound => double.IsFinite(bound) ? 0 : bound)];
        var rays = new PolyhedralProjector(new Box(AtZero(_bounds.Lower), AtZero(_bounds.Upper)), [.. _rows.Select(row => row with { Limit = 0 })]);
        return Enumerable.Range(0, Dimension + 1).All(axis =>
        {
            double[] direction = [.. Enumerable.Range(0, Dimension).Select(i => axis == Dimension ? -1.0 : i == axis ? 1 : 0)];
            return rays.Project(direction) && Vectors.Largest(direction) < 1e-10;
        });
    }
}
