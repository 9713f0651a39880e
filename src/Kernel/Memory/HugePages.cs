using System.Runtime.InteropServices;

namespace ViRealtime.Memory;

/// <summary>Asks Linux to back memory with 2 MiB pages, which saves most page faults and misses in the address cache.</summary>
internal static unsafe partial class HugePages
{
    public const int Size = 2 << 20;

    // MADV_HUGEPAGE, and MADV_POPULATE_WRITE of Linux 5.14.
    private const int UseHugePages = 14;
    private const int MapForWriting = 23;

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

    /// <summary>
    /// As <see cref="Prefer"/>, and maps the ordinary pages at both ends in one go, which costs less than a fault for each.
    /// </summary>
    public static void Prepare<T>(Span<T> memory)
        where T : unmanaged
    {
        fixed (T* pinned = memory)
        {
            nuint start = (nuint)pinned;
            nuint end = start + ((nuint)memory.Length * (nuint)sizeof(T));
            nuint hugeStart = Math.Min(RoundUp(start, Size), end);
            nuint hugeEnd = Math.Max(RoundDown(end, Size), hugeStart);
            nuint pageSize = (nuint)Environment.SystemPageSize;
            AdvisePagesWithin(start, hugeStart, pageSize, MapForWriting);
            AdvisePagesWithin(hugeStart, hugeEnd, Size, UseHugePages);
            AdvisePagesWithin(hugeEnd, end, pageSize, MapForWriting);
        }
    }

    private static nuint RoundDown(nuint address, nuint pageSize) => address / pageSize * pageSize;

    private static nuint RoundUp(nuint address, nuint pageSize) => RoundDown(address + pageSize - 1, pageSize);

    private static void Advise(nuint start, nuint bytes) => AdvisePagesWithin(start, start + bytes, Size, UseHugePages);

    // It is only advice: where the system declines, the memory has ordinary pages.
    private static void AdvisePagesWithin(nuint start, nuint end, nuint pageSize, int advice)
    {
        nuint pagesStart = RoundUp(start, pageSize);
        nuint pagesEnd = RoundDown(end, pageSize);
        if (pagesStart < pagesEnd && OperatingSystem.IsLinux())
            _ = Advise(pagesStart, pagesEnd - pagesStart, advice);
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(nuint start, nuint length, int advice);
}
