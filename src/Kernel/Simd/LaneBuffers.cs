using System.Runtime.InteropServices;
using ViRealtime.Memory;

namespace ViRealtime.Simd;

/// <summary>Columns of numbers padded with zeros to whole <see cref="Lanes"/>, so that loops over them need no tail.</summary>
internal static class LaneBuffers
{
    public static Buffer<double> RentColumn(this BufferPool pool, int length) =>
        pool.Rent<double>(Lanes.BlocksFor(length) * Lanes.Count);

    public static Span<Lanes> Blocks(this Buffer<double> column) => MemoryMarshal.Cast<double, Lanes>(column.Span);
}
