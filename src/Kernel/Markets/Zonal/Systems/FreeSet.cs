namespace ViRealtime.Markets;

/// <summary>An ascending list of unknowns that may move, by their kind.</summary>
internal readonly ref struct FreeSet
{
    public FreeSet(MarketLayout layout, ReadOnlySpan<int> ascending)
    {
        ReadOnlySpan<int> rest = ascending;
        Premiums = TakeFrom(layout.FirstPremium, ref rest);
        Limits = TakeFrom(layout.FirstLimit, ref rest);
        Lines = TakeFrom(layout.Units, ref rest);
        Units = rest;
    }

    public ReadOnlySpan<int> Units { get; }

    public ReadOnlySpan<int> Lines { get; }

    public ReadOnlySpan<int> Limits { get; }

    public ReadOnlySpan<int> Premiums { get; }

    // Counts from the back, as nearly all the unknowns are outputs.
    private static ReadOnlySpan<int> TakeFrom(int first, scoped ref ReadOnlySpan<int> rest)
    {
        int count = rest.Length;
        while (count > 0 && rest[count - 1] >= first)
            count--;
        ReadOnlySpan<int> taken = rest[count..];
        rest = rest[..count];
        return taken;
    }
}
