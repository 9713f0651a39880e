using ViRealtime.Memory;
using ViRealtime.Simd;

namespace ViRealtime.Methods;

/// <summary>
/// The natural size of each ∂Fᵢ/∂xᵢ, even where that is zero: weights w such that no row or column of W^(−1/2)·J·W^(−1/2) has its
/// largest entry far from 1 (the equilibration of Ruiz 2001, with one scaling for rows and columns). In the units √w·x and F/√w,
/// a badly scaled problem looks like a well scaled one.
/// </summary>
internal sealed class Equilibration(Problem problem, JacobianMatrix jacobian)
{
    // Each pass reads the whole Jacobian, and takes about the square root of what imbalance is left.
    private const int MostPasses = 12;

    // The passes end once no largest entry is further from 1 than this factor.
    private const double Balanced = 1.5;

    private readonly Buffer<double> _largest = problem.NewVector();
    private readonly Buffer<double> _untiltedUnits = problem.NewVector();
    private int _pass;
    private int _row;

    /// <summary>The factor of the last <see cref="Tilt"/>.</summary>
    public double TiltFactor { get; private set; } = 1;

    public bool IsKnown { get; private set; }

    /// <summary>w.</summary>
    public Buffer<double> Weights { get; } = problem.Pool.RentColumn(problem.Size);

    /// <summary>1/√w: the natural unit of x, and the factor that brings F to its own.</summary>
    public Buffer<double> Units { get; } = problem.Pool.RentColumn(problem.Size);

    /// <summary>Notes that the Jacobian has changed.</summary>
    public void Forget()
    {
        IsKnown = false;
        _pass = 0;
        _row = 0;
    }

    /// <summary>Finds the weights, unless they are known.</summary>
    /// <returns>False if time ran out first.</returns>
    public bool Find()
    {
        while (!IsKnown)
        {
            if (_row == 0)
                StartPass();
            while (_row < problem.Size)
            {
                int entries = MeasureRow(_row);
                _row++;
                if (problem.Pacer.ShouldPauseAfter(entries))
                    return false;
            }

            EndPass();
        }

        return true;
    }

    /// <summary>
    /// Multiplies the weights of a program's variables by a factor, and divides those of its multipliers by it. That leaves the
    /// scaled constraints as they are, so the matrix cannot say what it should be: the sizes of the offset and the bounds do.
    /// </summary>
    public void Tilt(Buffer<double> isDual, double factor)
    {
        TiltFactor = factor;
        double dualFactor = Math.Sqrt(factor), primalFactor = 1 / dualFactor;
        for (int i = 0; i < problem.Size; i++)
            Units[i] = _untiltedUnits[i] * (isDual[i] > 0 ? dualFactor : primalFactor);
        DeriveWeights();
    }

    /// <summary>Undoes <see cref="Tilt"/>.</summary>
    public void Level()
    {
        if (!IsKnown)
            return;
        TiltFactor = 1;
        _untiltedUnits.Span.CopyTo(Units);
        DeriveWeights();
    }

    private void StartPass()
    {
        if (_pass == 0)
            _untiltedUnits.Span.Fill(1);
        _largest.Span.Clear();
    }

    private int MeasureRow(int row)
    {
        ReadOnlySpan<double> values = jacobian.Row(row, out ReadOnlySpan<int> columns);
        Buffer<double> units = _untiltedUnits, largest = _largest;
        double inRow = 0, unit = units[row];
        for (int k = 0; k < values.Length; k++)
        {
            int column = columns[k];
            double entry = Math.Abs(values[k]) * unit * units[column];
            inRow = double.MaxNative(inRow, entry);
            largest[column] = double.MaxNative(largest[column], entry);
        }

        largest[row] = double.MaxNative(largest[row], inRow);
        return values.Length;
    }

    private void EndPass()
    {
        bool isBalanced = true;
        for (int i = 0; i < problem.Size; i++)
        {
            if (_largest[i] == 0)
                continue;
            _untiltedUnits[i] /= Math.Sqrt(_largest[i]);
            isBalanced &= _largest[i] is > 1 / Balanced and < Balanced;
        }

        _row = 0;
        _pass++;
        IsKnown = isBalanced || _pass == MostPasses;
        Level();
    }

    private void DeriveWeights()
    {
        Span<Lanes> units = Units.Blocks(), weights = Weights.Blocks();
        for (int i = 0; i < units.Length; i++)
            weights[i] = Lanes.GreaterThan(units[i], default) & (new Lanes(1) / (units[i] * units[i]));
    }
}
