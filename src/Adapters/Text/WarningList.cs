namespace ViRealtime.Adapters.Text;

/// <summary>Gathers a reader's assumptions and warnings. Of each kind of warning it keeps the first few and counts the rest.</summary>
internal sealed class WarningList
{
    private const int KeptOfKind = 5;

    private readonly OrderedDictionary<string, (List<string> Kept, int Count)> _kinds = [];
    private readonly OrderedDictionary<string, int> _assumed = [];

    /// <summary>Each assumption once, with how often it was made.</summary>
    public string[] Assumptions => [.. _assumed.Select(entry => entry.Value > 1 ? $"{entry.Key} ({entry.Value} times)" : entry.Key)];

    public void Assume(string assumption) => _assumed[assumption] = _assumed.GetValueOrDefault(assumption) + 1;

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
