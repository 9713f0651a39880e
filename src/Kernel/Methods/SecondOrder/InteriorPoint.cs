using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;
using ViRealtime.Sets;

namespace ViRealtime.Methods;

/// <summary>
/// Mehrotra's primal-dual interior-point method on a box: F(x) = z_lower − z_upper, with each multiplier times its bound's
/// slack driven to zero. It cannot start warm, but on a monotone problem it does not mind singularity or degeneracy.
/// </summary>
internal sealed class InteriorPoint(Problem problem, Linearization linear) : Iteration
{
    private const int MostSteps = 150;
    private const double ShareOfLongestStep = 0.995;
    private const double Regularization = 1e-14;
    private const double Runaway = 1e14;

    private readonly Box _box = (Box)problem.Set;
    private readonly Side[] _sides = [new(problem, ((Box)problem.Set).Lower, 1), new(problem, ((Box)problem.Set).Upper, -1)];
    private readonly Buffer<double> _step = problem.NewVector();
    private readonly Buffer<double> _point = problem.NewVector();
    private readonly Buffer<double> _value = problem.NewVector();
    private double _firstGap;
    private double _scale;
    private int _steps;

    public override void Reset() => _steps = 0;

    public override Outcome Step()
    {
        if (_steps++ == 0)
            return Start();
        linear.Refresh();
        double gap = Gap(0);
        if (_steps > MostSteps || ScaledSize(problem.X, 0.5) > Runaway * _scale || gap < 1e-40 * _firstGap || !Factor())
            return Outcome.Stuck;

        double affine = Math.Min(1, Direction(target: 0, correct: false)), centring = gap > 0 ? Math.Pow(Gap(affine) / gap, 3) : 0;
        double longest = Direction(Math.Clamp(centring, problem.IsAffine ? 1e-6 : 0.05, 1) * gap, correct: affine > 0.1);
        for (double t = Math.Min(1, ShareOfLongestStep * longest); t > 1e-12; t /= 2)
        {
            Vectors.AddScaled(problem.X, t, _step, _point);
            problem.Set.Project(_point);
            if (!problem.Evaluate(_point, _value) || (!problem.IsAffine && Imbalance(_value, t) > Math.Max(Imbalance(problem.F, 0), Math.Sqrt(gap))))
                continue;
            foreach (Side side in _sides)
                side.Advance(t, _step);
            problem.Accept(_point, _value);
            return Outcome.Moved;
        }

        return Outcome.Stuck;
    }

    // Far enough inside for the size of the data, in equilibrated units.
    private Outcome Start()
    {
        linear.Refresh();
        _scale = Math.Max(ScaledSize(problem.F, -0.5), 1e-8);
        for (int i = 0; i < problem.Size; i++)
        {
            double margin = problem.IsAffine ? _scale / Math.Sqrt(linear.Weights[i]) : 0.1 * (1 + Math.Abs(problem.X[i]));
            margin = Math.Min(margin, (_box.Upper[i] - _box.Lower[i]) / 2);
            _point[i] = Math.Min(Math.Max(problem.X[i], _box.Lower[i] + margin), _box.Upper[i] - margin);
        }

        if (problem.MoveTo(_point) != Outcome.Moved || !IsInside())
            return Outcome.Stuck;
        linear.Refresh();
        _scale = Math.Max(_scale, ScaledSize(problem.F, -0.5));
        foreach (Side side in _sides)
        {
            for (int i = 0; i < problem.Size; i++)
            {
                bool binds = double.IsFinite(side.Bound[i]) && !IsFixed(i);
                side.Slack[i] = binds ? side.Sign * (problem.X[i] - side.Bound[i]) : 1;
                side.Multiplier[i] = binds ? _scale * Math.Min(Math.Sqrt(linear.Weights[i]), _scale / side.Slack[i]) : 0;
            }
        }

        (_firstGap, _scale) = (Gap(0), _scale + ScaledSize(problem.X, 0.5));
        return Outcome.Moved;
    }

    private bool Factor()
    {
        BlockMatrix matrix = linear.Lu.Matrix;
        matrix.Resize(problem.Size);
        for (int i = 0; i < problem.Size; i++)
        {
            // Each row is divided by its diagonal's size, so that pivoting is not misled by the barrier's huge terms.
            double barrier = (_sides[0].Multiplier[i] / _sides[0].Slack[i]) + (_sides[1].Multiplier[i] / _sides[1].Slack[i]);
            Vectors.Scale(linear.Row(i), IsFixed(i) ? 0 : RowScale(i), matrix.Row(i));
            matrix[i, i] += IsFixed(i) ? 1 : RowScale(i) * (barrier + (Regularization * linear.Weights[i]));
        }

        return linear.Factor(this);
    }

    // Newton's step towards slack · multiplier = target. Returns how far it can go before either reaches zero.
    private double Direction(double target, bool correct)
    {
        for (int i = 0; i < problem.Size; i++)
        {
            double right = -problem.F[i];
            foreach (Side side in _sides)
            {
                double secondOrder = correct ? side.Sign * _step[i] * side.Change[i] : 0;
                side.Aim[i] = side.Multiplier[i] > 0 ? (target - secondOrder) / side.Slack[i] : 0;
                right += side.Sign * side.Aim[i];
            }

            _step[i] = IsFixed(i) ? 0 : RowScale(i) * right;
        }

        linear.Lu.Solve(_step);
        double longest = Vectors.IsFinite(_step) ? double.PositiveInfinity : 0;
        foreach (Side side in _sides)
        {
            for (int i = 0; i < problem.Size; i++)
            {
                double widening = side.Sign * _step[i], multiplier = side.Multiplier[i];
                side.Change[i] = side.Aim[i] - multiplier - (multiplier / side.Slack[i] * widening);
                if (multiplier > 0 && widening < 0)
                    longest = Math.Min(longest, -side.Slack[i] / widening);
                if (side.Change[i] < 0)
                    longest = Math.Min(longest, -multiplier / side.Change[i]);
            }
        }

        return longest;
    }

    // The mean of slack · multiplier after a step of length t.
    private double Gap(double t)
    {
        double sum = 0, count = 0;
        foreach (Side side in _sides)
        {
            for (int i = 0; i < problem.Size; i++)
            {
                if (side.Multiplier[i] > 0)
                    (sum, count) = (sum + ((side.Slack[i] + (t > 0 ? t * side.Sign * _step[i] : 0)) * side.MultiplierAt(i, t)), count + 1);
            }
        }

        return sum / Math.Max(count, 1);
    }

    // How far F is from z_lower − z_upper after a step of length t.
    private double Imbalance(ReadOnlySpan<double> f, double t)
    {
        double sum = 0;
        for (int i = 0; i < problem.Size; i++)
            sum += IsFixed(i) ? 0 : Math.Pow(f[i] - _sides[0].MultiplierAt(i, t) + _sides[1].MultiplierAt(i, t), 2) / linear.Weights[i];
        return Math.Sqrt(sum);
    }

    private double ScaledSize(ReadOnlySpan<double> vector, double power)
    {
        double largest = 0;
        for (int i = 0; i < vector.Length; i++)
            largest = Math.Max(largest, Math.Abs(vector[i]) * Math.Pow(linear.Weights[i], power));
        return largest;
    }

    private double RowScale(int i) =>
        1 / Math.Sqrt(linear.Weights[i] + (_sides[0].Multiplier[i] / _sides[0].Slack[i]) + (_sides[1].Multiplier[i] / _sides[1].Slack[i]));

    private bool IsFixed(int i) => _box.Lower[i] == _box.Upper[i];

    private bool IsInside()
    {
        for (int i = 0; i < problem.Size; i++)
        {
            if (IsFixed(i) ? problem.X[i] != _box.Lower[i] : problem.X[i] <= _box.Lower[i] || problem.X[i] >= _box.Upper[i])
                return false;
        }

        return true;
    }

    /// <summary>The lower (sign 1) or upper (sign −1) bounds. A coordinate without one has multiplier 0 and slack 1.</summary>
    private sealed class Side(Problem problem, double[] bound, double sign)
    {
        public double[] Bound => bound;

        public double Sign => sign;

        /// <summary>Kept apart from x, in which a slack far under the bound's size would be lost.</summary>
        public Buffer<double> Slack { get; } = problem.NewVector();

        public Buffer<double> Multiplier { get; } = problem.NewVector();

        public Buffer<double> Aim { get; } = problem.NewVector();

        public Buffer<double> Change { get; } = problem.NewVector();

        public double MultiplierAt(int i, double t) => Multiplier[i] + (t > 0 ? t * Change[i] : 0);

        public void Advance(double t, ReadOnlySpan<double> step)
        {
            for (int i = 0; i < step.Length; i++)
            {
                Slack[i] += Multiplier[i] > 0 ? t * sign * step[i] : 0;
                Multiplier[i] = MultiplierAt(i, t);
            }
        }
    }
}
