using System.Diagnostics;
using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Adapters.Formats.Text;

namespace ViRealtime.Adapters.Models;

/// <summary>Translates between one model's updates and their JSON, in the user's own ids. Any thread may use it.</summary>
internal abstract class ChangeFormat
{
    public const int MostChanges = 100_000;

    /// <summary>One entry can set many values, as a limit's weights do. This bounds them over a whole update.</summary>
    public const int MostValues = 4_000_000;

    public const int LongestId = 256;

    private static readonly NameList HarmlessFields =
        new(NameList.Remarks, "timestamp, ts, date, datetime, at, *_at, *_id, sequence, seq, sender, user, reason, name");

    /// <summary>The fields by which a change names its row.</summary>
    public abstract IReadOnlyList<string> RowNames { get; }

    /// <summary>The names that a row of CSV may give a change: those that find its row, and those of its values.</summary>
    public IEnumerable<string> Headings => [.. RowNames, .. ValueNames, ResetRequest.Name];

    /// <summary>The fields that hold one value each.</summary>
    protected abstract IEnumerable<string> ValueNames { get; }

    /// <summary>Reads an update, and checks all that does not depend on other updates.</summary>
    /// <exception cref="InputException">The update is wrong.</exception>
    public Update Read(string json)
    {
        long start = Stopwatch.GetTimestamp();
        Update update = JsonObject.Parse(json.AsMemory(), "the update", root =>
        {
            string? id = root.OptionalId("id");
            if (id?.Length > LongestId)
                throw root.Fault("id", $"an id may have at most {LongestId} characters");
            Update read = Read(id is "" ? null : id, root.Objects("set", MostChanges));
            read.Overlay = OverlayTerms.Read(root);
            read.StatedTime = (root.Optional(StateJson.Time) ?? root.Optional("timestamp"))?.ToString();
            read.UnreadFields = Array.FindAll(root.Unread, static field => !HarmlessFields.Contains(field));
            return read;
        });
        update.ReceivedAt = start;
        return update;
    }

    /// <summary>An update in the JSON that <see cref="Read(string)"/> takes.</summary>
    public abstract string Write(Update update);

    /// <summary>The same with only the first few of its changes, to show.</summary>
    public abstract string WriteExcerpt(Update update);

    /// <summary>An accepted update as a record of the log.</summary>
    public abstract string WriteStored(Update update);

    /// <summary>A new update with no changes.</summary>
    public abstract Update CreateEmpty();

    /// <summary>An update that removes an overlay.</summary>
    public Update CreateRemoval(string overlay)
    {
        Update removal = CreateEmpty();
        removal.Overlay = new OverlayTerms(overlay);
        return removal;
    }

    /// <summary>An update that starts and ends the overlays that are due by a time, and does nothing else.</summary>
    public Update CreateTransition(DateTimeOffset time)
    {
        Update transition = CreateEmpty();
        transition.Time = time;
        return transition;
    }

    /// <summary>Whether a field of a stored change is one that names its row.</summary>
    public virtual bool NamesRow(string field) => RowNames.Contains(field, StringComparer.OrdinalIgnoreCase);

    /// <summary>Whether a table's cell under this field may say yes or no in any way, such as by 1 or 0.</summary>
    public virtual bool IsTruth(string field) => false;

    /// <summary>The one name for all fields that set the same slots. For a list, it is the one that sets members.</summary>
    public virtual string SlotNameOf(string field) => field;

    protected abstract Update Read(string? id, IReadOnlyList<JsonObject> entries);
}
