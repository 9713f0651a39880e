namespace ViRealtime.Markets;

/// <summary>The queue of a breadth-first search over zones. A search costs only as much as it visits.</summary>
internal sealed class ZoneSearch(int zones)
{
    private readonly int[] _queue = new int[zones];
    private readonly bool[] _isFound = new bool[zones];
    private int _count;
    private int _visited;

    /// <summary>The zones that have been added, in order.</summary>
    public ReadOnlySpan<int> Found => _queue.AsSpan(0, _count);

    public bool Has(int zone) => _isFound[zone];

    public void Clear()
    {
        foreach (int zone in Found)
            _isFound[zone] = false;
        _count = 0;
        _visited = 0;
    }

    public void StartAt(int zone)
    {
        Clear();
        TryAdd(zone);
    }

    /// <returns>False if it had been added before.</returns>
    public bool TryAdd(int zone)
    {
        if (_isFound[zone])
            return false;
        _isFound[zone] = true;
        _queue[_count] = zone;
        _count++;
        return true;
    }

    /// <summary>Takes the first zone that has been added and not yet taken.</summary>
    public bool TryNext(out int zone)
    {
        bool hasNext = _visited < _count;
        zone = hasNext ? _queue[_visited] : 0;
        if (hasNext)
            _visited++;
        return hasNext;
    }
}
