using ViRealtime.Memory;

namespace ViRealtime.Tests.Kernel;

public class MemoryTests
{
    [Fact]
    public void Buffers_are_aligned_zeroed_and_apart()
    {
        using var pool = new BufferPool();
        var random = new Random(1);
        var live = new List<(Buffer<int> Buffer, int Mark)>();
        for (int mark = 1; mark < 3000; mark++)
        {
            Buffer<int> buffer = pool.Rent<int>(random.Next(1 << random.Next(14)));
            Assert.Equal(0, buffer.Address % 64);
            Assert.False(buffer.Span.ContainsAnyExcept(0));
            buffer.Span.Fill(mark);
            live.Add((buffer, mark));
            if (random.Next(2) == 0)
            {
                int victim = random.Next(live.Count);
                pool.Return(live[victim].Buffer);
                live.RemoveAt(victim);
            }
        }

        Assert.All(live, entry => Assert.False(entry.Buffer.Span.ContainsAnyExcept(entry.Mark)));
    }

    [Fact]
    public void A_returned_block_is_used_again_and_disposal_frees_all()
    {
        var pool = new BufferPool();
        pool.Return(pool.Rent<double>(1000));
        long reserved = pool.ReservedBytes;
        pool.Rent<double>(990);
        Assert.Equal(reserved, pool.ReservedBytes);
        pool.Dispose();
        Assert.Equal(0, pool.ReservedBytes);
        Assert.Throws<ObjectDisposedException>(() => pool.Rent<double>(1));
    }

    [Fact]
    public void A_pooled_list_behaves_as_a_list()
    {
        using var pool = new BufferPool();
        var random = new Random(2);
        var pooled = new PooledList<long>(pool);
        var plain = new List<long>();
        for (long i = 0; i < 2000; i++)
        {
            int at = random.Next(plain.Count + 1);
            pooled.Insert(at, i);
            plain.Insert(at, i);
            pooled.AddRange([-i, i]);
            plain.AddRange([-i, i]);
        }

        Assert.Equal(plain, pooled.Span.ToArray());
    }
}
