using System.Runtime.CompilerServices;
using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;
using ViRealtime.Methods;
using ViRealtime.Operators;
using ViRealtime.Sets;

namespace ViRealtime;

/// <summary>
/// Finds x in a set with F(x)·(y − x) ≥ 0 for every y in it. Each solve goes on from the last, with the method's step sizes
/// and factorizations; one that follows a failure starts from the last solution instead.
/// </summary>
public sealed class ViSolver : ISolver, IUpdatable<ViChange>
{
    internal const double DefaultTolerance = 1e-8;
    internal const int DefaultMaxIterations = 1_000_000;

    private readonly BufferPool _pool = new();
    private readonly UseGuard _guard;
    private readonly ViData _data;
    private readonly Problem _problem;
    private readonly Iteration _iteration;
    private readonly MethodRun _run;
    private readonly RelativeScale _scale;

    // Where the solve after a failure starts: the last solution, or else the first point.
    private readonly Buffer<double> _fallback;
    private readonly double[] _solution;
    private readonly double[] _multipliers;
    private bool _wasCutShort;

    /// <summary>Prepares a problem for solving.</summary>
    /// <param name="map">The operator F.</param>
    /// <param name="set">The set.</param>
    /// <param name="method">The method; by default <see cref="Auto"/>.</param>
    /// <param name="start">The first point; by default the point of the set nearest to zero.</param>
    /// <exception cref="ArgumentException">Shapes disagree, a parameter is out of range, or the method does not fit.</exception>
    public ViSolver(IOperator map, ConvexSet set, Method? method = null, ReadOnlySpan<double> start = default)
    {
        ArgumentNullException.ThrowIfNull(map);
        ArgumentNullException.ThrowIfNull(set);
        if (map.Dimension != set.Dimension)
            throw new ArgumentException($"the operator has {map.Dimension} dimensions, and the set {set.Dimension}");
        _guard = new UseGuard(this);
        var interruption = new Interruption(isEnabled: set.HasCostlyProjection);
        method ??= new Auto();
        _data = new ViData(map, set.Unshared(_pool, interruption, isSeldom: method is Auto));
        if (method.Misfit(_data.Operator, _data.Set) is { } misfit)
        {
            string fitting = string.Join(", ", Method.Fitting(map, set).Select(other => other.Name));
            throw new ArgumentException($"{method.Name} {misfit}; these methods fit: {fitting}");
        }

        _data.BoundFaults = method.BoundFaults;

        _solution = new double[set.Dimension];
        _multipliers = new double[set.RowCount];
        LinearConstraints? costly = method is Auto && _data.Set.HasCostlyProjection ? LinearConstraints.Of(_data.Set) : null;
        _problem = new Problem(_pool, _data.Operator, _data.Set)
        {
            Interruption = interruption,
            DefersResidual = costly is not null,
        };
        _fallback = _problem.NewVector();
        _iteration = costly is null ? method.Create(_problem) : new DeferredKkt(_problem, costly, method.Create);
        _run = new MethodRun(_problem, _iteration, _solution);
        _scale = new RelativeScale(_problem);

        // This also lets a polyhedron inside a user's own set allocate its projector before the first solve.
        _data.Set.Project(_solution);
        if (!start.IsEmpty)
            Guard.Finite(start, set.Dimension, nameof(start)).CopyTo(_solution, 0);
        Restart(_solution);
    }

    /// <summary>The best point of the last solve. While an observer runs, it is the present iterate.</summary>
    public ReadOnlySpan<double> Solution => _solution;

    /// <summary>
    /// A multiplier λ for each of the set's rows A, as they were given, such that −(F + Aᵀλ) is normal to the bounds at a
    /// solution. A polyhedron has its inequalities and then its equations, a half-space or a simplex has one row, and a product
    /// has those of its sets. They come from the projection that measured <see cref="Solution"/>, and are NaN if none has.
    /// </summary>
    public ReadOnlySpan<double> Multipliers => _multipliers;

    /// <summary>The work of the last solve.</summary>
    public WorkCounts Work => _problem.Work;

    /// <inheritdoc/>
    public long PooledBytes => _pool.ReservedBytes;

    internal Problem Problem => _problem;

    /// <summary>The solver's own copy of a struct operator, whose fields may be changed between solves.</summary>
    /// <exception cref="InvalidCastException">The operator is of another type.</exception>
    public ref TOperator GetOperator<TOperator>()
        where TOperator : struct, IOperator => ref Unsafe.Unbox<TOperator>(_data.Operator);

    /// <inheritdoc/>
    public bool TryUpdate(ReadOnlySpan<ViChange> changes, out Refusal refusal)
    {
        using UseGuard.Use use = _guard.Change();
        _wasCutShort = false;
        return _data.TryUpdate(changes, out refusal);
    }

    /// <summary>Makes the next solve a cold one, from a point.</summary>
    /// <exception cref="ArgumentException">The point has the wrong length, or is not finite.</exception>
    public void Restart(ReadOnlySpan<double> start)
    {
        using UseGuard.Use use = _guard.Change();
        Guard.Length(start.Length, _problem.Size, nameof(start));
        Guard.That(Vectors.IsFinite(start), "start is not finite");
        start.CopyTo(_fallback);
        start.CopyTo(_problem.X);
        start.CopyTo(_solution);
        Array.Fill(_multipliers, double.NaN);
        _wasCutShort = false;
        _iteration.Reset();
    }

    /// <inheritdoc/>
    public SolveResult Solve(in SolveOptions options = default, CancellationToken cancellation = default)
    {
        using UseGuard.Use use = _guard.Change();
        var loop = new SolveLoop(options, DefaultTolerance, DefaultMaxIterations, cancellation);
        _problem.BeginSolve(loop.Tolerance, loop.Budget, _wasCutShort);
        Array.Fill(_multipliers, double.NaN);
        SolveStatus? methodStatus = SolveStatus.NotFinite;
        try
        {
            SolveResult? result = TryRun(loop, options);
            methodStatus = result?.Status;
            if (result is null)
                _problem.X.Span.CopyTo(_solution);
            return result ?? new SolveResult(SolveStatus.Deadline, double.MaxValue, 0);
        }
        finally
        {
            // An exception from the user's code may leave a step half done. It counts as a failure, which resets the method.
            if (methodStatus is not null)
                PrepareNextSolve(methodStatus.Value);
        }
    }

    /// <inheritdoc/>
    public void Dispose()
    {
        if (_guard.Close())
            _pool.Dispose();
    }

    // Null if time ran out before the method could begin.
    private SolveResult? TryRun(SolveLoop loop, in SolveOptions options)
    {
        if (options.RelativeTolerance is > 0 and { } fraction)
        {
            if (_scale.Find() is not { } scale)
                return null;
            loop = loop with { Tolerance = Math.Max(loop.Tolerance, fraction * scale) };
            _problem.Tolerance = loop.Tolerance;
        }

        if (!_problem.StartAt(_problem.X))
        {
            SolveStatus status = _problem.Interruption.IsCut ? SolveStatus.Deadline : SolveStatus.NotFinite;
            return new SolveResult(status, double.MaxValue, 0);
        }

        SolveResult result = _run.Run(loop, isObserved: options.Observer is not null);
        _problem.BestMultipliers.Span.CopyTo(_multipliers);
        return result;
    }

    private void PrepareNextSolve(SolveStatus status)
    {
        _wasCutShort = status is SolveStatus.Deadline or SolveStatus.IterationLimit;
        if (status == SolveStatus.Converged)
        {
            _problem.X.Span.CopyTo(_fallback);
        }
        else if (!_wasCutShort)
        {
            _fallback.Span.CopyTo(_problem.X);
            _iteration.Reset();
        }
    }
}
