using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ViRealtime.Memory;

/// <summary>Indexes an array as a <see cref="Buffer{T}"/> is indexed, for tables that no pool owns.</summary>
internal static class ArrayAccess
{
    /// <summary>The index is checked in debug builds only.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref int At(this int[] array, int index)
    {
        Debug.Assert((uint)index < (uint)array.Length, "Index outside the array.");
        return ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(array), (uint)index);
    }
}
