using ViRealtime.LinearAlgebra.Sparse;
using ViRealtime.Memory;
using static ViRealtime.LinearAlgebra.BlockMatrix;

namespace ViRealtime.LinearAlgebra.Normal;

/// <summary>A <see cref="NormalMatrix"/> in dense blocks, with Cholesky's factorization.</summary>
internal sealed class DenseNormalMatrix : NormalMatrix
{
    // A pass over a matrix waits for memory. Each entry takes about as long as this many of a product's multiply-adds.
    private const int OperationsPerEntry = 16;

    private readonly int _size;
    private readonly SparsePattern? _pattern;
    private readonly bool _hasProduct;
    private readonly BlockMatrix _root;

    // Holds WB until the product is taken, and then V.
    private readonly BlockMatrix _matrix;

    // Its matrix holds −BᵀWB while V is being built.
    private readonly CholeskyFactor _factor;

    // The arguments of the work in hand, and how far each of its passes has come.
    private double _scale;
    private double _shift;
    private double _damping;
    private int _loadedRows;
    private int _multipliedRows;
    private int _multipliedColumns;
    private int _summedRows;
    private double _square;

    public DenseNormalMatrix(BufferPool pool, int size, SparsePattern? pattern, bool hasProduct)
        : base(pool, size)
    {
        _size = size;
        _pattern = pattern;
        _hasProduct = hasProduct;
        _root = new BlockMatrix(pool, size);
        _matrix = new BlockMatrix(pool, size);
        _factor = new CholeskyFactor(pool, size);
        _root.Resize(size);
        _matrix.Resize(size);
        _factor.Matrix.Resize(size);
    }

    public override double Norm => Math.Sqrt(_square);

    public override double Condition => _factor.Condition;

    /// <summary>The multiply-adds of building and factoring.</summary>
    public static double Cost(double size, bool hasProduct) =>
        size * size * ((hasProduct ? size : 0) + (size / 6) + OperationsPerEntry);

    public override void StartBuilding(double scale = 1, double shift = 0)
    {
        _scale = scale;
        _shift = shift;
        _loadedRows = 0;
        _multipliedRows = _hasProduct ? 0 : _size;
        _multipliedColumns = 0;
        _summedRows = 0;
        _square = 0;
    }

    public override bool ContinueBuilding(ReadOnlySpan<double> values, Pacer pacer)
    {
        while (_summedRows < _size)
        {
            if (_loadedRows < _size)
                LoadRow(_loadedRows++, values);
            else if (_multipliedRows < _size)
                MultiplyBlock();
            else
                SumRow(_summedRows++);

            // A block's product is the longest of the three.
            if (pacer.ShouldPauseAfter(Block * Block * _size))
                return false;
        }

        return true;
    }

    public override void StartFactoring(double scale = 1, double shift = 0, double damping = 0)
    {
        _scale = scale;
        _shift = shift;
        _damping = damping;
        _loadedRows = 0;
        _factor.Start();
    }

    public override FactorStatus ContinueFactoring(Pacer pacer)
    {
        while (_loadedRows < _size)
        {
            int row = _loadedRows++;
            Span<double> entries = _factor.Matrix.Row(row);
            Vectors.Scale(_matrix.Row(row), _scale, entries);
            entries[row] += _shift;
            entries[row] += _damping * Math.Abs(entries[row]);
            if (pacer.ShouldPauseAfter(OperationsPerEntry * _size))
                return FactorStatus.Paused;
        }

        return _factor.Continue(pacer);
    }

    public override void Solve(Span<double> b) => _factor.Solve(b);

    private void LoadRow(int row, ReadOnlySpan<double> values)
    {
        Span<double> entries = _root.Row(row);
        if (_pattern is null)
        {
            Vectors.Scale(values.Slice(row * _size, _size), _scale, entries);
        }
        else
        {
            entries.Clear();
            for (int k = _pattern.RowStart[row]; k < _pattern.RowStart[row + 1]; k++)
                entries[_pattern.Columns[k]] = _scale * values[k];
        }

        entries[row] += _shift;
        Vectors.Scale(entries, Weights[row], _matrix.Row(row));
        _factor.Matrix.Row(row).Clear();
    }

    private void MultiplyBlock()
    {
        _factor.Matrix.SubtractProduct(_multipliedRows, _multipliedColumns, _size, _root, transposeA: true, _matrix);
        _multipliedColumns += Block;
        if (_multipliedColumns < _size)
            return;
        _multipliedColumns = 0;
        _multipliedRows += Block;
    }

    private void SumRow(int row)
    {
        Span<double> entries = _matrix.Row(row), negated = _factor.Matrix.Row(row), root = _root.Row(row);
        Buffer<double> couplings = Couplings;
        negated[row] -= Diagonal[row];
        for (int j = 0; j < entries.Length; j++)
            entries[j] = (couplings[row] * root[j]) - negated[j] + (couplings[j] * _root[j, row]);
        _square += Vectors.Square(entries);
    }
}
