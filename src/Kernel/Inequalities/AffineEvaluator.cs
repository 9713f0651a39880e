using ViRealtime.LinearAlgebra;
using ViRealtime.LinearAlgebra.Sparse;
using ViRealtime.Memory;
using ViRealtime.Operators;

namespace ViRealtime;

/// <summary>One solver's way to evaluate M·x + q: quickly, or precisely where the terms dwarf their sum.</summary>
internal sealed class AffineEvaluator
{
    // Rounding in M·x stays under about this fraction of ‖M‖·‖x‖.
    private const double ProductRounding = 1e-15;

    // Fewer rows fill too few slices to gain from them.
    private const int LeastSizeToSlice = 32;

    private readonly AffineOperator _map;
    private readonly SlicedMatrix? _sliced;

    public AffineEvaluator(BufferPool pool, AffineOperator map)
    {
        _map = map;
        if (map is { Dimension: >= LeastSizeToSlice, Matrix.Compressed: { Pattern: { } pattern } matrix })
            _sliced = new SlicedMatrix(pool, pattern, matrix.Values);
    }

    /// <summary>How far <see cref="Evaluate"/> may be off at a point of this infinity norm.</summary>
    public double RoundingAt(double size) => ProductRounding * _map.Matrix.Norm * size;

    /// <summary>y = M·x.</summary>
    public void Multiply(ReadOnlySpan<double> x, Span<double> y)
    {
        if (_sliced is null)
            _map.Matrix.Multiply(x, y);
        else
            _sliced.Multiply(x, y);
    }

    public void Evaluate(ReadOnlySpan<double> x, Span<double> f)
    {
        Multiply(x, f);
        Vectors.AddScaled(f, 1, _map.Offset, f);
    }

    public void EvaluatePrecisely(ReadOnlySpan<double> x, Span<double> f)
    {
        if (_sliced is null)
            _map.Matrix.MultiplyAddPrecisely(x, _map.Offset, f);
        else
            _sliced.MultiplyAddPrecisely(x, _map.Offset, f);
    }
}
