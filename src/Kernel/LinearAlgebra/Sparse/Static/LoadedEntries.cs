using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ViRealtime.Memory;

namespace ViRealtime.LinearAlgebra.Sparse;

/// <summary>The entries of A, or one triangle if it is symmetric, each with its position in a factor's storage.</summary>
internal sealed class LoadedEntries(BufferPool pool, SparsePattern pattern, FactorStorage storage)
{
    private readonly Buffer<Entry> _entries = pool.RentUninitialized<Entry>(pattern.Count);

    public int Count { get; private set; }

    /// <summary>The number, or 0. It has no branch, which a mask would often mispredict.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double KeptOrZero(double value, bool isKept) =>
        BitConverter.Int64BitsToDouble(BitConverter.DoubleToInt64Bits(value) & -(long)Unsafe.BitCast<bool, byte>(isKept));

    public void Load(ReadOnlySpan<double> values)
    {
        ReadOnlySpan<int> rowStart = pattern.RowStart, columns = pattern.Columns;
        Buffer<Entry> entries = _entries;
        int[] slots = storage.Layout.Slots;
        int count = 0, upperStart = storage.UpperStart, skipsUpper = storage.Sides == 1 ? -1 : 0;
        for (int row = 0, entry = 0; row < rowStart.Length - 1; row++)
        {
            double sign = storage.Signs[row];
            for (int end = rowStart[row + 1]; entry < end; entry++)
            {
                int slot = slots.At(entry), minusOneIfUpper = slot >> 31;
                int position = (slot ^ minusOneIfUpper) + (upperStart & minusOneIfUpper);
                entries[count] = new Entry(sign * values[entry], position, row, columns[entry]);
                count += 1 + (minusOneIfUpper & skipsUpper);
            }
        }

        Count = count;
    }

    /// <summary>Writes some of the entries to the storage.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Place(int first, int count, bool keepsAll)
    {
        Buffer<double> numbers = storage.Numbers;
        Buffer<bool> isKept = storage.IsKept;
        if (keepsAll)
        {
            foreach (ref Entry entry in _entries.Slice(first, count))
                numbers[entry.Position] = entry.Value;
            return;
        }

        foreach (ref Entry entry in _entries.Slice(first, count))
            numbers[entry.Position] = KeptOrZero(entry.Value, isKept[entry.Row] & isKept[entry.Column]);
    }

    [StructLayout(LayoutKind.Sequential, Pack = sizeof(int))]
    private readonly record struct Entry(double Value, int Position, int Row, int Column);
}
