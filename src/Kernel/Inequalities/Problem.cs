using ViRealtime.LinearAlgebra;
using ViRealtime.LinearAlgebra.Sparse;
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
    // Halving a step this often leaves less of it than a double can hold.
    private const int MostBackOffs = 60;

    // The pacer is told of this many operations for each unknown in an evaluation, which is about the least that one can cost.
    private const int OperationsPerUnknown = 16;

    // An evaluation may cost far more. So once a solve has taken this long by the system's tick count, which is coarse but nearly
    // free to read, the deadline is checked after every one.
    private const int MillisecondsUnchecked = 5;

    // For each attempt of StartAt, the entries of the constant vector.
    private readonly double[] _startConstants = [0, 0, 1, -1, 1e3, -1e3, 1e6];
    private readonly Problem _root;
    private readonly Buffer<double> _point;
    private readonly Buffer<double> _value;
    private WorkCounts _work;
    private TimeBudget _budget;
    private long _tickCountAtStart;
    private double _tolerance;
    private bool _isResumed;

    public Problem(BufferPool pool, IOperator map, ConvexSet set, Problem? outer = null)
    {
        _root = outer?._root ?? this;
        Pacer = outer?.Pacer ?? new Pacer();
        Interruption = outer?.Interruption ?? new Interruption();
        Pool = pool;
        Operator = map;
        Set = set;
        Size = set.Dimension;
        Declared = map is ISparseOperator sparse ? new DeclaredPattern(sparse) : null;
        Best = NewVector();
        Affine = map is AffineOperator affine ? new AffineEvaluator(pool, affine) : null;
        X = NewVector();
        F = NewVector();
        ResidualVector = NewVector();
        Multipliers = pool.Rent<double>(outer is null ? set.RowCount : 0);
        BestMultipliers = pool.Rent<double>(Multipliers.Length);
        _point = NewVector();
        _value = NewVector();
    }

    public BufferPool Pool { get; }

    public IOperator Operator { get; }

    public ConvexSet Set { get; }

    public int Size { get; }

    /// <summary>Whether the Jacobian is the same everywhere, and in every solve.</summary>
    public bool IsAffine => Affine is not null;

    /// <summary>Where the Jacobian may differ from zero; null if it is dense, or nothing is known of it.</summary>
    public SparsePattern? Pattern => Operator switch
    {
        AffineOperator affine => affine.Matrix.Compressed?.Pattern,
        IInnerOperator inner => inner.Pattern,
        _ => Declared?.Pattern,
    };

    /// <summary>What an <see cref="ISparseOperator"/> has declared.</summary>
    public DeclaredPattern? Declared { get; }

    /// <summary>Whether this is the user's problem, and not an inner one. Only the root counts evaluations of F.</summary>
    public bool IsRoot => _root == this;

    /// <summary>Null unless the operator is affine.</summary>
    public AffineEvaluator? Affine { get; }

    public Buffer<double> X { get; }

    public Buffer<double> F { get; }

    /// <summary>x − P(x − F(x)).</summary>
    public Buffer<double> ResidualVector { get; }

    /// <summary>The infinity norm of <see cref="ResidualVector"/>; <see cref="double.MaxValue"/> if it is not known.</summary>
    public double Residual { get; private set; }

    /// <summary>In the root, the multipliers of the set's rows in the projection that gave the residual.</summary>
    public Buffer<double> Multipliers { get; }

    /// <summary>Whether a point's residual waits for a call of <see cref="Measure"/>.</summary>
    public bool DefersResidual { get; init; }

    /// <summary>False while the residual is deferred, or its projection is cut.</summary>
    public bool IsMeasured { get; private set; }

    /// <summary>The point with the least residual that has been noted since <see cref="ForgetBest"/>.</summary>
    public Buffer<double> Best { get; }

    public double BestResidual { get; private set; }

    public Buffer<double> BestMultipliers { get; }

    /// <summary>Whether this solve takes up one that was cut short.</summary>
    public bool IsResumed => _root._isResumed;

    public double Tolerance
    {
        get => ToleranceFactor * _root._tolerance;
        set => _root._tolerance = value;
    }

    /// <summary>Under 1 if this inner problem must be solved more closely than its root.</summary>
    public double ToleranceFactor { get; set; } = 1;

    public bool IsOutOfTime => _root._budget.IsSpent;

    public Pacer Pacer { get; }

    /// <summary>Once a projection is cut, F is undefined everywhere for the rest of the solve, so that the step ends.</summary>
    public Interruption Interruption { get; init; }

    public ref WorkCounts Work => ref _root._work;

    public Buffer<double> NewVector() => Pool.Rent<double>(Size);

    public Buffer<double> NewMatrix() => Pool.RentUninitialized<double>(Size * Size);

    public void BeginSolve(double tolerance, in TimeBudget budget, bool isResumed)
    {
        _tolerance = tolerance;
        _budget = budget;
        _tickCountAtStart = Environment.TickCount64;
        Pacer.Begin(budget);
        Interruption.BeginSolve(budget, isResumed);
        _work = default;
        _isResumed = isResumed;
    }

    /// <summary>Whether a run of evaluations or projections, whose cost is unknown, should pause after its latest.</summary>
    public bool ShouldPauseAfterEvaluation() =>
        Pacer.ShouldPauseAfter((long)OperationsPerUnknown * Size)
        || (Environment.TickCount64 - _root._tickCountAtStart >= MillisecondsUnchecked && IsOutOfTime);

    public void ForgetBest() => BestResidual = double.PositiveInfinity;

    public void NoteBest()
    {
        if (Residual > BestResidual || (Residual == BestResidual && IsMeasured))
            return;
        BestResidual = Residual;
        X.Span.CopyTo(Best);
        Multipliers.Span.CopyTo(BestMultipliers);
    }

    /// <returns>Whether F is defined at the point.</returns>
    public bool Evaluate(ReadOnlySpan<double> x, Span<double> f)
    {
        double size = Interruption.IsCut ? double.NaN : Vectors.Largest(x);
        if (!double.IsFinite(size))
            return false;

        // An inner problem's operator calls the root's, which does the counting.
        if (IsRoot)
            Work.Evaluations++;

        if (Affine is null)
        {
            // A user's operator may add up its terms in f.
            f.Clear();
            Operator.Evaluate(x, f);
        }
        else if (Affine.RoundingAt(size) > Tolerance)
        {
            Affine.EvaluatePrecisely(x, f);
        }
        else
        {
            Affine.Evaluate(x, f);
        }

        return Vectors.IsFinite(f);
    }

    public void Project(Span<double> x)
    {
        Work.Projections++;
        Set.Project(x);
    }

    /// <summary>result = P(from − step · direction).</summary>
    public void ProjectStep(ReadOnlySpan<double> from, double step, ReadOnlySpan<double> direction, Span<double> result)
    {
        if (Interruption.IsCut)
            return;
        Vectors.AddScaled(from, -step, direction, result);
        Project(result);
    }

    /// <summary>Goes to a point whose F is known.</summary>
    public void Accept(ReadOnlySpan<double> x, ReadOnlySpan<double> f)
    {
        if (Interruption.IsCut)
            return;
        x.CopyTo(X);
        f.CopyTo(F);
        if (!DefersResidual)
        {
            Measure();
            return;
        }

        Residual = double.MaxValue;
        Multipliers.Span.Fill(double.NaN);
        IsMeasured = false;
    }

    /// <summary>Finds the residual of the present point.</summary>
    public void Measure()
    {
        double residual = Set.Residual(X, F, ResidualVector, Multipliers);
        if (PassesNarrowly(residual))
        {
            Affine!.EvaluatePrecisely(X, F);
            residual = Set.Residual(X, F, ResidualVector, Multipliers);
        }

        Residual = double.IsFinite(residual) ? residual : double.MaxValue;
        IsMeasured = !Interruption.IsCut;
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

            if (Interruption.IsCut)
            {
                Interruption.HasPausedMove = true;
                return Outcome.Paused;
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

        // The first attempt is the point's projection. The others lie halfway from there to the projection of a constant vector,
        // which gets off the faces of most sets.
        for (int attempt = 0; attempt < _startConstants.Length && !isDefined; attempt++)
        {
            _value.Span.Fill(_startConstants[attempt]);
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

    // Whether a residual passes by less than the rounding of a quick evaluation.
    private bool PassesNarrowly(double residual)
    {
        if (Affine is null || !(residual <= Tolerance))
            return false;
        double rounding = Affine.RoundingAt(Vectors.Largest(X));
        return rounding <= Tolerance && residual + rounding > Tolerance;
    }
}
