namespace ViRealtime.Tests.Changes;

/// <summary>The rules for updates and overlays, written as plainly as they can be. Values are keyed by row and field.</summary>
internal sealed class PlainLayers(Dictionary<(int Row, string Field), double> loaded, string lowerBound, string upperBound)
{
    private Dictionary<(int Row, string Field), double> _plain = new(loaded);
    private List<PlainOverlay> _overlays = [];

    public long Sequence { get; private set; }

    public DateTimeOffset Now { get; private set; } = new(2026, 5, 10, 7, 0, 0, TimeSpan.Zero);

    public IEnumerable<(string Name, bool IsActive)> Overlays => _overlays.Select(overlay => (overlay.Name, IsActive(overlay)));

    public int PlainChanges => _plain.Count(entry => entry.Value != loaded[entry.Key]);

    public Dictionary<(int Row, string Field), double> InForce => Under(_plain, _overlays.Where(IsActive));

    public void Advance(TimeSpan time)
    {
        (string, bool)[] before = [.. Overlays];
        Now += time;
        _overlays.RemoveAll(overlay => overlay.Until <= Now);
        if (!before.SequenceEqual(Overlays))
            Sequence++;
    }

    public bool TrySet(Dictionary<(int Row, string Field), double> values)
    {
        var plain = new Dictionary<(int, string), double>(_plain);
        foreach (((int, string) key, double value) in values)
            plain[key] = value;
        return TryAccept(plain, _overlays);
    }

    public bool TryLay(PlainOverlay overlay)
    {
        List<PlainOverlay> overlays = _overlays.FindAll(other => other.Name != overlay.Name);
        if (overlay.Values.Count > 0)
            overlays.Add(overlay);
        return TryAccept(_plain, overlays);
    }

    private static Dictionary<(int Row, string Field), double> Under(
        Dictionary<(int Row, string Field), double> plain, IEnumerable<PlainOverlay> active)
    {
        var values = new Dictionary<(int Row, string Field), double>(plain);
        foreach (var rivals in active.SelectMany(overlay => overlay.Values).GroupBy(entry => entry.Key, entry => entry.Value))
        {
            values[rivals.Key] = rivals.Key.Field switch
            {
                "capacity" => rivals.Min(),
                "closed" or "freeFlowTime" => rivals.Max(),
                _ => rivals.Last(),
            };
        }

        return values;
    }

    private bool IsActive(PlainOverlay overlay) => overlay.From <= Now;

    // Any overlay can be removed at any time, so every set of them that share a moment must leave the bounds in order.
    private bool TryAccept(Dictionary<(int Row, string Field), double> plain, List<PlainOverlay> overlays)
    {
        for (int set = 0; set < 1 << overlays.Count; set++)
        {
            PlainOverlay[] some = [.. overlays.Where((_, i) => ((set >> i) & 1) == 1)];
            if (some.Any(one => some.Any(other => one.Until <= other.From)))
                continue;
            Dictionary<(int Row, string Field), double> values = Under(plain, some);
            if (values.Any(entry => entry.Key.Field == lowerBound && entry.Value > values[(entry.Key.Row, upperBound)]))
                return false;
        }

        _plain = plain;
        _overlays = overlays;
        Sequence++;
        return true;
    }
}

internal sealed record PlainOverlay(
    string Name, DateTimeOffset From, DateTimeOffset Until, Dictionary<(int Row, string Field), double> Values);
