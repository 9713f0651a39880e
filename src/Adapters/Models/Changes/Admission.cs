namespace ViRealtime.Adapters.Models;

/// <summary>
/// Judges each update against all those admitted before it, which the solver may not have seen yet. What it admits, the solver
/// cannot refuse: not now, and not when an overlay starts, ends or is removed.
/// </summary>
internal abstract class Admission
{
    /// <summary>The most overlays on one model, whether active or still to start.</summary>
    public const int MostOverlays = 50_000;

    /// <summary>Takes an update that has its <see cref="Update.Time"/>.</summary>
    /// <exception cref="InputException">The update does not fit, and nothing has changed.</exception>
    public abstract void Admit(Update update);
}

/// <inheritdoc/>
/// <remarks>
/// Each rule that spans values is about two in one row, as that its bounds must not cross, or an offer fall below the last.
/// Whichever overlays are active, those two come from at most two layers. So it is enough to try each overlay over the plain
/// values, alone and with each other on its row.
/// </remarks>
internal sealed class Admission<TChange> : Admission
{
    private readonly ChangeFormat<TChange> _format;
    private readonly IUpdatable<TChange>? _plain;

    /// <param name="format">The model's changes.</param>
    /// <param name="admitted">The changes so far, which it takes over and goes on changing.</param>
    /// <param name="loaded">A copy of the data as loaded, to try changes on; null if no change can conflict with another.</param>
    public Admission(ChangeFormat<TChange> format, Layers<TChange> admitted, IUpdatable<TChange>? loaded)
    {
        _format = format;
        _plain = loaded;
        Admitted = admitted;
        if (loaded is not null)
            new Update<TChange>([.. admitted.Plain.Values]).ApplyOrRefuse(loaded);
    }

    public Layers<TChange> Admitted { get; }

    public override void Admit(Update update)
    {
        var typed = (Update<TChange>)update;
        if (update.Overlay is { } terms)
            CheckRoom(terms, update.Size);
        bool involvesOverlay = update.Overlay is not null || Admitted.OverlayCount > 0;
        if (involvesOverlay && FaultOf(typed) is { } fault)
            throw fault;
        if (update.Overlay is null && _plain is not null)
            typed.ApplyOrRefuse(_plain);
        Admitted.Apply(update);
    }

    /// <summary>Why an update's values conflict with each other or with those admitted; null if they do not.</summary>
    public InputException? FaultOf(Update<TChange> update)
    {
        if (_plain is null)
            return null;
        if (Try(update.Changes) is { } refusal)
            return update.Fault(refusal);

        IEnumerable<int> overlaid = Enumerable.Range(0, update.Size).Where(i => Admitted.OverlaysOn(RowOf(update, i)).Count > 0);
        foreach (IGrouping<Row, int> row in overlaid.GroupBy(i => RowOf(update, i)))
        {
            if (ConflictInRow(row.Key, [.. row.Select(i => update.Changes[i])], update.Overlay) is { } conflict)
                return update.Fault(new Refusal(row.First(), conflict));
        }

        return null;
    }

    private Row RowOf(Update<TChange> update, int index) => _format.SlotOf(update.Changes[index]).Row;

    /// <param name="row">A row that overlays set.</param>
    /// <param name="changes">New changes to it.</param>
    /// <param name="terms">Their overlay, which will be the newest; null if they are plain, and so lie beneath all.</param>
    private string? ConflictInRow(Row row, TChange[] changes, OverlayTerms? terms)
    {
        foreach (Overlay<TChange> other in Admitted.OverlaysOn(row))
        {
            if (terms is not null && (terms.Name == other.Terms.Name || !other.MayOverlap(terms)))
                continue;
            TChange[] together = terms is null ? [.. changes, .. other.Rows[row]] : [.. other.Rows[row], .. changes];
            if (Try(together) is { } refusal)
                return $"with the overlay {InputException.Quote(other.Terms.Name)}, {refusal.Reason}";
        }

        return null;
    }

    /// <summary>Tries changes over the plain values, and leaves those as they were.</summary>
    private Refusal? Try(TChange[] changes)
    {
        if (!_plain!.TryUpdate(changes, out Refusal refusal))
            return refusal;
        new Update<TChange>(Array.ConvertAll(changes, Admitted.Beneath)).ApplyOrRefuse(_plain);
        return null;
    }

    private void CheckRoom(OverlayTerms terms, int values)
    {
        Overlay<TChange>? replaced = Admitted.FindOverlay(terms.Name);
        if (replaced is null && values > 0 && Admitted.OverlayCount >= MostOverlays)
            throw new InputException($"a model may have at most {MostOverlays} overlays");
        if (Admitted.OverlaidValues - (replaced?.Values.Count ?? 0) + values > ChangeFormat.MostValues)
            throw new InputException($"a model's overlays may set at most {ChangeFormat.MostValues} values");
    }
}
