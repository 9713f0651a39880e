using ViRealtime.LinearAlgebra;
using ViRealtime.LinearAlgebra.Sparse;
using ViRealtime.Memory;
using ViRealtime.Simd;

namespace ViRealtime.Methods;

/// <summary>
/// The sparse factors of a Newton system's matrix plus δ·W. For a monotone J that sum can be factored in any order without
/// pivoting; for a program's optimality conditions it is quasi-definite (Vanderbei 1995). A larger δ makes the factors more
/// accurate, but takes them further from the system itself, so δ follows what refinement finds.
/// </summary>
internal sealed class RegularizedFactor
{
    // At the first δ the factors of most problems keep some seven digits. The least is lost beside an entry of 1, and where the
    // most is not enough, the matrix is not monotone and needs pivoting.
    private const double FirstRegularization = 1e-9;
    private const double LeastRegularization = 1e-16;
    private const double MostRegularization = 1e-5;

    // A failure costs a factorization, so δ rises faster than it falls.
    private const double Growth = 100;
    private const double Decay = 10;

    // Each update adds a pass over a vector to every solve. With this many, those take about as long as the sparsest factors.
    private const int MostUpdates = 32;

    private readonly Problem _problem;
    private readonly NewtonSystem _system;
    private readonly SparseFactor _static;
    private readonly PivotingLuFactor _pivoting;
    private readonly FactorUpdates _updates;
    private readonly Buffer<double> _scratch;
    private SparseFactor _factor;
    private double _regularization = FirstRegularization;
    private bool _isLoaded;
    private bool _isStarted;
    private FactorStatus _status;

    public RegularizedFactor(Problem problem, NewtonSystem system, SymbolicFactor symbolic, sbyte[] signs)
    {
        _problem = problem;
        _system = system;
        _static = signs.Length > 0 ? new LdlFactor(problem.Pool, symbolic, signs) : new StaticLuFactor(problem.Pool, symbolic);
        _pivoting = new PivotingLuFactor(problem.Pool, symbolic);
        _factor = _static;
        _scratch = problem.Pool.RentColumn(problem.Size);
        Diagonal = problem.Pool.RentColumn(problem.Size);
        SolveOperations = (2 * symbolic.Entries) + symbolic.Pattern.Count + problem.Size;
        _updates = new FactorUpdates(problem, system.Jacobian, AreUpdatesCheaper(1) ? MostUpdates : 0);
    }

    /// <summary>What the factored matrix adds to J's diagonal: the system's shift, and δ·W.</summary>
    public Buffer<double> Diagonal { get; }

    /// <summary>The multiply-adds of one solve and its check.</summary>
    public long SolveOperations { get; }

    /// <summary>Forgets what has been learnt of δ and of the need to pivot.</summary>
    public void Reset()
    {
        _regularization = _system.MustPivot ? LeastRegularization : FirstRegularization;
        Use(_system.MustPivot ? _pivoting : _static);
    }

    public void NoteNewJacobian() => _isLoaded = false;

    /// <summary>Notes a new shift, or new coordinates.</summary>
    public void Restart() => _isStarted = false;

    /// <summary>Notes that one coordinate has been added or dropped.</summary>
    public void Toggle(int coordinate, bool isAdded)
    {
        bool isFactored = _isStarted && _status == FactorStatus.Done;
        if (isFactored && !_updates.IsFull && AreUpdatesCheaper(_updates.Pending + 1))
            _updates.Add(coordinate, isAdded);
        else
            Restart();
    }

    /// <summary>Makes δ smaller for the next factorization, as it has kept refinement from converging.</summary>
    public void Relax() => _regularization = Math.Max(_regularization / Decay, LeastRegularization);

    /// <returns>False if δ is at its most.</returns>
    public bool TryRegularizeMore()
    {
        if (_regularization >= MostRegularization)
            return false;
        _regularization *= Growth;
        Restart();
        return true;
    }

    /// <summary>Takes the next remedy for inaccurate factors: factoring anew, a larger δ, and at last pivoting.</summary>
    /// <returns>False if none is left.</returns>
    public bool TryStabilize()
    {
        Restart();
        if (_updates.Count > 0 || TryRegularizeMore())
            return true;

        // Pivoting can fill the factors many times over, and a quasi-definite matrix gains nothing by it.
        bool isQuasiDefinite = _static is LdlFactor { NegativePivots: 0, ReplacedPivots: 0 };
        if (_factor == _pivoting || isQuasiDefinite)
            return false;
        _regularization = FirstRegularization;
        Use(_pivoting);
        return true;
    }

    /// <summary>Does what is left of factoring and updating.</summary>
    public FactorStatus Prepare()
    {
        if (!_system.Equilibration.Find())
            return FactorStatus.Paused;
        if (!_isStarted)
            Start();
        if (_status == FactorStatus.Paused)
            _status = _factor.Continue(_problem.Pacer);
        while (_status == FactorStatus.Done && _updates.Pending > 0)
        {
            _updates.PrepareNext(_factor, Diagonal, _scratch.Slice(0, _problem.Size));
            if (_problem.Pacer.ShouldPauseAfter(SolveOperations))
                return FactorStatus.Paused;
        }

        return _status;
    }

    /// <summary>Solves in place.</summary>
    public void Solve(Span<double> b) => _updates.Solve(_factor, b);

    // An update takes one solve.
    private bool AreUpdatesCheaper(int count) => count * SolveOperations <= _system.Operations;

    private void Use(SparseFactor factor)
    {
        _isLoaded &= factor == _factor;
        _factor = factor;
        Restart();
    }

    private void Start()
    {
        if (!_isLoaded)
            _factor.Load(_system.Jacobian.Values);
        _isLoaded = true;

        // No pivot of a monotone matrix is less than δ·w, but by rounding.
        Buffer<double> leastPivots = _scratch;
        Vectors.AddScaled(_system.Shift, _regularization, _system.Equilibration.Weights, Diagonal);
        Vectors.Scale(_system.Equilibration.Weights, _regularization / 2, leastPivots);
        _factor.Start(Diagonal.Slice(0, _problem.Size), _system.IsKept, leastPivots.Slice(0, _problem.Size));
        _updates.Clear();
        _problem.Work.Factorizations++;
        _isStarted = true;
        _status = FactorStatus.Paused;
    }
}
