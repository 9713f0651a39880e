namespace ViRealtime.Adapters.Models;

/// <summary>A named set of changes that lies over the plain updates while it is active. It never changes.</summary>
internal sealed record Overlay<TChange>
{
    public Overlay(OverlayTerms terms, TChange[] changes, ChangeFormat<TChange> format)
    {
        var values = new Dictionary<Slot, TChange>(changes.Length);
        foreach (TChange change in changes)
            values[format.SlotOf(change)] = change;
        Terms = terms;
        Values = values;
        Rows = values.ToLookup(entry => entry.Key.Row, entry => entry.Value);
    }

    public OverlayTerms Terms { get; }

    public IReadOnlyDictionary<Slot, TChange> Values { get; }

    /// <summary>The same changes, by the rows that they are for.</summary>
    public ILookup<Row, TChange> Rows { get; }

    public bool IsActive { get; init; }

    /// <summary>Its place in the order of posting. The newest has the greatest.</summary>
    public long Order { get; init; }

    /// <summary>Its changes that no longer fit the model. They end with it.</summary>
    public IReadOnlyList<SetAsideChange> SetAside { get; init; } = [];

    /// <summary>When it next starts or ends; null for never.</summary>
    public DateTimeOffset? NextTransition => IsActive ? Terms.Until : Terms.From;

    /// <summary>Whether it may ever be active together with an overlay that is posted now.</summary>
    public bool MayOverlap(OverlayTerms other)
    {
        bool endsBefore = Terms.Until <= other.From;
        bool startsAfter = !IsActive && other.Until <= Terms.From;
        return !endsBefore && !startsAfter;
    }
}
