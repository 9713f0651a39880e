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

    private const int DefaultMaxIterations = 1_000_000;

    // A solve has stalled when it has gone this long, and as long again as it had run before, without gaining a thousandth.
    private const int Patience = 5_000;
    private const double RunawayFactor = 1e16;

    private readonly BufferPool _pool = new();
    private readonly ViData _data;
    private readonly Problem _problem;
    private readonly Iteration _iteration;
    private readonly Buffer<double> _fallback;
    private readonly double[] _solution;
    private bool _wasCutShort;

    /// <summary>Prepares a problem for solving.</summary>
    /// <param name="map">The operator F.</param>
    /// <param name="set">The set.</param>
    /// <param name="method">The method; by default <see cref="Auto"/>.</param>
    /// <param name="start">The first point; by default the point of the set nearest to zero.</param>
    /// <exception cref="ArgumentException">The shapes disagree, a parameter is out of range, or the method does not fit.</exception>
    public ViSolver(IOperator map, ConvexSet set, Method? method = null, ReadOnlySpan<double> start = default)
    {
        ArgumentNullException.ThrowIfNull(map);
        ArgumentNullException.ThrowIfNull(set);
        Guard.That(map.Dimension == set.Dimension, $"the operator has {map.Dimension} dimensions, and the set {set.Dimension}");
        _data = new ViData(map, set);
        method ??= new Auto();
        if (method.Misfit(_data.Operator, _data.Set) is { } misfit)
            throw new ArgumentException($"{method.Name} {misfit}; these methods fit: {string.Join(", ", Method.Fitting(map, set).Select(other => other.Name))}");
        _data.BoundFaults = method.BoundFaults;

        _solution = new double[set.Dimension];
        _problem = new Problem(_pool, _data.Operator, _data.Set);
        _fallback = _problem.NewVector();
        _iteration = method.Create(_problem);
        if (start.IsEmpty)
            _data.Set.Project(_solution);
        Restart(start.IsEmpty ? _solution : Guard.Finite(start, set.Dimension, nameof(start)));
    }

    /// <summary>The best point of the last solve. While an observer runs, it is the present iterate.</summary>
    public ReadOnlySpan<double> Solution => _solution;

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
        _wasCutShort = false;
        return _data.TryUpdate(changes, out refusal);
    }

    /// <summary>Makes the next solve a cold one, from a point.</summary>
    /// <exception cref="ArgumentException">The point has the wrong length, or is not finite.</exception>
    public void Restart(ReadOnlySpan<double> start)
    {
        ObjectDisposedException.ThrowIf(_pool.IsDisposed, this);
        Guard.Length(start.Length, _problem.Size, nameof(start));
        Guard.That(Vectors.IsFinite(start), "start is not finite");
        start.CopyTo(_fallback);
        start.CopyTo(_problem.X);
        start.CopyTo(_solution);
        _wasCutShort = false;
        _iteration.Reset();
    }

    /// <inheritdoc/>
    public SolveResult Solve(in SolveOptions options = default, CancellationToken cancellation = default)
    {
        ObjectDisposedException.ThrowIf(_pool.IsDisposed, this);
        _problem.BeginSolve(options.Tolerance ?? DefaultTolerance, new TimeBudget(options.Deadline, cancellation), _wasCutShort);
        SolveResult result = _problem.StartAt(_problem.X)
            ? Iterate(options)
            : new SolveResult(SolveStatus.NotFinite, double.MaxValue, 0);
        _wasCutShort = result.Status is SolveStatus.Deadline or SolveStatus.IterationLimit;
        if (result.Converged)
        {
            _problem.X.Span.CopyTo(_fallback);
        }
        else if (!_wasCutShort)
        {
            _fallback.Span.CopyTo(_problem.X);
            _iteration.Reset();
        }

        GC.KeepAlive(this);
        return result;
    }

    /// <inheritdoc/>
    public void Dispose() => _pool.Dispose();

    // The loop that all methods share.
    private SolveResult Iterate(in SolveOptions options)
    {
        Problem problem = _problem;
        double mark = double.PositiveInfinity, runaway = RunawayFactor * Math.Max(1, Vectors.Largest(problem.X));
        Outcome outcome = Outcome.Moved;
        problem.ForgetBest();
        _iteration.Begin();
        for (int count = 0, lastGain = 0; ; count++)
        {
            problem.NoteBest();
            if (problem.BestResidual < 0.999 * mark)
                (mark, lastGain) = (problem.BestResidual, count);
            if (options.Observer is { } observer)
            {
                problem.X.Span.CopyTo(_solution);
                observer.OnIteration(count, problem.Residual);
            }

            SolveStatus? status =
                problem.Residual <= problem.Tolerance ? SolveStatus.Converged
                : Vectors.Largest(problem.X) > runaway ? SolveStatus.Diverged
                : count >= (options.MaxIterations ?? DefaultMaxIterations) ? SolveStatus.IterationLimit
                : count > 0 && problem.IsOutOfTime ? SolveStatus.Deadline
                : count - lastGain > Patience + lastGain && _iteration.CanStall ? SolveStatus.Stalled
                : (outcome = _iteration.Step()) == Outcome.Moved ? null
                : outcome == Outcome.Undefined ? SolveStatus.NotFinite
                : outcome == Outcome.NoSolution ? SolveStatus.Infeasible
                : SolveStatus.Stalled;
            if (status is { } end)
            {
                problem.Best.Span.CopyTo(_solution);
                return new SolveResult(end, problem.BestResidual, count);
            }
        }
    }
}
