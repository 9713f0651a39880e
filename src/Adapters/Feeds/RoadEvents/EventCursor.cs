using System.Security.Cryptography;
using System.Text;
using ViRealtime.Adapters.Models;

namespace ViRealtime.Adapters.Feeds.RoadEvents;

/// <summary>What a feed of road events has posted. It is stored as these texts, with spaces between them.</summary>
/// <param name="Prefix">What the names of its overlays start with. It stays the same if the feed's own name changes.</param>
/// <param name="Posted">
/// A digest of each overlay that it wants. One that is listed is not posted again, so an overlay that an operator has removed
/// stays away until its event changes.
/// </param>
internal sealed record EventCursor(string Prefix, HashSet<string> Posted)
{
    public const string OfWorkZones = "wzdx-";

    private const string OfRoadEvents = "event-";
    private const int RandomDigits = 6;
    private const int DigestDigits = 12;

    /// <summary>Reads a cursor. A feed with none, or with one of release 0.1.0, gets a new prefix.</summary>
    public static EventCursor Read(string? text, bool isOfWorkZones)
    {
        if (IsCursor(text) && text!.Split(' ') is [var prefix, .. var posted])
            return new EventCursor(prefix, [.. posted]);
        string digits = RandomNumberGenerator.GetHexString(RandomDigits, lowercase: true);
        return new EventCursor($"{(isOfWorkZones ? OfWorkZones : OfRoadEvents)}{digits}-", []);
    }

    public static string DigestOf(string update) => Digest.Of(Encoding.UTF8.GetBytes(update))[..DigestDigits];

    /// <summary>The updates that undo all that a feed has put in force, but for the overlays that are to stay.</summary>
    public static string[] Undo(FeedContext context, Func<string, bool> stays)
    {
        if (!IsCursor(context.Cursor))
            return FirstReleaseCursor.Undo(context.Cursor ?? "", context.Model);
        string prefix = context.Cursor!.Split(' ')[0];
        ChangeFormat format = context.Model.Changes;
        return
        [
            .. context.Overlays
                .Where(overlay => overlay.Name.StartsWith(prefix, StringComparison.Ordinal) && !stays(overlay.Name))
                .Select(overlay => format.Write(format.CreateRemoval(overlay.Name))),
        ];
    }

    public string ToText() => string.Join(' ', [Prefix, .. Posted.Order(StringComparer.Ordinal)]);

    private static bool IsCursor(string? text) => text is not null
        && (text.StartsWith(OfWorkZones, StringComparison.Ordinal) || text.StartsWith(OfRoadEvents, StringComparison.Ordinal));
}
