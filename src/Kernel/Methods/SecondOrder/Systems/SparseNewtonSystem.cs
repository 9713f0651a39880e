using ViRealtime.LinearAlgebra;
using ViRealtime.LinearAlgebra.Sparse;
using ViRealtime.Memory;
using ViRealtime.Simd;

namespace ViRealtime.Methods;

/// <summary>
/// Solves with a <see cref="RegularizedFactor"/>, and removes the errors of its rounding and its regularization by iterative
/// refinement. Errors are measured in the equilibrated units F/√w.
/// </summary>
internal sealed class SparseNewtonSystem : NewtonSystem
{
    // An error in a row is harmless under this fraction of the tolerance.
    private const double ErrorPerTolerance = 0.05;

    // Refinement goes on while each round leaves at most this fraction of the error.
    private const double SlowestRate = 0.5;
    private const int MostRounds = 5;

    // A solution of the regularized system is good enough with this fraction of the right side left.
    private const double RegularizedAccuracy = 1e-3;

    // The factors have failed if their own error stops refinement this many times short of the accuracy, and above this
    // fraction of the right side, which is more than rounding.
    private const double FailureFactor = 30;
    private const double Rounding = 1e-9;

    private readonly RegularizedFactor _factor;

    // 1/√w for a coordinate that is kept, and otherwise 0.
    private readonly Buffer<double> _keptUnits;
    private readonly Buffer<double> _correction;
    private readonly Buffer<double> _product;
    private bool _areUnitsKnown;
    private Refinement _refinement;
    private bool _isSharpening;
    private double _accuracy;
    private double _firstError;
    private double _error;
    private int _rounds;

    public SparseNewtonSystem(Problem problem, JacobianMatrix jacobian, SymbolicFactor symbolic, sbyte[] signs, double operations)
        : base(problem, jacobian, operations)
    {
        _factor = new RegularizedFactor(problem, this, symbolic, signs);
        _keptUnits = problem.Pool.RentColumn(problem.Size);
        _correction = problem.Pool.RentColumn(problem.Size);
        _product = problem.Pool.RentColumn(problem.Size);
    }

    public override bool CanPivot => Problem.Size <= Dense.LargestSize;

    public override Buffer<double> SolvedShift => _refinement == Refinement.Exact ? Shift : _factor.Diagonal;

    public override void Reset()
    {
        base.Reset();
        _factor.Reset();
    }

    public override bool Linearize()
    {
        if (!Jacobian.IsConstant)
            _factor.NoteNewJacobian();
        return base.Linearize();
    }

    public override void Pose(object owner, bool isKeptNew)
    {
        PosedBy = owner;
        _areUnitsKnown &= !isKeptNew;
        _factor.Restart();
    }

    public override void Toggle(int coordinate)
    {
        base.Toggle(coordinate);
        _keptUnits[coordinate] = IsKept[coordinate] ? Equilibration.Units[coordinate] : 0;
        _factor.Toggle(coordinate, IsKept[coordinate]);
    }

    public override void Ask(Refinement refinement, double accuracy = 0)
    {
        _refinement = refinement;
        _accuracy = accuracy;
        _isSharpening = false;
        _rounds = 0;
    }

    public override bool AskToSharpen()
    {
        // A nonlinear problem's step is further off than that in any case.
        if (_error <= 0 || !Problem.IsAffine)
            return false;
        _refinement = Refinement.Exact;
        _accuracy = 0;
        _isSharpening = true;
        return true;
    }

    public override bool TryRegularizeMore() => _factor.TryRegularizeMore();

    public override FactorStatus Solve()
    {
        while (true)
        {
            FactorStatus status = _factor.Prepare();
            if (status == FactorStatus.Done)
                status = Refine();
            if (status != FactorStatus.Failed)
                return status;
            _rounds = 0;
            if (!_factor.TryStabilize())
                return FactorStatus.Failed;
        }
    }

    private FactorStatus Refine()
    {
        // The work of a round is counted after it, so a solve that has no time still takes one.
        while (!Problem.Pacer.ShouldPauseAfter(0))
        {
            if (_rounds == 0)
                StartRefining();
            Residual.Span.CopyTo(_correction);
            _factor.Solve(_correction.Slice(0, Problem.Size));
            _rounds++;
            Problem.Pacer.Count(_factor.SolveOperations);
            if (!Vectors.IsFinite(_correction))
                return FactorStatus.Failed;
            if (Correct() is { } status)
                return status;
        }

        return FactorStatus.Paused;
    }

    private void StartRefining()
    {
        for (int i = 0; i < Problem.Size && !_areUnitsKnown; i++)
            _keptUnits[i] = IsKept[i] ? Equilibration.Units[i] : 0;
        _areUnitsKnown = true;
        Right.Span.CopyTo(Residual);
        if (_refinement == Refinement.None)
            return;
        Solution.Span.Clear();
        _firstError = SizeOf(Right);
        _error = _firstError;
    }

    // Adds the correction to the solution if it helps. Returns null if another round is worth its time.
    private FactorStatus? Correct()
    {
        if (_refinement == Refinement.None)
        {
            _correction.Span.CopyTo(Solution);
            return FactorStatus.Done;
        }

        (double error, double factorError) = Measure();
        double before = _error;
        if (_rounds == 1 || error < before)
        {
            _product.Span.CopyTo(Residual);
            Vectors.AddScaled(Solution, 1, _correction, Solution);
            _error = error;
        }

        IsSingular = _error > RegularizedAccuracy * _firstError;
        double accuracy = _refinement == Refinement.Regularized ? RegularizedAccuracy * _firstError : _accuracy;
        if ((_refinement == Refinement.Regularized ? factorError : error) <= accuracy)
            return FactorStatus.Done;
        if (_rounds < MostRounds && (_rounds == 1 || error < SlowestRate * before))
            return null;

        if (factorError <= SlowestRate * error)
        {
            _factor.Relax();
            return FactorStatus.Done;
        }

        bool hasFailed = _error > Math.Max(FailureFactor * accuracy, Rounding * _firstError) && !_isSharpening;
        return hasFailed ? FactorStatus.Failed : FactorStatus.Done;
    }

    // Leaves in the product the residual that the correction would give. Returns its size, and that of the part which is not
    // due to the regularization.
    private (double Error, double FactorError) Measure()
    {
        Jacobian.Multiply(_correction.Slice(0, Problem.Size), _product.Slice(0, Problem.Size));
        Span<Lanes> residual = Residual.Blocks(), product = _product.Blocks(), correction = _correction.Blocks();
        Span<Lanes> shift = Shift.Blocks(), diagonal = _factor.Diagonal.Blocks(), units = _keptUnits.Blocks();
        var harmless = new Lanes(ErrorPerTolerance * Problem.Tolerance);
        Lanes error = default, factorError = default;
        for (int i = 0; i < residual.Length; i++)
        {
            Lanes rest = residual[i] - product[i];
            product[i] = rest - (shift[i] * correction[i]);
            error = Lanes.Max(error, (Lanes.Abs(product[i]) - harmless) * units[i]);
            factorError = Lanes.Max(factorError, (Lanes.Abs(rest - (diagonal[i] * correction[i])) - harmless) * units[i]);
        }

        return (error.Largest(), factorError.Largest());
    }

    private double SizeOf(Buffer<double> column)
    {
        Span<Lanes> values = column.Blocks(), units = _keptUnits.Blocks();
        Lanes largest = default;
        for (int i = 0; i < values.Length; i++)
            largest = Lanes.Max(largest, Lanes.Abs(values[i]) * units[i]);
        return largest.Largest();
    }
}
