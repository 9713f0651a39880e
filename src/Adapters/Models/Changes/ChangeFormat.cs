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
        new(NameList.Remarks, "time, timestamp, ts, date, datetime, at, *_at, *_id, sequence, seq, sender, user, reason, name");

    /// <summary>The fields by which a change names its row.</summary>
    public abstract IReadOnlyList<string> RowNames { get; }

    /// <summary>The names that a row of CSV may give a change: those that find its row, and those of its values.</summary>
    public IEnumerable<string> Headings => [.. RowNames, .. ValueNames, ResetRequest.Name];

    /// <summary>The fields that hold one value each.</summary>
    protected abstract IEnumerable<string> ValueNames { get; }

    /// <summary>Reads an update, and checks all that does not depend on other updates.</summary>
    /// <exception cref="InputException">The update is wrong.</exception>
    public Update Read(string json) => Read(json, MostChanges, onObsolete: null);

    /// <summary>Reads an update that was accepted once. An obsolete change is left out, and the caller is told why.</summary>
    /// <exception cref="InputException">The update is wrong in any other way.</exception>
    public Update ReadStored(string json, Action<string> onObsolete) => Read(json, int.MaxValue, onObsolete);

    /// <summary>An update in the JSON that <see cref="Read(string)"/> takes.</summary>
    public abstract string Write(Update update);

    protected abstract Update Read(string? id, IReadOnlyList<JsonObject> entries, Action<string>? onObsolete);

    private Update Read(string json, int mostChanges, Action<string>? onObsolete)
    {
        long start = Stopwatch.GetTimestamp();
        Update update = JsonObject.Parse(json.AsMemory(), "the update", root =>
        {
            string? id = root.OptionalId("id");
            if (id?.Length > LongestId)
                throw root.Fault("id", $"an id may have at most {LongestId} characters");
            Update read = Read(id is "" ? null : id, root.Objects("set", mostChanges), onObsolete);
            read.UnreadFields = Array.FindAll(root.Unread, static field => !HarmlessFields.Contains(field));
            return read;
        });
        update.ReceivedAt = start;
        return update;
    }
}
