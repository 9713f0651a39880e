namespace ViRealtime.Hosting.Engine;

/// <summary>The sequences of the newest updates that had an id.</summary>
internal sealed class RecentIds(int capacity)
{
    private readonly Dictionary<string, long> _sequences = [];
    private readonly Queue<(string Id, long Sequence)> _order = new();

    public bool TryFind(string id, out long sequence) => _sequences.TryGetValue(id, out sequence);

    public void Add(string id, long sequence)
    {
        if (_order.Count == capacity && _order.Dequeue() is var oldest && _sequences[oldest.Id] == oldest.Sequence)
            _sequences.Remove(oldest.Id);
        _order.Enqueue((id, sequence));
        _sequences[id] = sequence;
    }
}
