using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;
using ViRealtime.Simd;

namespace ViRealtime.Methods;

/// <summary>
/// Watches the size of the interior point's iterates, in equilibrated units: that of a program's variables and that of its
/// multipliers. If one outgrows the other, it tilts the weights to match, so that the regularization does not hold that one back.
/// </summary>
internal sealed class Growth(Problem problem, NewtonSystem system)
{
    // The weights are tilted once the two sizes differ by this factor. Sooner would more often mistake a drift for growth.
    private const double Imbalance = 100;

    private readonly Buffer<double> _point = problem.Pool.RentColumn(problem.Size);

    // The sizes at the start, in the present units. Smaller ones do not count.
    private double _firstPrimal;
    private double _firstDual;

    /// <summary>How many times the iterates have outgrown the start, in the kind that has grown more.</summary>
    public double Factor { get; private set; }

    /// <summary>
    /// Whether it may tilt. That does harm where one kind has only drifted along a face of solutions, as it holds back the other.
    /// </summary>
    public bool MayTilt { get; set; }

    /// <summary>Whether it has tilted since the start.</summary>
    public bool HasTilted { get; private set; }

    /// <summary>Takes the problem's point as the start.</summary>
    /// <param name="least">A size that the start is known to have, such as that of its slacks.</param>
    public void Start(double least)
    {
        (double primal, double dual) = Sizes();
        _firstPrimal = Math.Max(primal, least);
        _firstDual = Math.Max(dual, least);
        Factor = 1;
        HasTilted = false;
    }

    /// <summary>Measures the problem's point.</summary>
    /// <returns>Whether the weights have changed.</returns>
    public bool Measure()
    {
        (double primal, double dual) = Sizes();
        primal = Math.Max(primal, _firstPrimal);
        dual = Math.Max(dual, _firstDual);
        Factor = Math.Max(primal / _firstPrimal, dual / _firstDual);
        double ratio = dual / primal;
        if (!system.HasDuals || !MayTilt || ratio is > 1 / Imbalance and < Imbalance)
            return false;

        system.Equilibration.Tilt(system.IsDual, system.Equilibration.TiltFactor * ratio);
        HasTilted = true;
        _firstPrimal *= Math.Sqrt(ratio);
        _firstDual /= Math.Sqrt(ratio);
        return true;
    }

    private (double Primal, double Dual) Sizes()
    {
        Vectors.Divide(problem.X, system.Equilibration.Units.Slice(0, problem.Size), _point.Slice(0, problem.Size));
        Span<Lanes> point = _point.Blocks(), isDual = system.IsDual.Blocks();
        Lanes primal = default, dual = default;
        for (int i = 0; i < point.Length; i++)
        {
            Lanes size = Lanes.Abs(point[i]), dualSize = size * isDual[i];
            primal = Lanes.Max(primal, size - dualSize);
            dual = Lanes.Max(dual, dualSize);
        }

        return (primal.Largest(), dual.Largest());
    }
}
