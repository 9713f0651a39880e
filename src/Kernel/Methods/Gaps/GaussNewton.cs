using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;
using ViRealtime.Sets;

namespace ViRealtime.Methods;

/// <summary>The nonmonotone Gauss–Newton descent on the D-gap function of a box (Solodov and Tseng 2000, §6).</summary>
internal sealed class GaussNewton(Problem problem, DGapFunction function, bool stayInSet)
{
    private const int Remembered = 5;
    private const double WorstCondition = 1e9;

    private readonly Buffer<double> _jacobian = problem.NewMatrix();
    private readonly Buffer<double> _hessian = problem.NewMatrix();
    private readonly BlockMatrix _left = new(problem.Pool, problem.Size);
    private readonly BlockMatrix _right = new(problem.Pool, problem.Size);
    private readonly CholeskyFactor _factor = new(problem.Pool, problem.Size);
    private readonly Buffer<double> _gradient = problem.NewVector();
    private readonly Buffer<double> _direction = problem.NewVector();
    private readonly Buffer<double> _between = problem.NewVector();
    private readonly double[] _recent = new double[Remembered];
    private int _steps;

    /// <summary>h, as of the last <see cref="Measure"/>.</summary>
    public double Value { get; private set; }

    /// <summary>Forgets the values of another function.</summary>
    public void Forget()
    {
        Array.Clear(_recent);
        _steps = 0;
    }

    public void Linearize() => problem.Jacobian(problem.X, problem.F, _jacobian);

    /// <summary>Finds h and its gradient (14) at the linearized point, and returns the gradient's length.</summary>
    public double Measure()
    {
        Value = function.Measure();
        Vectors.Subtract(function.Far, function.Near, _direction);
        Dense.MultiplyTransposed(_jacobian, _direction, _gradient);
        function.WritePartialGradient(_direction);
        Vectors.AddScaled(_gradient, 1, _direction, _gradient);
        return Vectors.Norm(_gradient);
    }

    /// <summary>Whether the last few steps have together gained next to nothing.</summary>
    public bool IsCrawling => _steps >= Remembered && Value > (1 - 1e-4) * Vectors.Largest(_recent);

    /// <summary>Takes one step from the point just measured, along the first of the paper's three directions that descends.</summary>
    public bool Descend()
    {
        _recent[_steps++ % Remembered] = Value;
        double norm = BuildHessian();

        // Where the paper turns to truncated conjugate gradients, a slightly larger diagonal does the same job.
        bool isSolved = Solve(shift: 0, scale: 1) && _factor.Condition <= WorstCondition;
        for (double share = 1 / WorstCondition; !isSolved && share < 1e3; share *= 30)
            isSolved = Solve(shift: 0, scale: 1, share);
        if ((isSolved && TryDirection(test: true)) || (Solve(shift: 1, scale: 10 / norm) && TryDirection(test: true)))
            return true;
        _gradient.Span.CopyTo(_direction);
        return TryDirection(test: false);
    }

    private bool TryDirection(bool test)
    {
        Vectors.Scale(_direction, -1, _direction);
        return (!test || Vectors.Dot(_direction, _gradient) <= -1e-8 * Math.Pow(Vectors.Norm(_direction), 2.1))
            && function.Descend(_direction, _gradient, Vectors.Largest(_recent), shrink: 0.1, stayInSet);
    }

    // direction = (shift·I + scale·V + share·|diag V|)⁻¹ ∇h.
    private bool Solve(double shift, double scale, double share = 0)
    {
        _factor.Matrix.Load(problem.Size, _hessian, scale, shift);
        for (int i = 0; i < problem.Size; i++)
            _factor.Matrix[i, i] += share * Math.Abs(_factor.Matrix[i, i]);
        problem.Work.Factorizations++;
        if (!_factor.Factor())
            return false;
        _gradient.Span.CopyTo(_direction);
        _factor.Solve(_direction);
        return true;
    }

    // The derivative of (14) without F's second derivatives. With D_γ marking where x − γF is strictly inside the box, and
    // E = D_β − D_α:  V = Jᵀ(αD_α − βD_β)J + JᵀE + EJ + (I − D_β)/β − (I − D_α)/α.  Returns V's Frobenius norm.
    private double BuildHessian()
    {
        int n = problem.Size;
        BlockMatrix product = _factor.Matrix;
        _left.Load(n, _jacobian);
        _right.Resize(n);
        for (int i = 0; i < n; i++)
        {
            _between[i] = Inside(i, function.Beta) - Inside(i, function.Alpha);
            Vectors.Scale(_left.Row(i), (function.Alpha * Inside(i, function.Alpha)) - (function.Beta * Inside(i, function.Beta)), _right.Row(i));
        }

        product.SetToTransposedProduct(_left, _right);
        for (int i = 0; i < n; i++)
        {
            product[i, i] += ((1 - Inside(i, function.Beta)) / function.Beta) - ((1 - Inside(i, function.Alpha)) / function.Alpha);
            for (int j = 0; j < n; j++)
                _hessian[(i * n) + j] = product[i, j] + (_between[i] * _left[i, j]) + (_between[j] * _left[j, i]);
        }

        return Vectors.Norm(_hessian);
    }

    private int Inside(int i, double gamma)
    {
        var box = (Box)problem.Set;
        double position = problem.X[i] - (gamma * problem.F[i]);
        return position > box.Lower[i] && position < box.Upper[i] ? 1 : 0;
    }
}
