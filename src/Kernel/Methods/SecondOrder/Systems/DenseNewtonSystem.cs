using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;

namespace ViRealtime.Methods;

/// <summary>Gathers the kept rows and columns, and factors them by LU with partial pivoting, which needs no refinement.</summary>
internal sealed class DenseNewtonSystem(Problem problem, JacobianMatrix jacobian, double operations)
    : NewtonSystem(problem, jacobian, operations)
{
    private readonly LuFactor _lu = new(problem.Pool, problem.Size);
    private readonly Buffer<int> _kept = problem.Pool.Rent<int>(problem.Size);
    private readonly Buffer<double> _rowScales = problem.NewVector();
    private readonly Buffer<double> _scratch = problem.NewVector();
    private int _keptCount;
    private int _rowsGathered;
    private bool _isStarted;
    private FactorStatus _status;

    public override void Pose(object owner, bool isKeptNew)
    {
        PosedBy = owner;
        _isStarted = false;
    }

    public override void Toggle(int coordinate)
    {
        base.Toggle(coordinate);
        _isStarted = false;
    }

    public override FactorStatus Solve()
    {
        if (!_isStarted)
            Start();
        if (_status == FactorStatus.Paused)
            _status = Factor();
        if (_status != FactorStatus.Done)
            return _status;

        for (int k = 0; k < _keptCount; k++)
            _scratch[k] = _rowScales[k] * Right[_kept[k]];
        _lu.Solve(_scratch);
        Solution.Span.Clear();
        for (int k = 0; k < _keptCount; k++)
            Solution[_kept[k]] = _scratch[k];
        FindResidual();
        return Vectors.IsFinite(Solution) ? FactorStatus.Done : FactorStatus.Failed;
    }

    private void Start()
    {
        Problem.Work.Factorizations++;
        _keptCount = 0;
        for (int i = 0; i < Problem.Size; i++)
        {
            _kept[_keptCount] = i;
            _keptCount += IsKept[i] ? 1 : 0;
        }

        _lu.Matrix.Resize(_keptCount);
        _lu.Start();
        _rowsGathered = 0;
        _status = FactorStatus.Paused;
        _isStarted = true;
    }

    private void FindResidual()
    {
        int n = Problem.Size;
        if (Jacobian.Pattern is not null)
        {
            Jacobian.Multiply(Solution.Slice(0, n), _scratch);
            Vectors.Subtract(Right.Slice(0, n), _scratch, Residual.Slice(0, n));
            return;
        }

        ReadOnlySpan<double> values = Jacobian.Values;
        for (int i = 0; i < n; i++)
        {
            if (!IsKept[i])
                Residual[i] = Right[i] - Vectors.Dot(values.Slice(i * n, n), Solution);
        }
    }

    private FactorStatus Factor()
    {
        while (_rowsGathered < _keptCount)
        {
            GatherRow(_rowsGathered);
            _rowsGathered++;
            if (Problem.Pacer.ShouldPauseAfter(_keptCount))
                return FactorStatus.Paused;
        }

        return _lu.Continue(Problem.Pacer);
    }

    private void GatherRow(int position)
    {
        int i = _kept[position];
        ReadOnlySpan<double> source = Jacobian.Row(i, out ReadOnlySpan<int> columns);
        if (source.Length < Problem.Size)
        {
            _scratch.Span.Clear();
            for (int k = 0; k < source.Length; k++)
                _scratch[columns[k]] = source[k];
            source = _scratch;
        }

        // Scaled rows keep pivoting from being misled by a barrier's huge terms.
        double scale = Equilibration.IsKnown ? 1 / Math.Sqrt(Equilibration.Weights[i] + Shift[i]) : 1;
        Span<double> row = _lu.Matrix.Row(position);
        ReadOnlySpan<int> kept = _kept.Slice(0, row.Length);
        for (int k = 0; k < row.Length; k++)
            row[k] = scale * source[kept[k]];
        row[position] += scale * Shift[i];
        _rowScales[position] = scale;
    }
}
