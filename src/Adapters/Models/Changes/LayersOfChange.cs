using System.Text.Json;
using ViRealtime.Adapters.Formats.Json;

namespace ViRealtime.Adapters.Models;

/// <inheritdoc/>
internal sealed class Layers<TChange>(ChangeFormat<TChange> format) : Layers
{
    private readonly Dictionary<string, Overlay<TChange>> _overlays = [];

    /// <summary>The overlays that set anything in each row, oldest first.</summary>
    private readonly Dictionary<Row, List<Overlay<TChange>>> _overlaysOnRow = [];

    /// <summary>Each overlay's next start or end, soonest first.</summary>
    private readonly SortedDictionary<(DateTimeOffset Time, long Order), Overlay<TChange>> _schedule = [];

    /// <summary>The plain values that differ from those loaded.</summary>
    private Dictionary<Slot, TChange> _plain = [];

    /// <summary>What is set aside for a conflict, and not because its row is gone, by the slot that it would set.</summary>
    private Dictionary<Slot, SetAsideChange> _setAsideBySlot = [];
    private IReadOnlyList<SetAsideChange> _setAside = [];
    private long _lastOrder;

    public override DateTimeOffset? NextTransition => _schedule.Count > 0 ? _schedule.Keys.First().Time : null;

    public override IEnumerable<OverlayTerms> Overlays => _overlays.Values.Select(overlay => overlay.Terms);

    public override int OverlayCount => _overlays.Count;

    public override IEnumerable<SetAsideChange> AllSetAside =>
        SetAside.Concat(_overlays.Values.SelectMany(overlay => overlay.SetAside));

    /// <summary>How many values the overlays set, all told.</summary>
    public long OverlaidValues { get; private set; }

    /// <summary>The plain changes that no longer fit the model. A later change to the same value drops one.</summary>
    public IReadOnlyList<SetAsideChange> SetAside => _setAside;

    public IReadOnlyDictionary<Slot, TChange> Plain => _plain;

    public IEnumerable<Overlay<TChange>> OldestFirst => _overlays.Values.OrderBy(overlay => overlay.Order);

    public override bool HasOverlay(string name) => _overlays.ContainsKey(name);

    public Overlay<TChange>? FindOverlay(string name) => _overlays.GetValueOrDefault(name);

    public IReadOnlyList<Overlay<TChange>> OverlaysOn(Row row) =>
        _overlaysOnRow.TryGetValue(row, out List<Overlay<TChange>>? overlays) ? overlays : Array.Empty<Overlay<TChange>>();

    /// <summary>What lies beneath all overlays in a change's slot: its plain value, or else the loaded one.</summary>
    public TChange Beneath(TChange change) =>
        _plain.TryGetValue(format.SlotOf(change), out TChange? plain) ? plain : format.AsLoaded(change);

    public void PutAside(IReadOnlyList<SetAsideChange> changes)
    {
        _setAside = changes;
        _setAsideBySlot = [];
        foreach (SetAsideChange change in changes)
        {
            List<TChange> read = [];
            format.TryReadStored(JsonElement.Parse(change.Json, JsonObject.Lenient), read);
            if (read is [var only])
                _setAsideBySlot[format.SlotOf(only)] = change;
        }
    }

    public override Update Apply(Update update) => Apply((Update<TChange>)update, setAside: []);

    /// <summary>Takes an update whose overlay, if it has one, may also have changes that do not fit.</summary>
    public Update Apply(Update<TChange> update, IReadOnlyList<SetAsideChange> setAside)
    {
        if (update.DiscardsSetAside)
            PutAside([]);
        if (update.Overlay is null)
            SetPlain(update.Changes);

        // This is the usual case, and it costs no copy.
        bool isUncovered = update.Overlay is null && _overlays.Count == 0;
        if (isUncovered)
            return update;

        List<TChange> touched = [.. update.Changes];
        AdvanceTo(update.Time, touched);
        if (update.Overlay is { } terms)
        {
            if (FindOverlay(terms.Name) is { } replaced)
                Remove(replaced, touched);
            bool hasContent = update.Changes.Length > 0 || setAside.Count > 0;
            if (hasContent && !terms.HasEndedBy(update.Time))
                Lay(new(terms, update.Changes, format) { IsActive = terms.HasStartedBy(update.Time), SetAside = setAside });
        }

        return new Update<TChange>([.. touched.Select(InForce)]);
    }

    /// <summary>Adds an overlay as the newest. No other may have its name.</summary>
    public void Lay(Overlay<TChange> overlay)
    {
        _lastOrder++;
        Add(overlay with { Order = _lastOrder });
    }

    public override Update TotalEffect()
    {
        IEnumerable<Overlay<TChange>> active = OldestFirst.Where(overlay => overlay.IsActive);
        IEnumerable<TChange> overlaid = active.SelectMany(overlay => overlay.Values.Values);
        return new Update<TChange>([.. _plain.Values.Concat(overlaid).Select(InForce)]);
    }

    public override Layers<TChange> Copy()
    {
        var copy = new Layers<TChange>(format)
        {
            _plain = new(_plain),
            _setAside = _setAside,
            _setAsideBySlot = new(_setAsideBySlot),
        };
        foreach (Overlay<TChange> overlay in OldestFirst)
            copy.Lay(overlay);
        return copy;
    }

    public override ReadOnlyMemory<byte> Write(Wording wording, params Fact[] heading) =>
        StateJson.Write(this, format, wording, heading);

    // A value that is set back to the loaded one is no change any more, and so follows the next edit of the model.
    private void SetPlain(TChange[] changes)
    {
        foreach (TChange change in changes)
        {
            Slot slot = format.SlotOf(change);
            if (_setAsideBySlot.Remove(slot, out SetAsideChange? superseded))
                _setAside = [.. _setAside.Except([superseded])];
            if (format.IsAsLoaded(change))
                _plain.Remove(slot);
            else
                _plain[slot] = change;
        }
    }

    /// <summary>The value in force in a change's slot.</summary>
    private TChange InForce(TChange change)
    {
        Slot slot = format.SlotOf(change);
        TChange inForce = Beneath(change);
        bool isOverlaid = false;
        IReadOnlyList<Overlay<TChange>> overlays = OverlaysOn(slot.Row);
        for (int i = 0; i < overlays.Count; i++)
        {
            if (!overlays[i].IsActive || !overlays[i].Values.TryGetValue(slot, out TChange? newer))
                continue;
            inForce = isOverlaid ? format.Prevailing(inForce, newer) : newer;
            isOverlaid = true;
        }

        return inForce;
    }

    /// <summary>Starts and ends the overlays that are due, and adds their changes to those touched.</summary>
    private void AdvanceTo(DateTimeOffset time, List<TChange> touched)
    {
        while (NextTransition <= time)
        {
            Overlay<TChange> due = _schedule.Values.First();
            Remove(due, touched);
            if (due.Terms.HasEndedBy(time))
                continue;
            Add(due with { IsActive = true });
            touched.AddRange(due.Values.Values);
        }
    }

    private void Add(Overlay<TChange> overlay)
    {
        _overlays.Add(overlay.Terms.Name, overlay);
        OverlaidValues += overlay.Values.Count;
        if (overlay.NextTransition is { } time)
            _schedule.Add((time, overlay.Order), overlay);
        foreach (IGrouping<Row, TChange> row in overlay.Rows)
        {
            _overlaysOnRow.TryAdd(row.Key, []);
            List<Overlay<TChange>> overlays = _overlaysOnRow[row.Key];
            overlays.Insert(overlays.FindLastIndex(other => other.Order < overlay.Order) + 1, overlay);
        }
    }

    private void Remove(Overlay<TChange> overlay, List<TChange> touched)
    {
        _overlays.Remove(overlay.Terms.Name);
        OverlaidValues -= overlay.Values.Count;
        if (overlay.NextTransition is { } time)
            _schedule.Remove((time, overlay.Order));
        if (overlay.IsActive)
            touched.AddRange(overlay.Values.Values);
        foreach (IGrouping<Row, TChange> row in overlay.Rows)
        {
            List<Overlay<TChange>> overlays = _overlaysOnRow[row.Key];
            overlays.RemoveAll(other => other.Order == overlay.Order);
            if (overlays.Count == 0)
                _overlaysOnRow.Remove(row.Key);
        }
    }
}
