namespace ViRealtime.Adapters.Models;

/// <summary>Checked changes to one model, which apply together.</summary>
internal abstract class Update
{
    /// <summary>The sender's name for the update, if it gave one.</summary>
    public string? Id { get; init; }

    /// <summary>The stopwatch's timestamp when reading it began.</summary>
    public long ReceivedAt { get; set; }

    /// <summary>The fields beside <c>id</c> and <c>set</c> that are not known to be harmless.</summary>
    public string[] UnreadFields { get; set; } = [];

    /// <summary>How many values it sets.</summary>
    public abstract int Size { get; }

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

    public InputException Fault(Refusal refusal) =>
        new(entries is null ? refusal.Reason : $"set[{entries[refusal.Index]}]: {refusal.Reason}");
}
