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

        // It is only advice: where the system declines, the memory has ordinary pages.
        if (OperatingSystem.IsLinux())
            _ = Advise(start, bytes, UseHugePages);
        return start;
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(void* start, nuint length, int advice);
}
