using ViRealtime.Memory;

namespace ViRealtime.Tests.Kernel;

public sealed class HugePagesTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(100)]
    [InlineData(HugePages.Size - 1)]
    [InlineData((3 * HugePages.Size) + 1)]
    public void Preparing_memory_changes_none_of_it_and_nothing_beside_it(int length)
    {
        const int Margin = 5001;
        var memory = new byte[length + (2 * Margin)];
        new Random(length).NextBytes(memory);
        byte[] before = [.. memory];
        HugePages.Prepare(memory.AsSpan(Margin, length));
        Assert.True(memory.AsSpan().SequenceEqual(before));
    }
}
