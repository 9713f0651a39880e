using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;
using ViRealtime.Operators;
using ViRealtime.Sets;

namespace ViRealtime;

/// <summary>
/// A variational inequality and the point that a method has reached in it. <see cref="F"/> is always finite and belongs to
/// <see cref="X"/>, and so does <see cref="Residual"/>. A method may pose an inner problem, which shares its root's limits.
/// </summary>
internal sealed class Problem
{
    private const int MostBackOffs = 60;
    private const int StartAttempts = 7;

    private readonly Problem _root;
    private readonly Buffer<double> _point;
    private readonly Buffer<double> _value;
    private WorkCounts _work;
    private TimeBudget _budget;
    private double _tolerance;
    private bool _isResumed;

    public Problem(BufferPool pool, IOperator map, ConvexSet set, Problem? outer = null)
    {
        _root = outer?._root ?? this;
        (Pool, Operator, Set, Size) = (pool, map, set, set.Dimension);
        Best = NewVector();
        IsAffine = map is AffineOperator;
        (X, F, ResidualVector, _point, _value) = (NewVector(), NewVector(), NewVector(), NewVector(), NewVector());
    }

    public BufferPool Pool { get; }

    public IOperator Operator { get; }

    public ConvexSet Set { get; }

    public int Size { get; }

    /// <summary>Whether the Jacobian is the same everywhere, and in every solve.</summary>
    public bool IsAffine { get; init; }

    public Buffer<double> X { get; }

    public Buffer<double> F { get; }

    /// <summary>x − P(x − F(x)).</summary>
    public Buffer<double> ResidualVector { get; }

    /// <summary>The infinity norm of <see cref="ResidualVector"/>.</summary>
    public double Residual { get; private set; }

    /// <summary>The point with the least residual that has been noted since <see cref="ForgetBest"/>.</summary>
    public Buffer<double> Best { get; }

    public double BestResidual { get; private set; }

    /// <summary>Whether this solve takes up one that was cut short.</summary>
    public bool IsResumed => _root._isResumed;

    public double Tolerance => _root._tolerance;

    public bool IsOutOfTime => _root._budget.IsSpent;

    public ref WorkCounts Work => ref _root._work;

    public Buffer<double> NewVector() => Pool.Rent<double>(Size);

    public Buffer<double> NewMatrix() => Pool.RentUninitialized<double>(Size * Size);

    public void BeginSolve(double tolerance, in TimeBudget budget, bool isResumed) =>
        (_tolerance, _budget, _work, _isResumed) = (tolerance, budget, default, isResumed);

    public void ForgetBest() => BestResidual = double.PositiveInfinity;

    public void NoteBest()
    {
        if (Residual >= BestResidual)
            return;
        BestResidual = Residual;
        X.Span.CopyTo(Best);
    }

    /// <returns>Whether F is defined at the point.</returns>
    public bool Evaluate(ReadOnlySpan<double> x, Span<double> f)
    {
        double size = Vectors.Largest(x);
        if (!double.IsFinite(size))
            return false;
        Work.Evaluations += _root == this ? 1 : 0;
        if (Operator is AffineOperator affine && 1e-15 * affine.Matrix.Norm * size > Tolerance)
            affine.Matrix.MultiplyAddPrecisely(x, affine.Offset, f);
        else
            Operator.Evaluate(x, f);
        return Vectors.IsFinite(f);
    }

    /// <summary>Writes the Jacobian at a point where F is <paramref name="f"/>.</summary>
    public void Jacobian(ReadOnlySpan<double> x, ReadOnlySpan<double> f, Span<double> jacobian)
    {
        Work.Jacobians += _root == this ? 1 : 0;
        if (Operator is IDifferentiableOperator differentiable)
        {
            jacobian.Clear();
            differentiable.Jacobian(x, jacobian);
            if (Vectors.IsFinite(jacobian))
                return;
        }

        // Differences also stand in where a derivative is infinite, as a square root's is at zero.
        x.CopyTo(_point);
        for (int j = 0; j < Size; j++)
        {
            double step = 1.5e-8 * Math.Max(1, Math.Abs(x[j]));
            step = Set is Box box && x[j] + step > box.Upper[j] ? -step : step;
            bool defined = EvaluateAlong(j, x[j] + step) || EvaluateAlong(j, x[j] - step);
            for (int i = 0; i < Size; i++)
                jacobian[(i * Size) + j] = defined ? (_value[i] - f[i]) / (_point[j] - x[j]) : 0;
            _point[j] = x[j];
        }
    }

    public void Project(Span<double> x)
    {
        Work.Projections++;
        Set.Project(x);
    }

    /// <summary>result = P(from − step · direction).</summary>
    public void ProjectStep(ReadOnlySpan<double> from, double step, ReadOnlySpan<double> direction, Span<double> result)
    {
        Vectors.AddScaled(from, -step, direction, result);
        Project(result);
    }

    /// <summary>Goes to a point whose F is known.</summary>
    public void Accept(ReadOnlySpan<double> x, ReadOnlySpan<double> f)
    {
        x.CopyTo(X);
        f.CopyTo(F);
        Residual = Set.Residual(X, F, ResidualVector) is var residual && double.IsFinite(residual) ? residual : double.MaxValue;
    }

    /// <summary>Goes to a point. If F is undefined there, it tries the point's projection, and then ever shorter steps.</summary>
    public Outcome MoveTo(ReadOnlySpan<double> x)
    {
        x.CopyTo(_point);
        for (int attempt = 0; attempt < MostBackOffs; attempt++)
        {
            if (Evaluate(_point, _value))
            {
                Accept(_point, _value);
                return Outcome.Moved;
            }

            if (attempt == 0)
            {
                Project(_point);
                continue;
            }

            Vectors.Subtract(_point, X, _point);
            Vectors.AddScaled(X, 0.5, _point, _point);
        }

        return Outcome.Undefined;
    }

    /// <summary>Starts at a point or, if F is undefined there, at one of the set near it.</summary>
    /// <returns>False if no such point was found.</returns>
    public bool StartAt(ReadOnlySpan<double> x)
    {
        x.CopyTo(X);
        x.CopyTo(_point);
        bool isDefined = Evaluate(_point, _value);

        // Points between here and the projections of the constant vectors 0, ±1, ±1e3 and 1e6 get off the faces of most sets.
        for (int attempt = 0; attempt < StartAttempts && !isDefined; attempt++)
        {
            _value.Span.Fill(attempt < 2 ? 0 : Math.Pow(1e3, (attempt / 2) - 1) * (attempt % 2 == 0 ? 1 : -1));
            Project(_value);
            X.Span.CopyTo(_point);
            Project(_point);
            Vectors.Subtract(_value, _point, _value);
            Vectors.AddScaled(_point, attempt == 0 ? 0 : 0.5, _value, _point);
            isDefined = Evaluate(_point, _value);
        }

        if (isDefined)
            Accept(_point, _value);
        return isDefined;
    }

    private bool EvaluateAlong(int coordinate, double position)
    {
        _point[coordinate] = position;
        return Evaluate(_point, _value);
    }
}
