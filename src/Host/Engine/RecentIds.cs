using ViRealtime.Adapters.Storage;

namespace ViRealtime.Hosting.Engine;

/// <summary>The sequences of the newest updates that had an id.</summary>
internal sealed class RecentIds(int capacity)
{
    private readonly Dictionary<string, long> _sequences = [];
    private readonly Queue<StoredId> _order = new();

    public IEnumerable<StoredId> OldestFirst => _order;

    public bool TryFind(string id, out long sequence) => _sequences.TryGetValue(id, out sequence);

    public void Add(StoredId entry)
    {
        if (_order.Count == capacity && _order.Dequeue() is var oldest && _sequences[oldest.Id] == oldest.Sequence)
            _sequences.Remove(oldest.Id);
        _order.Enqueue(entry);
        _sequences[entry.Id] = entry.Sequence;
    }
}
