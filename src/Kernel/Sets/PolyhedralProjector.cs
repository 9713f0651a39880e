using ViRealtime.LinearAlgebra;

namespace ViRealtime.Sets;

/// <summary>
/// Goldfarb and Idnani's dual active-set method for the nearest point of a polyhedron. Constraints are numbered: first the
/// rows, whose normals have length 1, and then the coordinates. Each is active from above (+1) or from below (−1).
/// </summary>
internal sealed class PolyhedralProjector(Box bounds, LinearRow[] rows)
{
    private const double Rounding = 4e-15;
    private const double Dependent = 1e-11;

    private readonly OrthogonalBasis _basis = new(bounds.Dimension);
    private readonly List<(int Constraint, int Side)> _active = new(bounds.Dimension);
    private readonly bool[] _isActive = new bool[rows.Length + bounds.Dimension];
    private readonly double[] _multipliers = new double[bounds.Dimension];
    private readonly double[] _exchange = new double[bounds.Dimension];
    private readonly double[] _normal = new double[bounds.Dimension];

    /// <returns>False if the polyhedron is empty, or the point is not finite.</returns>
    public bool Project(Span<double> x)
    {
        double scale = Vectors.Norm(x);
        if (!double.IsFinite(scale))
            return false;
        StartOnLastFace(x);
        for (int steps = 20 * (_isActive.Length + 5); steps > 0; steps--)
        {
            scale = Math.Max(scale, Vectors.Norm(x));
            (int constraint, int side, double violation) = MostViolated(x);
            if (violation <= Rounding * scale || !Activate(x, constraint, side, violation))
            {
                // At a degenerate vertex, a constraint that the active ones imply can be off by their rounding.
                bounds.Project(x);
                return violation <= Dependent * scale;
            }
        }

        return false;
    }

    // The projection onto a face is a valid start once no multiplier is negative.
    private void StartOnLastFace(Span<double> x)
    {
        while (true)
        {
            Span<double> multipliers = _multipliers.AsSpan(0, _active.Count), along = _exchange.AsSpan(0, _active.Count);
            for (int i = 0; i < along.Length; i++)
                along[i] = Violation(x, _active[i].Constraint, _active[i].Side);
            _basis.SolveTransposed(along);
            along.CopyTo(multipliers);
            _basis.Solve(multipliers);

            int worst = -1;
            for (int i = 0; i < multipliers.Length; i++)
                worst = !IsEquality(_active[i].Constraint) && multipliers[i] < (worst < 0 ? 0 : multipliers[worst]) ? i : worst;
            if (worst < 0)
            {
                _basis.Subtract(along, x);
                return;
            }

            Drop(worst);
        }
    }

    // Moves along the active face until the constraint holds, dropping those whose multipliers reach zero on the way.
    private bool Activate(Span<double> x, int constraint, int side, double violation)
    {
        for (double multiplier = 0; ;)
        {
            Span<double> exchange = _exchange.AsSpan(0, _active.Count), multipliers = _multipliers.AsSpan(0, _active.Count);
            WriteNormal(constraint, side);
            double length = _basis.Orthogonalize(_normal, exchange);
            _basis.Solve(exchange);

            bool moves = length > Dependent && _active.Count < x.Length;
            double step = moves ? violation / (length * length) : double.PositiveInfinity;
            int blocking = -1;
            for (int i = 0; i < exchange.Length; i++)
            {
                if (!IsEquality(_active[i].Constraint) && exchange[i] > Dependent && multipliers[i] / exchange[i] < step)
                    (step, blocking) = (multipliers[i] / exchange[i], i);
            }

            if (double.IsInfinity(step))
                return false;
            Vectors.AddScaled(multipliers, -step, exchange, multipliers);
            multiplier += step;
            if (moves)
            {
                Vectors.AddScaled(x, -step, _normal, x);
                violation -= step * length * length;
            }

            if (blocking < 0)
            {
                _multipliers[_active.Count] = multiplier;
                _active.Add((constraint, side));
                _isActive[constraint] = true;
                _basis.Append(_normal, length);
                return true;
            }

            Drop(blocking);
        }
    }

    private (int Constraint, int Side, double Violation) MostViolated(ReadOnlySpan<double> x)
    {
        (int Constraint, int Side, double Violation) worst = default;
        for (int constraint = 0; constraint < _isActive.Length; constraint++)
        {
            bool twoSided = constraint >= rows.Length || rows[constraint].IsEquality;
            for (int side = twoSided ? -1 : 1; side <= 1 && !_isActive[constraint]; side += 2)
            {
                if (Violation(x, constraint, side) is var violation && violation > worst.Violation)
                    worst = (constraint, side, violation);
            }
        }

        return worst;
    }

    private double Violation(ReadOnlySpan<double> x, int constraint, int side) => side * (constraint < rows.Length
        ? Vectors.Dot(rows[constraint].Normal, x) - rows[constraint].Limit
        : x[constraint - rows.Length] - (side > 0 ? bounds.Upper : bounds.Lower)[constraint - rows.Length]);

    private bool IsEquality(int constraint) => constraint < rows.Length
        ? rows[constraint].IsEquality
        : bounds.Lower[constraint - rows.Length] == bounds.Upper[constraint - rows.Length];

    private void WriteNormal(int constraint, int side)
    {
        Array.Clear(_normal);
        if (constraint < rows.Length)
            Vectors.Scale(rows[constraint].Normal, side, _normal);
        else
            _normal[constraint - rows.Length] = side;
    }

    private void Drop(int position)
    {
        _isActive[_active[position].Constraint] = false;
        _active.RemoveAt(position);
        Array.Copy(_multipliers, position + 1, _multipliers, position, _active.Count - position);
        _basis.Remove(position);
    }
}
