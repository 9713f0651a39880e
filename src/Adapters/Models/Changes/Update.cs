using ViRealtime.Adapters.Formats.Text;

namespace ViRealtime.Adapters.Models;

/// <summary>Checked changes to one model, which apply together.</summary>
internal abstract class Update
{
    /// <summary>The sender's name for the update, if it gave one.</summary>
    public string? Id { get; init; }

    /// <summary>The overlay that its changes make; null for a plain update. With no changes, it removes the overlay.</summary>
    public OverlayTerms? Overlay { get; set; }

    /// <summary>Whether it drops the plain changes that an edit of the model has set aside.</summary>
    public bool DiscardsSetAside { get; set; }

    /// <summary>When it was accepted. The overlays that are due by then start and end before it applies.</summary>
    public DateTimeOffset Time { get; set; }

    /// <summary>What its <c>time</c> or <c>timestamp</c> field says. Only a replay goes by that.</summary>
    public string? StatedTime { get; set; }

    /// <summary>The stopwatch's timestamp when reading it began.</summary>
    public long ReceivedAt { get; set; }

    /// <summary>The fields that were not read, and are not known to be harmless.</summary>
    public string[] UnreadFields { get; set; } = [];

    /// <summary>How many values it sets.</summary>
    public abstract int Size { get; }

    /// <summary>What to tell the user if it has been accepted as an overlay that was already over; null if not.</summary>
    public string? DescribeLateness() => Size > 0 && Overlay is { } terms && terms.HasEndedBy(Time)
        ? $"the overlay {InputException.Quote(terms.Name)} ended at {Times.Write(terms.Until)}, before it came, and has no effect"
        : null;

    /// <summary>What to tell the user of one of the <see cref="UnreadFields"/>.</summary>
    public static string DescribeUnread(string field) =>
        $"the field {InputException.Quote(field)} of an update is not used, and may bear on the result";
}

/// <inheritdoc/>
/// <param name="changes">One change for each value that is set.</param>
/// <param name="entries">For each change, its entry's position in the update's list, if it came from one.</param>
internal sealed class Update<TChange>(TChange[] changes, int[]? entries = null) : Update
{
    public TChange[] Changes => changes;

    public override int Size => changes.Length;

    /// <exception cref="InputException">The data refuses it, and has not changed.</exception>
    public void ApplyOrRefuse(IUpdatable<TChange> data)
    {
        if (!data.TryUpdate(changes, out Refusal refusal))
            throw Fault(refusal);
    }

    public InputException Fault(Refusal refusal) =>
        new(entries is null ? refusal.Reason : $"set[{entries[refusal.Index]}]: {refusal.Reason}");
}
