using ViRealtime.LinearAlgebra;

namespace ViRealtime.Sets;

/// <summary>
/// Finds the nearest point of a polyhedron by the dual active-set method of Goldfarb and Idnani 1983, with the identity as its
/// Hessian. The point is always the projection onto the face of the active constraints, none of whose inequalities has a negative
/// multiplier. Each step makes the most violated constraint active. Unlike the paper's, it starts from the last call's face.
/// </summary>
/// <remarks>
/// Constraints are numbered: first the rows, whose normals have length 1, and then the coordinates. A constraint's side is +1 for
/// its upper limit and −1 for its lower. The active normals are kept as a QR factorization.
/// </remarks>
internal sealed class DenseProjector(LinearConstraints constraints) : Projector
{
    // A violation under this fraction of the point's length is rounding.
    private const double Rounding = 4e-15;

    // A normal this near to the span of the active ones depends on them. Less would let R become nearly singular.
    private const double Dependent = 1e-11;

    // The method is finite in exact arithmetic. This limit on its steps ends a cycle that rounding has caused.
    private const int StepsPerConstraint = 20;
    private const int ExtraSteps = 100;

    private readonly Box _bounds = new(constraints.Lower, constraints.Upper);
    private readonly UnitRow[] _rows = UnitRow.AllOf(constraints);
    private readonly OrthogonalBasis _basis = new(constraints.Dimension);
    private readonly List<(int Constraint, int Side)> _active = new(constraints.Dimension);
    private readonly bool[] _isActive = new bool[constraints.Rows.Count + constraints.Dimension];
    private readonly double[] _multipliers = new double[constraints.Dimension];

    // The paper's r: how fast each active multiplier falls as the entering constraint's grows.
    private readonly double[] _dualStep = new double[constraints.Dimension];
    private readonly double[] _normal = new double[constraints.Dimension];
    private readonly double[] _point = new double[constraints.Dimension];

    // The constraint that is on its way to becoming active, and its multiplier so far.
    private (int Constraint, int Side, double Multiplier) _entering;
    private bool _isOnFace;
    private int _stepsLeft;
    private double _scale;

    // The violation that was left as rounding.
    private double _violation;

    public override void Pose(ReadOnlySpan<double> point)
    {
        point.CopyTo(_point);
        _entering = default;
        _isOnFace = false;
        _stepsLeft = (StepsPerConstraint * _isActive.Length) + ExtraSteps;
        _scale = Vectors.Norm(point);
    }

    public override ProjectionStatus Run(Interruption interruption)
    {
        if (!double.IsFinite(_scale))
            return ProjectionStatus.Failed;
        while (_stepsLeft > 0)
        {
            if (!_isOnFace)
                _isOnFace = TryLastFace(_point);
            else if (Step() is { } status)
                return status;
            if (interruption.Pacer.ShouldPauseAfter((long)_point.Length * _isActive.Length))
                return ProjectionStatus.Paused;
        }

        return ProjectionStatus.Failed;
    }

    public override double Read(Span<double> nearest, Span<double> multipliers)
    {
        _point.CopyTo(nearest);
        if (multipliers.IsEmpty)
            return _violation;
        multipliers.Clear();
        for (int i = 0; i <= _active.Count; i++)
        {
            (int constraint, int side, double multiplier) =
                i < _active.Count ? (_active[i].Constraint, _active[i].Side, _multipliers[i]) : _entering;
            if (constraint < multipliers.Length)
                multipliers[constraint] += side * multiplier * _rows[constraint].Scale;
        }

        return _violation;
    }

    // Returns null if there is more to do.
    private ProjectionStatus? Step()
    {
        _stepsLeft--;
        _scale = Math.Max(_scale, Vectors.Norm(_point));
        (int constraint, int side, double violation) = MostViolated(_point);
        bool isFeasible = violation <= Rounding * _scale;
        if (!isFeasible)
        {
            if (Activate(_point, constraint, side, violation))
                return null;
        }

        // At a degenerate vertex, a constraint that the active ones imply can be off by their rounding.
        _bounds.Project(_point);
        _violation = violation;
        return violation <= Dependent * _scale ? ProjectionStatus.Solved : ProjectionStatus.Empty;
    }

    // The projection onto a face is a valid start once no multiplier is negative. With the active normals Q·R and their
    // violations v, it is x − Q·R⁻ᵀv, and its multipliers are R⁻¹R⁻ᵀv. If one is negative, the worst is dropped instead.
    private bool TryLastFace(Span<double> x)
    {
        Span<double> multipliers = _multipliers.AsSpan(0, _active.Count), along = _dualStep.AsSpan(0, _active.Count);
        for (int i = 0; i < along.Length; i++)
            along[i] = Violation(x, _active[i].Constraint, _active[i].Side);
        _basis.SolveTransposed(along);
        along.CopyTo(multipliers);
        _basis.Solve(multipliers);

        int worst = -1;
        double mostNegative = 0;
        for (int i = 0; i < multipliers.Length; i++)
        {
            if (!IsEquality(_active[i].Constraint) && multipliers[i] < mostNegative)
            {
                worst = i;
                mostNegative = multipliers[i];
            }
        }

        if (worst < 0)
            _basis.Subtract(along, x);
        else
            Drop(worst);
        return worst < 0;
    }

    // Moves along the active face until the constraint holds, dropping those whose multipliers reach zero on the way.
    // Returns false if no step can meet it.
    private bool Activate(Span<double> x, int constraint, int side, double violation)
    {
        _entering = (constraint, side, 0);
        while (true)
        {
            Span<double> dualStep = _dualStep.AsSpan(0, _active.Count), multipliers = _multipliers.AsSpan(0, _active.Count);
            WriteNormal(constraint, side);
            double length = _basis.Orthogonalize(_normal, dualStep);
            _basis.Solve(dualStep);

            // The full step meets the constraint, and a partial one ends where a multiplier reaches zero. If the normal depends
            // on the active ones, only the multipliers move.
            bool moves = length > Dependent && _active.Count < x.Length;
            double step = moves ? violation / (length * length) : double.PositiveInfinity;
            int blocking = -1;
            for (int i = 0; i < dualStep.Length; i++)
            {
                if (!IsEquality(_active[i].Constraint) && dualStep[i] > Dependent && multipliers[i] / dualStep[i] < step)
                {
                    step = multipliers[i] / dualStep[i];
                    blocking = i;
                }
            }

            if (double.IsInfinity(step))
                return false;
            Vectors.AddScaled(multipliers, -step, dualStep, multipliers);
            _entering.Multiplier += step;
            if (moves)
            {
                Vectors.AddScaled(x, -step, _normal, x);
                violation -= step * length * length;
            }

            if (blocking < 0)
            {
                _multipliers[_active.Count] = _entering.Multiplier;
                _entering = default;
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
            bool twoSided = constraint >= _rows.Length || _rows[constraint].IsEquality;
            for (int side = twoSided ? -1 : 1; side <= 1 && !_isActive[constraint]; side += 2)
            {
                double violation = Violation(x, constraint, side);
                if (violation > worst.Violation)
                    worst = (constraint, side, violation);
            }
        }

        return worst;
    }

    private double Violation(ReadOnlySpan<double> x, int constraint, int side) => side * (constraint < _rows.Length
        ? Vectors.Dot(_rows[constraint].Normal, x) - _rows[constraint].Limit
        : x[constraint - _rows.Length] - (side > 0 ? _bounds.Upper : _bounds.Lower)[constraint - _rows.Length]);

    private bool IsEquality(int constraint) => constraint < _rows.Length
        ? _rows[constraint].IsEquality
        : _bounds.Lower[constraint - _rows.Length] == _bounds.Upper[constraint - _rows.Length];

    private void WriteNormal(int constraint, int side)
    {
        Array.Clear(_normal);
        if (constraint < _rows.Length)
            Vectors.Scale(_rows[constraint].Normal, side, _normal);
        else
            _normal[constraint - _rows.Length] = side;
    }

    private void Drop(int position)
    {
        _isActive[_active[position].Constraint] = false;
        _active.RemoveAt(position);
        Array.Copy(_multipliers, position + 1, _multipliers, position, _active.Count - position);
        _basis.Remove(position);
    }
}
