using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ViRealtime.Memory;

namespace ViRealtime.Simd;

/// <summary>Columns of numbers padded with zeros to whole <see cref="Lanes"/>, so that loops over them need no tail.</summary>
internal static class LaneBuffers
{
    public static Buffer<double> RentColumn(this BufferPool pool, int length) =>
        pool.Rent<double>(Lanes.BlocksFor(length) * Lanes.Count);

    public static Span<Lanes> Blocks(this Buffer<double> column) => MemoryMarshal.Cast<double, Lanes>(column.Span);

    /// <summary>The eight numbers from any index on, to read or write.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref Lanes LanesAt(this Buffer<double> numbers, int index)
    {
        Debug.Assert(index + Lanes.Count <= numbers.Length, "Lanes outside the buffer.");
        return ref Unsafe.As<double, Lanes>(ref numbers[index]);
    }
}
