using System.Numerics;
using ViRealtime.Memory;
using ViRealtime.Traffic.Flows;

namespace ViRealtime.Traffic.Shifting;

/// <summary>
/// The forks that are worth balancing, each held once however many origins found it. They are the variables of the inner
/// problem, and are kept from one solve to the next.
/// </summary>
internal sealed class ForkStore
{
    private const int Vacant = -1;
    private const int UsualLength = 24;

    private readonly BufferPool _pool;
    private readonly PooledList<Entry> _entries;
    private readonly PooledList<int> _links;
    private Buffer<int> _table;

    public ForkStore(BufferPool pool, int expected)
    {
        _pool = pool;
        _entries = new PooledList<Entry>(pool);
        _links = new PooledList<int>(pool);
        _entries.Reserve(expected);
        _links.Reserve(UsualLength * expected);
        Reindex((int)BitOperations.RoundUpToPowerOf2((uint)(2 * expected)));
    }

    public int Count => _entries.Count;

    public int Capacity => _table.Length / 2;

    public Fork this[int index]
    {
        get
        {
            ref Entry entry = ref _entries[index];
            return new Fork(_links.Slice(entry.Start, entry.First), _links.Slice(entry.Start + entry.First, entry.Second));
        }
    }

    /// <summary>Whether the fork is to be dropped. Finding it again clears the mark.</summary>
    public ref bool IsIdle(int index) => ref _entries[index].IsIdle;

    public void Add(Fork fork)
    {
        if (!fork.To.IsEmpty && fork.To[0] < fork.From[0])
            fork = fork.Reversed;
        uint hash = Hash(fork.To, Hash(fork.From, 0));
        int slot = (int)hash & (_table.Length - 1);
        for (; _table[slot] is not Vacant and var index; slot = (slot + 1) & (_table.Length - 1))
        {
            if (_entries[index].Hash == hash && this[index].From.SequenceEqual(fork.From) && this[index].To.SequenceEqual(fork.To))
            {
                IsIdle(index) = false;
                return;
            }
        }

        _table[slot] = Count;
        _entries.Add(new Entry { Start = _links.Count, First = fork.From.Length, Second = fork.To.Length, Hash = hash });
        _links.AddRange(fork.From);
        _links.AddRange(fork.To);
        if (Count > Capacity)
            Reindex(2 * _table.Length);
    }

    /// <summary>Drops the idle forks, and renumbers the rest.</summary>
    public void Prune()
    {
        int kept = 0, end = 0;
        foreach (Entry entry in _entries.Span)
        {
            if (entry.IsIdle)
                continue;
            int length = entry.First + entry.Second;
            _links.Slice(entry.Start, length).CopyTo(_links.Slice(end, length));
            _entries[kept++] = entry with { Start = end };
            end += length;
        }

        if (kept == Count)
            return;
        _entries.Truncate(kept);
        _links.Truncate(end);
        Reindex(_table.Length);
    }

    private static uint Hash(ReadOnlySpan<int> links, uint hash)
    {
        foreach (int link in links)
            hash = BitOperations.Crc32C(hash, (uint)link);
        return hash;
    }

    private void Reindex(int slots)
    {
        _pool.Return(_table);
        _table = _pool.RentUninitialized<int>(slots);
        _table.Span.Fill(Vacant);
        for (int index = 0; index < Count; index++)
        {
            int slot = (int)_entries[index].Hash & (slots - 1);
            while (_table[slot] != Vacant)
                slot = (slot + 1) & (slots - 1);
            _table[slot] = index;
        }
    }

    private struct Entry
    {
        public int Start;
        public int First;
        public int Second;
        public bool IsIdle;
        public uint Hash;
    }
}
