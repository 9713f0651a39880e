using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Formats.Xml;

namespace ViRealtime.Adapters.Formats.RoadEvents;

/// <summary>What the reader of a format makes of one document. A record that is wrong spoils no other.</summary>
/// <param name="zone">The time zone that the user has named for local times, if any.</param>
internal sealed class EventList(TimeZoneInfo? zone)
{
    public TimeZoneInfo? Zone => zone;

    public List<RoadEvent> Events { get; } = [];

    /// <summary>The records that could not be read.</summary>
    public List<(string Id, string Fault)> Faults { get; } = [];

    /// <summary>The names of fields that are neither used nor known to be harmless.</summary>
    public SortedSet<string> UnreadFields { get; } = new(StringComparer.Ordinal);

    /// <summary>What the user should know of the document as a whole.</summary>
    public List<string> Warnings { get; } = [];

    /// <summary>Adds the events of one record, or else its fault.</summary>
    /// <param name="id">Its id; null if it has none, and is to be known by its position.</param>
    /// <param name="read">Reads it, given the id.</param>
    public void Add(string? id, Func<string, RoadEvent[]> read)
    {
        id ??= $"#{Events.Count + Faults.Count + 1}";
        try
        {
            Events.AddRange(read(id));
        }
        catch (InputException e)
        {
            Faults.Add((id, e.Message));
        }
    }

    /// <summary>Notes the fields of a record that hold something and are not in a list.</summary>
    public void NoteUnread(Element record, NameList known) => UnreadFields.UnionWith(record.Items
        .Where(field => (field.Text is not "" || field.Children is not []) && !known.Contains(field.Name))
        .Select(field => field.Name));
}
