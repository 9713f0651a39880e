using ViRealtime.LinearAlgebra;
using ViRealtime.LinearAlgebra.Normal;
using ViRealtime.Memory;

namespace ViRealtime.Methods;

/// <summary>
/// A <see cref="Scaling"/> made ready for one problem, and the step that all of Solodov and Tseng's methods end with.
/// </summary>
internal sealed class Metric
{
    // Keeps a diagonal P positive definite where a column of I + M vanishes.
    private const double LeastDiagonal = 1e-8;

    private readonly Problem _problem;
    private readonly Scaling _scaling;
    private readonly Buffer<double> _diagonal;
    private readonly Buffer<double> _scaled;
    private readonly JacobianMatrix? _jacobian;
    private readonly NormalMatrix? _matrix;
    private Phase _phase;
    private double _step;
    private int _summedRows;

    /// <exception cref="ArgumentException">P has the wrong size, or is too large to factor.</exception>
    public Metric(Problem problem, Scaling scaling, Method method)
    {
        Guard.Length(scaling.Given?.Size ?? problem.Size, problem.Size, "a row of the scaling matrix");
        _problem = problem;
        _scaling = scaling;
        _diagonal = problem.NewVector();
        _scaled = problem.NewVector();
        if (scaling.IsFactored)
            _matrix = scaling.NewMatrix(problem.Pool, problem.Size, problem.Pattern) ?? throw method.TooLargeToFactor();
        if (scaling.NeedsJacobian)
            _jacobian = new JacobianMatrix(problem);
    }

    // How far P has been made ready. It ends in one of the last two.
    private enum Phase
    {
        None,
        Summing,
        Building,
        Factoring,
        Diagonal,
        Factored,
    }

    public void Reset() => _phase = Phase.None;

    /// <summary>Moves to x − γP⁻¹d with γ = numerator / ‖P^(−1/2)d‖², projected onto the set if asked.</summary>
    /// <param name="direction">d.</param>
    /// <param name="numerator">The numerator of γ.</param>
    /// <param name="step">The factor on M in P; only the first call's counts.</param>
    /// <param name="project">Whether to project, which suits P only if it is the identity, or diagonal on a box.</param>
    public Outcome Move(ReadOnlySpan<double> direction, double numerator, double step, bool project = false)
    {
        while (_phase is not (Phase.Diagonal or Phase.Factored))
        {
            if (!TryNextPhase(step))
                return Outcome.Paused;
        }

        if (_phase == Phase.Factored)
        {
            direction.CopyTo(_scaled);
            _matrix!.Solve(_scaled);
        }
        else
        {
            Vectors.Divide(direction, _diagonal, _scaled);
        }

        double square = Vectors.Dot(direction, _scaled);
        if (!(square > 0))
            return Outcome.Stuck;
        Vectors.AddScaled(_problem.X, -numerator / square, _scaled, _scaled);
        if (project)
            _problem.Project(_scaled);
        return _problem.MoveTo(_scaled);
    }

    // Returns false if time ran out first.
    private bool TryNextPhase(double step) => _phase switch
    {
        Phase.None => TryStart(step),
        Phase.Summing => TrySumColumns(),
        Phase.Building => TryBuild(),
        Phase.Factoring => TryFactor(),
        Phase.Diagonal or Phase.Factored => true,
    };

    private bool TryStart(double step)
    {
        if (_jacobian?.Refresh() == false)
            return false;
        _step = step;
        _summedRows = 0;
        _diagonal.Span.Fill(1);
        if (_matrix is null)
        {
            _phase = _scaling == Scaling.Diagonal ? Phase.Summing : Phase.Diagonal;
            return true;
        }

        _scaling.StartBuilding(_matrix, step);
        _phase = Phase.Building;
        return true;
    }

    // Entry j of the diagonal is the squared length of column j of I + M.
    private bool TrySumColumns()
    {
        while (_summedRows < _problem.Size)
        {
            int i = _summedRows++;
            ReadOnlySpan<double> row = _jacobian!.Row(i, out ReadOnlySpan<int> columns);
            for (int k = 0; k < row.Length; k++)
                _diagonal[columns[k]] += _step * row[k] * ((_step * row[k]) + (i == columns[k] ? 2 : 0));
            if (_problem.Pacer.ShouldPauseAfter(row.Length))
                return false;
        }

        foreach (ref double entry in _diagonal.Span)
            entry = Math.Max(entry, LeastDiagonal);
        _phase = Phase.Diagonal;
        return true;
    }

    private bool TryBuild()
    {
        if (!_matrix!.ContinueBuilding(_jacobian is null ? _scaling.Given!.Values : _jacobian.Values, _problem.Pacer))
            return false;
        _problem.Work.Factorizations++;
        _matrix.StartFactoring();
        _phase = Phase.Factoring;
        return true;
    }

    // A singular I + M, which no monotone F has, leaves the identity in force.
    private bool TryFactor()
    {
        FactorStatus status = _matrix!.ContinueFactoring(_problem.Pacer);
        if (status == FactorStatus.Paused)
            return false;
        _phase = status == FactorStatus.Done ? Phase.Factored : Phase.Diagonal;
        return true;
    }
}
