using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;
using ViRealtime.Simd;

namespace ViRealtime.Methods;

/// <summary>Solves a <see cref="BoundBarrier"/>'s predictor and corrector with a <see cref="NewtonSystem"/>.</summary>
internal sealed class InteriorDirection(Problem problem, NewtonSystem system, Limits limits, BoundBarrier barrier)
{
    // Keeps the system regular where a coordinate has no bound. More would bias the steps.
    private const double Regularization = 1e-14;

    // Floors on the centring parameter. A higher one closes the gap more slowly, which lets steps correct for F's curvature.
    private const double AffineCentring = 1e-6;
    private const double NonlinearCentring = 0.05;

    // The corrector's error may be this fraction of the infeasibility that it is to remove.
    private const double ErrorPerInfeasibility = 0.01;

    private readonly Buffer<double> _misses = problem.Pool.RentColumn(problem.Size);
    private double _gap;
    private bool _isCorrector;

    /// <summary>How far the direction can go before a slack or a multiplier reaches zero.</summary>
    public StepLengths Room { get; private set; }

    /// <summary>Poses the system at the problem's point.</summary>
    /// <param name="gap">μ, as just measured.</param>
    /// <param name="isScaleNew">Whether the limits or the weights may have changed since the last step.</param>
    public void Begin(double gap, bool isScaleNew)
    {
        bool isKeptNew = isScaleNew || system.PosedBy != this;
        for (int i = 0; i < problem.Size && isKeptNew; i++)
            system.IsKept[i] = !limits.IsFixed(i);
        Vectors.AddScaled(barrier.Diagonal, Regularization, system.Equilibration.Weights, system.Shift);
        system.Pose(this, isKeptNew);
        _gap = gap;
        _isCorrector = false;
        barrier.AimPredictor();
        WriteRight();
        system.Ask(Refinement.None);
    }

    public FactorStatus Continue()
    {
        while (true)
        {
            FactorStatus status = system.Solve();
            if (status != FactorStatus.Done)
                return status;
            system.Solution.Span.CopyTo(barrier.Step);
            StepLengths room = barrier.CompleteDirection();
            Room = system.HasDuals ? room : room.Common;
            if (_isCorrector)
                return FactorStatus.Done;

            _isCorrector = true;
            barrier.AimCorrector(Room, _gap, problem.IsAffine ? AffineCentring : NonlinearCentring);
            WriteRight();
            system.Ask(Refinement.Exact, ErrorPerInfeasibility * Infeasibility());
        }
    }

    private void WriteRight() =>
        Vectors.Subtract(barrier.BarrierTerm.Slice(0, problem.Size), problem.F, system.Right.Slice(0, problem.Size));

    // The most by which F differs from z_lower − z_upper, in equilibrated units.
    private double Infeasibility()
    {
        barrier.WriteNetMultipliers(_misses);
        Vectors.Subtract(problem.F, _misses.Slice(0, problem.Size), _misses.Slice(0, problem.Size));
        Span<Lanes> misses = _misses.Blocks(), units = system.Equilibration.Units.Blocks();
        Span<Lanes> lower = limits.Lower.Blocks(), upper = limits.Upper.Blocks();
        Lanes largest = default;
        for (int i = 0; i < misses.Length; i++)
            largest = Lanes.Max(largest, Lanes.GreaterThan(upper[i], lower[i]) & (Lanes.Abs(misses[i]) * units[i]));
        return largest.Largest();
    }
}
