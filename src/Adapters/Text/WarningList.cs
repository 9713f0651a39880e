namespace ViRealtime.Adapters.Text;

/// <summary>Gathers a reader's warnings. Of each kind it keeps the first few and counts the rest.</summary>
internal sealed class WarningList
{
    private const int KeptOfKind = 5;

    private readonly OrderedDictionary<string, (List<string> Kept, int Count)> _kinds = [];

    public void Add(string kind, string warning)
    {
        (List<string> kept, int count) = _kinds.TryGetValue(kind, out var seen) ? seen : ([], 0);
        if (count < KeptOfKind)
            kept.Add(warning);
        _kinds[kind] = (kept, count + 1);
    }

    public string[] ToArray() =>
    [
        .. _kinds.Values.SelectMany(kind =>
            kind.Count > KeptOfKind ? kind.Kept.Append($"and {kind.Count - KeptOfKind} more like that") : kind.Kept),
    ];
}
