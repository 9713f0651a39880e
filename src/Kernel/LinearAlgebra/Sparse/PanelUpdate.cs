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
    // So many blocks of the source stay in the second cache while the target's columns go by.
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
            Buffer<double> numbers = _storage.Numbers.From(side * _storage.UpperStart);
            Buffer<double> scaled = _scaled.From((sides - 1 - side) * _scaledLength);
            for (int column = 0; column < _columnCount; column += Tile.Width)
                AddTiles(numbers, scaled, column, Math.Max(first, _columns[column].Index / Lanes.Count), end);
        }

        return (long)sides * (end - first) * Lanes.Count * (_columnCount + Tile.Width) * (_source.Width + AddingCost);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Scatter(Buffer<double> sums, Buffer<int> indices, in Lanes product)
    {
        sums[indices[0]] += Lanes.Of(product, 0);
        sums[indices[1]] += Lanes.Of(product, 1);
        sums[indices[2]] += Lanes.Of(product, 2);
        sums[indices[3]] += Lanes.Of(product, 3);
        sums[indices[4]] += Lanes.Of(product, 4);
        sums[indices[5]] += Lanes.Of(product, 5);
        sums[indices[6]] += Lanes.Of(product, 6);
        sums[indices[7]] += Lanes.Of(product, 7);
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
    private void AddTiles(Buffer<double> numbers, Buffer<double> scaled, int firstColumn, int firstBlock, int endBlock)
    {
        Buffer<Column> columns = _columns.From(firstColumn);
        Buffer<double> sums = numbers.From(_storage.SumsStart - Lanes.Count);
        int count = _columnCount - firstColumn;
        (int, int, int, int) starts = (columns[0].Scaled, columns[1].Scaled, columns[2].Scaled, columns[3].Scaled);
        for (int block = firstBlock; block < endBlock; block++)
        {
            Tile.Multiply(numbers.From(_source.BlockStart(block)), _source.Width, scaled, starts, out Tile tile);
            if (block * Lanes.Count < _firstRow)
                tile.Keep(Lanes.From(_firstRow % Lanes.Count));
            Buffer<int> indices = _indices.From(block * Lanes.Count);
            int top = indices[0];
            if (indices[Lanes.Count - 1] - top == Lanes.Count - 1)
            {
                sums.LanesAt(columns[0].Sums + top) += tile.A;
                if (count > 1)
                    sums.LanesAt(columns[1].Sums + top) += tile.B;
                if (count > 2)
                    sums.LanesAt(columns[2].Sums + top) += tile.C;
                if (count > 3)
                    sums.LanesAt(columns[3].Sums + top) += tile.D;
                continue;
            }

            // Only this copy has to be in memory.
            Tile stored = tile;
            Scatter(sums.From(columns[0].Sums), indices, stored.A);
            if (count > 1)
                Scatter(sums.From(columns[1].Sums), indices, stored.B);
            if (count > 2)
                Scatter(sums.From(columns[2].Sums), indices, stored.C);
            if (count > 3)
                Scatter(sums.From(columns[3].Sums), indices, stored.D);
        }
    }

    /// <summary>A kept column of the target: its index in the source, and where its scaled row and its sums start.</summary>
    private readonly record struct Column(int Index, int Scaled, int Sums);
}
