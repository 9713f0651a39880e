using System.Runtime.CompilerServices;
using ViRealtime.Memory;
using ViRealtime.Simd;

namespace ViRealtime.LinearAlgebra;

/// <summary>
/// A square matrix to be factored in place. It is padded with the identity to whole blocks of eight, so that the blocked
/// loops have no edges, and may take any size up to its capacity.
/// </summary>
internal sealed class BlockMatrix(BufferPool pool, int capacity)
{
    public const int Block = Lanes.Count;

    private readonly Buffer<double> _data = pool.RentUninitialized<double>(Pad(capacity) * StrideFor(Pad(capacity)));

    public int Size { get; private set; }

    public int PaddedSize { get; private set; }

    public int Stride { get; private set; }

    public ref double this[int row, int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref _data[(row * Stride) + column];
    }

    /// <summary>A row without its padding.</summary>
    public Span<double> Row(int row) => _data.Slice(row * Stride, Size);

    /// <summary>The eight entries that start at a column divisible by eight.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref Lanes BlockAt(int row, int column) => ref Unsafe.As<double, Lanes>(ref this[row, column]);

    /// <summary>Takes a new size. The caller must then write every row.</summary>
    public void Resize(int size)
    {
        SetShape(size);
        if (size == PaddedSize)
            return;
        for (int row = 0; row < size; row++)
            BlockAt(row, PaddedSize - Block) = default;
        for (int row = size; row < PaddedSize; row++)
        {
            _data.Slice(row * Stride, PaddedSize).Clear();
            this[row, row] = 1;
        }
    }

    public void SetToIdentity(int size)
    {
        SetShape(size);
        _data.Slice(0, PaddedSize * Stride).Clear();
        for (int row = 0; row < PaddedSize; row++)
            this[row, row] = 1;
    }

    /// <summary>Becomes scale · M + shift · I, for a matrix M that is stored row after row.</summary>
    public void Load(int size, ReadOnlySpan<double> rows, double scale = 1, double shift = 0)
    {
        Resize(size);
        for (int row = 0; row < size; row++)
        {
            Vectors.Scale(rows.Slice(row * size, size), scale, Row(row));
            this[row, row] += shift;
        }
    }

    /// <summary>
    /// Row <paramref name="target"/> += factor · row <paramref name="source"/>, from a column divisible by eight.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddRow(int target, double factor, int source, int firstColumn)
    {
        Span<Lanes> to = Vectors.Blocks(_data.Slice((target * Stride) + firstColumn, PaddedSize - firstColumn));
        Span<Lanes> from = Vectors.Blocks(_data.Slice((source * Stride) + firstColumn, PaddedSize - firstColumn));
        for (int i = 0; i < to.Length; i++)
            to[i] = Lanes.MultiplyAdd(from[i], new Lanes(factor), to[i]);
    }

    /// <summary>
    /// The kernel of both factorizations: subtracts Σₖ A[i, k]·B[k, j], over k below <paramref name="depth"/>, from the block of
    /// this matrix at a row and a column. All three matrices must have one size.
    /// </summary>
    public void SubtractProduct(int row, int column, int depth, BlockMatrix a, bool transposeA, BlockMatrix b)
    {
        // How far apart A's rows and its columns are stored.
        int down = transposeA ? 1 : Stride, along = transposeA ? Stride : 1;
        Buffer<double> left = a._data, right = b._data;

        // Four rows at a time share each load from B, and their sums stay in registers.
        for (int i = row, stride = Stride; i < row + Block; i += 4)
        {
            Lanes first = default, second = default, third = default, fourth = default;
            for (int k = 0, at = i * down, below = column; k < depth; k++, at += along, below += stride)
            {
                Lanes factors = Unsafe.As<double, Lanes>(ref right[below]);
                first = Lanes.MultiplyAdd(new Lanes(left[at]), factors, first);
                second = Lanes.MultiplyAdd(new Lanes(left[at + down]), factors, second);
                third = Lanes.MultiplyAdd(new Lanes(left[at + (2 * down)]), factors, third);
                fourth = Lanes.MultiplyAdd(new Lanes(left[at + (3 * down)]), factors, fourth);
            }

            BlockAt(i, column) -= first;
            BlockAt(i + 1, column) -= second;
            BlockAt(i + 2, column) -= third;
            BlockAt(i + 3, column) -= fourth;
        }
    }

    /// <summary>Solves with the upper triangle by back substitution, in place.</summary>
    public void SolveUpper(Span<double> x)
    {
        for (int row = Size - 1; row >= 0; row--)
            x[row] = (x[row] - Vectors.Dot(Row(row)[(row + 1)..], x[(row + 1)..])) / this[row, row];
    }

    private static int Pad(int size) => Lanes.BlocksFor(size) * Block;

    // An odd number of cache lines in a row spreads a column over all the sets of the cache.
    private static int StrideFor(int padded) => padded | Block;

    private void SetShape(int size)
    {
        Size = size;
        PaddedSize = Pad(size);
        Stride = StrideFor(PaddedSize);
    }
}
