using System.Runtime.CompilerServices;
using ViRealtime.Memory;
using ViRealtime.Simd;

namespace ViRealtime.LinearAlgebra.Sparse;

/// <summary>
/// Adds the product L·D·U of a finished panel, the source, to the sums of a later one, the target. The sums are stored column
/// after column, so that any run of successive rows can be added at once.
/// </summary>
internal sealed class PanelUpdate
{
    // With the widest panels, about a slice of the pacer.
    private const int BlocksPerStep = 32;

    // What it costs to add a product to its sum, in multiply-adds.
    private const int AddingCost = 8;

    private readonly FactorStorage _storage;
    private readonly FactorLayout _layout;

    // The index in the target of each row of L, and of each row of the source, counted from a block before its first.
    private readonly Buffer<int> _indexOfRow;
    private readonly Buffer<int> _indices;

    // For each side, the source's rows that are columns of the target, times D.
    private readonly Buffer<double> _scaled;
    private readonly int _scaledLength;
    private readonly Buffer<Column> _columns;
    private readonly Buffer<double> _products;
    private Panel _target;
    private Panel _source;
    private int _firstRow;
    private int _columnCount;
    private int _nextBlock;

    public PanelUpdate(BufferPool pool, FactorStorage storage)
    {
        _storage = storage;
        _layout = storage.Layout;
        _indexOfRow = pool.RentUninitialized<int>(_layout.Size);
        _indices = pool.RentUninitialized<int>(_layout.MostHeight);
        _scaledLength = (Lanes.BlocksFor(_layout.MostWidth) + 1) * Lanes.Count * _layout.MostWidth;
        _scaled = pool.RentUninitialized<double>(storage.Sides * _scaledLength);
        _columns = pool.RentUninitialized<Column>(_layout.MostWidth + Tile.Width);
        _products = pool.RentUninitialized<double>((_layout.MostWidth + Tile.Width) * Lanes.Count);
    }

    public bool IsDone => _nextBlock >= _source.Blocks;

    public void SetTarget(in Panel target)
    {
        _target = target;
        _source = default;
        int[] rows = _layout.Rows;
        for (int index = 0; index < target.Height; index++)
            _indexOfRow[rows.At(target.RowStart + index)] = Lanes.Count + index;
    }

    /// <summary>Begins with a source, given the index of its first row that is a column of the target.</summary>
    /// <returns>The index of its first row past those columns.</returns>
    public int SetSource(in Panel source, int first)
    {
        int[] rows = _layout.Rows, order = _layout.Order;
        int firstBlock = first / Lanes.Count, skipped = firstBlock * Lanes.Count, end = first, count = 0;
        for (; end < source.Height; end++)
        {
            int row = rows.At(source.RowStart + end), column = row - _target.First;
            if (column >= _target.Width)
                break;
            _columns[count] = new Column(end, Panel.OffsetOfRow(end - skipped, source.Width), column * _target.PaddedHeight);
            count += _storage.IsKept[order.At(row)] ? 1 : 0;
        }

        _source = source;
        _firstRow = first;
        _columnCount = count;
        _nextBlock = count > 0 ? firstBlock : source.Blocks;
        if (count == 0)
            return end;
        for (int extra = 0; extra < Tile.Width - 1; extra++)
            _columns[count + extra] = _columns[count - 1];
        FindIndices(source, first);
        Scale(source, firstBlock, Lanes.BlocksFor(end));
        return end;
    }

    /// <summary>Adds some more of the source's rows, and returns the work that it took.</summary>
    public long Advance()
    {
        int first = _nextBlock, end = Math.Min(first + BlocksPerStep, _source.Blocks), sides = _storage.Sides;
        _nextBlock = end;
        for (int side = 0; side < sides; side++)
        {
            for (int block = first, count = 0; block < end; block++)
            {
                // Columns past the block's last row would give entries above the diagonal.
                while (count < _columnCount && _columns[count].Index < (block + 1) * Lanes.Count)
                    count++;
                AddBlock(side, block, count);
            }
        }

        return (long)sides * (end - first) * Lanes.Count * (_columnCount + Tile.Width) * (_source.Width + AddingCost);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Scatter(ref double sums, Buffer<int> indices, Span<Column> columns, ref double products)
    {
        nint a = indices[0], b = indices[1], c = indices[2], d = indices[3];
        nint e = indices[4], f = indices[5], g = indices[6], h = indices[7];
        foreach (ref Column column in columns)
        {
            ref double sum = ref Unsafe.Add(ref sums, column.Sums);
            Unsafe.Add(ref sum, a) += products;
            Unsafe.Add(ref sum, b) += Unsafe.Add(ref products, 1);
            Unsafe.Add(ref sum, c) += Unsafe.Add(ref products, 2);
            Unsafe.Add(ref sum, d) += Unsafe.Add(ref products, 3);
            Unsafe.Add(ref sum, e) += Unsafe.Add(ref products, 4);
            Unsafe.Add(ref sum, f) += Unsafe.Add(ref products, 5);
            Unsafe.Add(ref sum, g) += Unsafe.Add(ref products, 6);
            Unsafe.Add(ref sum, h) += Unsafe.Add(ref products, 7);
            products = ref Unsafe.Add(ref products, Lanes.Count);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void AddRun(Buffer<double> sums, Span<Column> columns, Buffer<double> products)
    {
        for (int i = 0; i < columns.Length; i++)
            sums.LanesAt(columns[i].Sums) += products.LanesAt(i * Lanes.Count);
    }

    // The rows before the first, in its block, and the padding rows add zeros. So they can extend the runs beside them.
    private void FindIndices(in Panel source, int first)
    {
        int[] rows = _layout.Rows;
        Buffer<int> indices = _indices, indexOfRow = _indexOfRow;
        int height = source.Height, start = source.RowStart;
        for (int index = first; index < height; index++)
            indices[index] = indexOfRow[rows.At(start + index)];
        for (int index = first - 1; index >= (first & -Lanes.Count); index--)
            indices[index] = indices[index + 1] - 1;
        for (int index = height; index < source.PaddedHeight; index++)
            indices[index] = indices[index - 1] + 1;
    }

    private void Scale(in Panel source, int firstBlock, int endBlock)
    {
        Buffer<double> pivots = _storage.Pivots.From(source.First);
        int width = source.Width;
        for (int side = 0; side < _storage.Sides; side++)
        {
            Buffer<double> numbers = _storage.Numbers.From((side * _storage.UpperStart) + source.BlockStart(firstBlock));
            Buffer<double> scaled = _scaled.From(side * _scaledLength);
            for (int block = firstBlock, at = 0; block < endBlock; block++)
            {
                for (int k = 0; k < width; k++, at += Lanes.Count)
                    scaled.LanesAt(at) = numbers.LanesAt(at) * pivots[k];
            }
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Multiply(Buffer<double> block, Buffer<double> scaled, int count)
    {
        Buffer<double> products = _products;
        for (int first = 0; first < count; first += Tile.Width)
        {
            Buffer<Column> columns = _columns.From(first);
            (int, int, int, int) starts = (columns[0].Scaled, columns[1].Scaled, columns[2].Scaled, columns[3].Scaled);
            ref Tile product = ref Unsafe.As<Lanes, Tile>(ref products.LanesAt(first * Lanes.Count));
            Tile.Multiply(block, _source.Width, scaled, starts, out product);
        }
    }

    private void AddBlock(int side, int block, int count)
    {
        Buffer<double> numbers = _storage.Numbers.From(side * _storage.UpperStart);
        Multiply(numbers.From(_source.BlockStart(block)), _scaled.From((_storage.Sides - 1 - side) * _scaledLength), count);
        int top = block * Lanes.Count;
        if (top < _firstRow)
        {
            Lanes mask = Lanes.From(_firstRow - top);
            for (int i = 0; i < count; i++)
                _products.LanesAt(i * Lanes.Count) &= mask;
        }

        Buffer<double> sums = numbers.From(_storage.SumsStart - Lanes.Count);
        Buffer<int> indices = _indices.From(top);
        if (indices[Lanes.Count - 1] - indices[0] == Lanes.Count - 1)
            AddRun(sums.From(indices[0]), _columns.Slice(0, count), _products);
        else
            Scatter(ref sums[0], indices, _columns.Slice(0, count), ref _products[0]);
    }

    /// <summary>A kept column of the target: its index in the source, and where its scaled row and its sums start.</summary>
    private readonly record struct Column(int Index, int Scaled, int Sums);
}
