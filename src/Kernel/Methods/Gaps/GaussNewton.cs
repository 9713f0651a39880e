using ViRealtime.LinearAlgebra;
using ViRealtime.LinearAlgebra.Normal;
using ViRealtime.Memory;
using ViRealtime.Sets;

namespace ViRealtime.Methods;

/// <summary>The nonmonotone Gauss–Newton descent on the D-gap function of a box (Solodov and Tseng 2000, §6).</summary>
internal sealed class GaussNewton(Problem problem, DGapFunction function, NormalMatrix matrix, bool stayInSet)
{
    // A step must improve on the worst of this many recent values of h. More lets it cross ridges, but also wander.
    private const int Remembered = 5;

    // The descent has stagnated if h has fallen by less than this fraction over those steps.
    private const double LeastGain = 1e-4;

    // The paper's choices. The Gauss–Newton matrix V is used up to this condition number, and then I + 10·V/‖V‖. A direction d
    // must have d·∇h ≤ −1e-8·‖d‖^2.1, and the search shortens the step tenfold at each trial.
    private const double WorstCondition = 1e9;
    private const double DampedScale = 10;
    private const double DescentFactor = 1e-8;
    private const double DescentPower = 2.1;
    private const double Backtracking = 0.1;

    // A badly conditioned V has its diagonal raised by a fraction that grows by this factor, up to this limit, until it can be
    // factored. Faster growth saves factorizations, but may damp the step more than it needs.
    private const double DampingGrowth = 30;
    private const double MostDamping = 1e3;

    private readonly JacobianMatrix _jacobian = new(problem);
    private readonly Buffer<double> _gradient = problem.NewVector();
    private readonly Buffer<double> _direction = problem.NewVector();
    private readonly double[] _recent = new double[Remembered];
    private int _steps;
    private bool _isLinearized;
    private Phase _phase;
    private Direction _tried;
    private double _damping;

    // How far the step in hand has come.
    private enum Phase
    {
        None,
        Building,
        Factoring,
        Searching,
    }

    // The paper's three directions, in the order in which they are tried.
    private enum Direction
    {
        GaussNewton,
        Damped,
        Steepest,
    }

    /// <summary>h, as of the last <see cref="Measure"/>.</summary>
    public double Value { get; private set; }

    /// <summary>Whether the last few steps have together gained next to nothing.</summary>
    public bool HasStagnated => _steps >= Remembered && Value > (1 - LeastGain) * Vectors.Largest(_recent);

    /// <summary>Whether time ran out within <see cref="Descend"/>, whose next call goes on from there.</summary>
    public bool IsPaused => _phase != Phase.None;

    /// <summary>Forgets the values of another function.</summary>
    public void Forget()
    {
        Array.Clear(_recent);
        _steps = 0;
    }

    /// <summary>Forgets the Jacobian and any paused step too, because the point or the operator has changed.</summary>
    public void Restart()
    {
        Forget();
        function.AbandonSearch();
        _isLinearized = false;
        _phase = Phase.None;
    }

    /// <summary>Takes the Jacobian at the problem's point, unless it is known. Returns false if time ran out first.</summary>
    public bool TryLinearize()
    {
        if (!_isLinearized)
            _isLinearized = _jacobian.Refresh();
        return _isLinearized;
    }

    /// <summary>Finds h and its gradient (14) at the linearized point, and returns the gradient's length.</summary>
    public double Measure()
    {
        Value = function.Measure();
        Vectors.Subtract(function.AlphaResidual, function.BetaResidual, _direction);
        _jacobian.MultiplyTransposed(_direction, _gradient);
        function.WritePartialGradient(_direction);
        Vectors.AddScaled(_gradient, 1, _direction, _gradient);
        return Vectors.Norm(_gradient);
    }

    /// <summary>Steps from the point just measured, along the first of the paper's three directions that descends.</summary>
    /// <returns>Moved, stuck or paused.</returns>
    public Outcome Descend()
    {
        if (_phase == Phase.None)
            StartStep();
        if (_phase == Phase.Building)
        {
            if (!matrix.ContinueBuilding(_jacobian.Values, problem.Pacer))
                return Outcome.Paused;
            StartDirection(Direction.GaussNewton);
        }

        Outcome outcome = FollowDirection();
        while (outcome == Outcome.Stuck && _tried != Direction.Steepest)
        {
            StartDirection(_tried + 1);
            outcome = FollowDirection();
        }

        if (outcome != Outcome.Paused)
            _phase = Phase.None;
        if (outcome == Outcome.Moved)
            _isLinearized = false;
        return outcome;
    }

    // V is the derivative of (14) without F's second derivatives. With D_γ marking where x − γF is strictly inside the box, and
    // E = D_β − D_α:  V = Jᵀ(αD_α − βD_β)J + JᵀE + EJ + (I − D_β)/β − (I − D_α)/α.
    //
    // A row that is inside for β alone adds the negative term −β·(Jᵢ − eᵢ/β)ᵀ(Jᵢ − eᵢ/β). A large problem nearly always has such
    // a row, and the damping that V then needs leaves only short steps. So where there is a pattern, unlike the paper, this
    // leaves those terms out, by counting the row as outside. V is then positive semidefinite.
    private void StartStep()
    {
        _recent[_steps % Remembered] = Value;
        _steps++;
        double alpha = function.Alpha, beta = function.Beta;
        for (int i = 0; i < problem.Size; i++)
        {
            int insideAlpha = Inside(i, alpha), insideBeta = Inside(i, beta);
            if (_jacobian.Pattern is not null)
                insideBeta = Math.Min(insideBeta, insideAlpha);
            matrix.Weights[i] = (alpha * insideAlpha) - (beta * insideBeta);
            matrix.Couplings[i] = insideBeta - insideAlpha;
            matrix.Diagonal[i] = ((1 - insideBeta) / beta) - ((1 - insideAlpha) / alpha);
        }

        matrix.StartBuilding();
        _phase = Phase.Building;
    }

    private void StartDirection(Direction direction)
    {
        _tried = direction;
        _damping = 0;
        switch (direction)
        {
            case Direction.GaussNewton:
                StartFactoring(scale: 1, shift: 0);
                break;
            case Direction.Damped:
                StartFactoring(scale: DampedScale / matrix.Norm, shift: 1);
                break;
            case Direction.Steepest:
                Vectors.Scale(_gradient, -1, _direction);
                _phase = Phase.Searching;
                break;
        }
    }

    private void StartFactoring(double scale, double shift)
    {
        problem.Work.Factorizations++;
        matrix.StartFactoring(scale, shift, _damping);
        _phase = Phase.Factoring;
    }

    private Outcome FollowDirection()
    {
        if (_phase == Phase.Factoring)
        {
            FactorStatus status = Factor();
            if (status != FactorStatus.Done)
                return status == FactorStatus.Paused ? Outcome.Paused : Outcome.Stuck;
            Vectors.Scale(_gradient, -1, _direction);
            matrix.Solve(_direction);
            if (!(Vectors.Dot(_direction, _gradient) <= -DescentFactor * Math.Pow(Vectors.Norm(_direction), DescentPower)))
                return Outcome.Stuck;
            _phase = Phase.Searching;
        }

        return function.Descend(_direction, _gradient, Vectors.Largest(_recent), Backtracking, stayInSet);
    }

    // Where the paper turns to truncated conjugate gradients, a slightly larger diagonal does the same job.
    private FactorStatus Factor()
    {
        while (true)
        {
            FactorStatus status = matrix.ContinueFactoring(problem.Pacer);
            if (status == FactorStatus.Paused || _tried != Direction.GaussNewton)
                return status;
            if (status == FactorStatus.Done && (_damping > 0 || matrix.Condition <= WorstCondition))
                return status;
            _damping = _damping > 0 ? _damping * DampingGrowth : 1 / WorstCondition;
            if (_damping >= MostDamping)
                return FactorStatus.Failed;
            StartFactoring(scale: 1, shift: 0);
        }
    }

    // Entry i of D_γ.
    private int Inside(int i, double gamma)
    {
        var box = (Box)problem.Set;
        double position = problem.X[i] - (gamma * problem.F[i]);
        return position > box.Lower[i] && position < box.Upper[i] ? 1 : 0;
    }
}
