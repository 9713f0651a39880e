using ViRealtime.LinearAlgebra.Sparse;
using ViRealtime.Memory;

namespace ViRealtime.LinearAlgebra.Normal;

/// <summary>A <see cref="NormalMatrix"/> in the bordered form of a <see cref="NormalLayout"/>, factored as LDLᵀ.</summary>
internal sealed class SparseNormalMatrix(BufferPool pool, NormalLayout layout) : NormalMatrix(pool, layout.Root.Pattern.Size)
{
    // Without its long rows V may be singular. This much damping makes the bordered matrix quasi-definite, so that it has a
    // factorization in any order (Vanderbei 1995). Less would lose more to rounding, and more would change the solution more.
    private const double LeastDampingWithBorder = 1e-10;

    private readonly int _size = layout.Root.Pattern.Size;
    private readonly LdlFactor _factor = new(pool, layout.Symbolic, signs: []);
    private readonly Buffer<double> _root = pool.Rent<double>(layout.Root.Pattern.Count);
    private readonly Buffer<double> _values = pool.Rent<double>(layout.Pattern.Count);
    private readonly Buffer<double> _diagonalOfV = pool.Rent<double>(layout.Root.Pattern.Size);

    // A row of the bordered matrix while it is being added up, and zeros between rows.
    private readonly Buffer<double> _sums = pool.Rent<double>(layout.Pattern.Size);

    // What is added to the diagonal, and later the right side.
    private readonly Buffer<double> _work = pool.Rent<double>(layout.Pattern.Size);
    private double _scale;
    private double _shift;
    private int _builtRows;
    private double _squareOfS;
    private double _normOfBorder;
    private int _negativePivots;

    public override double Norm => Math.Sqrt(_squareOfS) + _normOfBorder;

    // The pivots of a bordered matrix are not V's.
    public override double Condition => layout.Border.Length == 0 ? _factor.Condition : 1;

    public override void StartBuilding(double scale = 1, double shift = 0)
    {
        _scale = scale;
        _shift = shift;
        _builtRows = 0;
        _squareOfS = 0;
        _normOfBorder = 0;
        _negativePivots = 0;
    }

    public override bool ContinueBuilding(ReadOnlySpan<double> values, Pacer pacer)
    {
        if (_builtRows == 0)
            layout.Root.Write(values, _scale, _shift, _root);
        while (_builtRows < _sums.Length)
        {
            int row = _builtRows++;
            long operations = row < _size ? SumRow(row) : SumBorderRow(row);
            Store(row);
            if (pacer.ShouldPauseAfter(operations))
                return false;
        }

        _factor.Load(_values);
        return true;
    }

    // scale·V + shift·I is factored as V + shift/scale·I, so that the values are loaded only once.
    public override void StartFactoring(double scale = 1, double shift = 0, double damping = 0)
    {
        if (layout.Border.Length > 0)
            damping = Math.Max(damping, LeastDampingWithBorder);
        _scale = scale;
        _work.Span.Clear();
        for (int i = 0; i < _size; i++)
            _work[i] = (shift / scale) + (damping * Math.Abs(_diagonalOfV[i] + (shift / scale)));
        _factor.Start(_work, isKept: [], leastPivots: []);
    }

    // V is positive definite just if the border's own diagonal accounts for every negative pivot (Haynsworth 1968).
    public override FactorStatus ContinueFactoring(Pacer pacer)
    {
        FactorStatus status = _factor.Continue(pacer);
        return status == FactorStatus.Done && _factor.NegativePivots != _negativePivots ? FactorStatus.Failed : status;
    }

    public override void Solve(Span<double> b)
    {
        b.CopyTo(_work);
        _work.Span[_size..].Clear();
        _factor.Solve(_work);
        Vectors.Scale(_work.Slice(0, _size), 1 / _scale, b);
    }

    // Returns the number of multiply-adds.
    private long SumRow(int row)
    {
        long operations = AddRootRow(row, Couplings[row]);
        double diagonalOfBorder = 0;
        _sums[row] += Diagonal[row];
        foreach (int entry in layout.RootByColumn.Entries(row))
        {
            int other = layout.RootByColumn.RowOf(entry);
            double value = _root[entry], weight = Weights[other];
            _sums[other] += Couplings[other] * value;
            if (layout.BorderPlaces[other] > 0)
            {
                _sums[layout.BorderPlaces[other]] = Math.Sqrt(Math.Abs(weight)) * value;
                diagonalOfBorder += weight * value * value;
                _normOfBorder += Math.Abs(weight) * value * value;
            }
            else if (weight != 0)
            {
                operations += AddRootRow(other, weight * value);
            }
        }

        _diagonalOfV[row] = _sums[row] + diagonalOfBorder;
        return operations + layout.Pattern.Row(row).Length;
    }

    private long SumBorderRow(int row)
    {
        int longRow = layout.Border[row - _size];
        _sums[row] = Weights[longRow] < 0 ? 1 : -1;
        if (_sums[row] < 0)
            _negativePivots++;
        return AddRootRow(longRow, Math.Sqrt(Math.Abs(Weights[longRow])));
    }

    // Adds a multiple of a row of B to the sums, and returns its length.
    private int AddRootRow(int row, double factor)
    {
        ReadOnlySpan<int> columns = layout.Root.Pattern.Row(row);
        ReadOnlySpan<double> values = _root.Slice(layout.Root.Pattern.RowStart[row], columns.Length);
        Buffer<double> sums = _sums;
        for (int k = 0; k < columns.Length; k++)
            sums[columns[k]] += factor * values[k];
        return columns.Length;
    }

    private void Store(int row)
    {
        int entry = layout.Pattern.RowStart[row];
        foreach (int column in layout.Pattern.Row(row))
        {
            double sum = _sums[column];
            _sums[column] = 0;
            _values[entry++] = sum;
            if (row < _size && column < _size)
                _squareOfS += sum * sum;
        }
    }
}
