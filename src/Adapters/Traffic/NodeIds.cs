namespace ViRealtime.Adapters.Traffic;

/// <summary>Translates between the ids that users give nodes and the kernel's numbers.</summary>
internal sealed class NodeIds(long[] ids)
{
    private readonly Dictionary<long, int> _indices = ids.Index().ToDictionary(node => node.Item, node => node.Index);

    public int Count => ids.Length;

    public long this[int index] => ids[index];

    /// <summary>The kernel's number for a node, or -1.</summary>
    public int IndexOf(long id) => _indices.GetValueOrDefault(id, -1);
}
