using System.Runtime.CompilerServices;
using ViRealtime.Memory;
using ViRealtime.Simd;

namespace ViRealtime.LinearAlgebra.Sparse;

/// <summary>Factors a panel whose sums are complete, a block of rows at a time, and clears the sums for the next.</summary>
internal sealed class PanelElimination
{
    private readonly FactorStorage _storage;

    // For each side, the blocks on the diagonal, times D.
    private readonly Buffer<double> _scaled;
    private readonly int _scaledLength;

    public PanelElimination(BufferPool pool, FactorStorage storage)
    {
        int width = storage.Layout.MostWidth;
        _storage = storage;
        _scaledLength = Lanes.BlocksFor(width) * Lanes.Count * width;
        _scaled = pool.RentUninitialized<double>(storage.Sides * _scaledLength);
    }

    /// <summary>The blocks must come in order.</summary>
    public void Eliminate(in Panel panel, int block)
    {
        if (block * Lanes.Count < panel.Width)
        {
            EliminateOnDiagonal(panel, block);
            return;
        }

        for (int side = 0; side < _storage.Sides; side++)
            EliminateBelow(panel, block, side);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes Take(Buffer<double> sums, int at)
    {
        Lanes sum = sums.LanesAt(at);
        sums.LanesAt(at) = default;
        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Buffer<double> Entries(in Panel panel, int block, int side) =>
        _storage.Numbers.From((side * _storage.UpperStart) + panel.BlockStart(block));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Buffer<double> Sums(int block, int side) =>
        _storage.Numbers.From((side * _storage.UpperStart) + _storage.SumsStart + (block * Lanes.Count));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Buffer<double> OppositeScaled(int side) => _scaled.From((_storage.Sides - 1 - side) * _scaledLength);

    // Each column needs the other side's columns before it, so the sides take turns.
    private void EliminateOnDiagonal(in Panel panel, int block)
    {
        int top = block * Lanes.Count, end = Math.Min(panel.Width, top + Lanes.Count), sides = _storage.Sides;
        for (int side = 0; side < sides; side++)
        {
            Buffer<double> entries = Entries(panel, block, side), sums = Sums(block, side);
            for (int k = 0; k < end; k++)
                entries.LanesAt(k * Lanes.Count) -= Take(sums, k * panel.PaddedHeight);
            for (int k = end; k < panel.Width; k++)
                sums.LanesAt(k * panel.PaddedHeight) = default;
        }

        for (int k = 0; k < end; k++)
        {
            int firstOfTile = k & -Tile.Width, at = k * Lanes.Count, row = Panel.OffsetOfRow(k, panel.Width);
            for (int side = 0; side < sides; side++)
            {
                Buffer<double> entries = Entries(panel, block, side), opposite = OppositeScaled(side).From(row);
                if (k == firstOfTile && k > 0)
                    SubtractTile(entries, opposite, k, end - k);
                Lanes column = entries.LanesAt(at);
                for (int earlier = firstOfTile * Lanes.Count; earlier < at; earlier += Lanes.Count)
                    column -= entries.LanesAt(earlier) * opposite[earlier];
                if (k >= top)
                {
                    entries.LanesAt(at) = column;
                    if (side == 0)
                        SetPivot(panel.First + k, entries[at + k - top]);
                    column &= Lanes.From(k - top + 1);
                }

                _scaled.LanesAt((side * _scaledLength) + (top * panel.Width) + at) = column;
                entries.LanesAt(at) = column * _storage.Inverses[panel.First + k];
            }
        }
    }

    private static void SubtractTile(Buffer<double> entries, Buffer<double> opposite, int first, int count)
    {
        Tile.Multiply(entries, first, opposite, (0, 1, 2, 3), out Tile tile);
        Buffer<double> columns = entries.From(first * Lanes.Count);
        columns.LanesAt(0) -= tile.A;
        if (count > 1)
            columns.LanesAt(Lanes.Count) -= tile.B;
        if (count > 2)
            columns.LanesAt(2 * Lanes.Count) -= tile.C;
        if (count > 3)
            columns.LanesAt(3 * Lanes.Count) -= tile.D;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SetPivot(int column, double diagonal)
    {
        int coordinate = _storage.Layout.Order.At(column);
        bool isKept = _storage.IsKept[coordinate];
        double pivot = isKept ? _storage.Pivot(coordinate, diagonal) : 0;
        _storage.Pivots[column] = pivot;
        _storage.Inverses[column] = isKept ? 1 / pivot : 0;
    }

    // A triangular solve, four columns at a time.
    private void EliminateBelow(in Panel panel, int block, int side)
    {
        const int Next = Lanes.Count;
        Buffer<double> entries = Entries(panel, block, side), sums = Sums(block, side), scaled = OppositeScaled(side);
        Buffer<double> inverses = _storage.Inverses.From(panel.First);
        int width = panel.Width, height = panel.PaddedHeight;
        for (int k = 0; k < width; k += Tile.Width)
        {
            Buffer<double> rows = scaled.From(Panel.OffsetOfRow(k, width));
            Tile.Multiply(entries, k, rows, (0, 1, 2, 3), out Tile tile);
            Buffer<double> columns = entries.From(k * Next), corner = rows.From(k * Next);
            Lanes a = (columns.LanesAt(0) - Take(sums, k * height) - tile.A) * inverses[k];
            columns.LanesAt(0) = a;
            if (k + 1 == width)
                break;
            Lanes b = columns.LanesAt(Next) - Take(sums, (k + 1) * height) - tile.B;
            b = (b - (a * corner[1])) * inverses[k + 1];
            columns.LanesAt(Next) = b;
            if (k + 2 == width)
                break;
            Lanes c = columns.LanesAt(2 * Next) - Take(sums, (k + 2) * height) - tile.C;
            c = (c - (a * corner[2]) - (b * corner[Next + 2])) * inverses[k + 2];
            columns.LanesAt(2 * Next) = c;
            if (k + 3 == width)
                break;
            Lanes d = columns.LanesAt(3 * Next) - Take(sums, (k + 3) * height) - tile.D;
            d = (d - (a * corner[3]) - (b * corner[Next + 3]) - (c * corner[(2 * Next) + 3])) * inverses[k + 3];
            columns.LanesAt(3 * Next) = d;
        }
    }
}
