using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;
using ViRealtime.Sets;

namespace ViRealtime.Methods;

/// <summary>
/// An interior-point method on a box, with a dense Jacobian. It cannot start warm, but on a monotone problem it does not mind
/// singularity or degeneracy.
/// </summary>
internal sealed class InteriorPoint(Problem problem, Linearization linear) : Iteration, IBarrierSystem
{
    private const int MostSteps = 150;
    private const double Regularization = 1e-14;
    private const double Runaway = 1e14;

    private readonly Box _box = (Box)problem.Set;
    private readonly BoundBarrier _barrier = new(problem.Pool, problem.Size);
    private readonly Buffer<double> _point = problem.NewVector();
    private readonly Buffer<double> _value = problem.NewVector();
    private double _firstGap;
    private double _scale;
    private int _steps;

    public override void Reset() => _steps = 0;

    public override Outcome Step()
    {
        linear.Refresh();
        if (_steps++ == 0)
            return Start();
        double gap = _barrier.Measure();
        if (_steps > MostSteps || ScaledSize(problem.X, 0.5) > Runaway * _scale || gap < 1e-40 * _firstGap || !Factor())
            return Outcome.Stuck;

        double allowed = problem.IsAffine ? 0 : Math.Max(Imbalance(problem.F, 0), Math.Sqrt(gap));
        for (double t = _barrier.FindStep(this, gap, leastCentring: problem.IsAffine ? 1e-6 : 0.05); t > 1e-12; t /= 2)
        {
            Vectors.AddScaled(problem.X, t, _barrier.Step.Slice(0, problem.Size), _point);
            problem.Set.Project(_point);
            if (!problem.Evaluate(_point, _value) || (!problem.IsAffine && Imbalance(_value, t) > allowed))
                continue;
            _barrier.Advance(t);
            problem.Accept(_point, _value);
            return Outcome.Moved;
        }

        return Outcome.Stuck;
    }

    bool IBarrierSystem.Solve(ReadOnlySpan<double> pull, Span<double> step)
    {
        for (int i = 0; i < problem.Size; i++)
            step[i] = RowScale(i) * (pull[i] - problem.F[i]);
        linear.Lu.Solve(step);
        return true;
    }

    // Far enough inside for the size of the data, in equilibrated units.
    private Outcome Start()
    {
        _scale = Math.Max(ScaledSize(problem.F, -0.5), 1e-8);
        for (int i = 0; i < problem.Size; i++)
        {
            double margin = problem.IsAffine ? _scale / Math.Sqrt(linear.Weights[i]) : 0.1 * (1 + Math.Abs(problem.X[i]));
            margin = Math.Min(margin, (_box.Upper[i] - _box.Lower[i]) / 2);
            _point[i] = Math.Min(Math.Max(problem.X[i], _box.Lower[i] + margin), _box.Upper[i] - margin);
        }

        if (!problem.Evaluate(_point, _value))
            return Outcome.Stuck;
        problem.Accept(_point, _value);
        linear.Refresh();
        _scale = Math.Max(_scale, ScaledSize(problem.F, -0.5));
        for (int i = 0; i < problem.Size; i++)
        {
            double root = Math.Sqrt(linear.Weights[i]);
            _barrier.Start(i, _point[i] - _box.Lower[i], _box.Upper[i] - _point[i], _scale * root, _scale / root);
        }

        (_firstGap, _scale) = (_barrier.Measure(), _scale + ScaledSize(problem.X, 0.5));
        return Outcome.Moved;
    }

    private bool Factor()
    {
        BlockMatrix matrix = linear.Lu.Matrix;
        matrix.Resize(problem.Size);
        for (int i = 0; i < problem.Size; i++)
        {
            double scale = RowScale(i);
            Vectors.Scale(linear.Row(i), scale, matrix.Row(i));
            matrix[i, i] += scale > 0 ? scale * (_barrier.Diagonal[i] + (Regularization * linear.Weights[i])) : 1;
        }

        return linear.Factor(this);
    }

    // Scaled rows keep pivoting from being misled by the barrier's huge terms. A fixed coordinate's row is dropped.
    private double RowScale(int i) => _box.Lower[i] == _box.Upper[i] ? 0 : 1 / Math.Sqrt(linear.Weights[i] + _barrier.Diagonal[i]);

    // How far F is from z_lower − z_upper after a step of length t.
    private double Imbalance(ReadOnlySpan<double> f, double t)
    {
        double sum = 0;
        for (int i = 0; i < problem.Size; i++)
            sum += _box.Lower[i] == _box.Upper[i] ? 0 : Math.Pow(f[i] - _barrier.NetMultiplier(i, t), 2) / linear.Weights[i];
        return Math.Sqrt(sum);
    }

    private double ScaledSize(ReadOnlySpan<double> vector, double power)
    {
        double largest = 0;
        for (int i = 0; i < vector.Length; i++)
            largest = Math.Max(largest, Math.Abs(vector[i]) * Math.Pow(linear.Weights[i], power));
        return largest;
    }
}
