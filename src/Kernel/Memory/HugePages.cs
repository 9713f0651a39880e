using System.Runtime.InteropServices;

namespace ViRealtime.Memory;

/// <summary>Asks Linux to back memory with 2 MiB pages, which saves most page faults and misses in the address cache.</summary>
internal static unsafe partial class HugePages
{
    public const int Size = 2 << 20;

    private const int UseHugePages = 14;

    /// <summary>Allocates whole huge pages, to be freed with <see cref="NativeMemory.AlignedFree"/>.</summary>
    public static void* Allocate(nuint bytes)
    {
        void* start = NativeMemory.AlignedAlloc(bytes, Size);
        Advise((nuint)start, bytes);
        return start;
    }

    /// <summary>Asks for the huge pages that lie wholly within memory which is about to be filled.</summary>
    public static void Prefer<T>(Span<T> memory)
        where T : unmanaged
    {
        fixed (T* start = memory)
            Advise((nuint)start, (nuint)memory.Length * (nuint)sizeof(T));
    }

    // It is only advice: where the system declines, the memory has ordinary pages.
    private static void Advise(nuint start, nuint bytes)
    {
        (nuint first, nuint end) = ((start + Size - 1) / Size * Size, (start + bytes) / Size * Size);
        if (first < end && OperatingSystem.IsLinux())
            _ = Advise(first, end - first, UseHugePages);
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(nuint start, nuint length, int advice);
}
