using System.Globalization;

namespace ViRealtime.Adapters.Formats.Text;

/// <summary>Reads and writes moments as RFC 3339 has them.</summary>
internal static class Times
{
    public const string Example = "2026-05-10T07:00:00Z";

    private const int DateLength = 10;

    /// <summary>Reads a time, which is in UTC unless it says otherwise.</summary>
    public static bool TryRead(string text, out DateTimeOffset time)
    {
        bool isTime = DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out time);
        bool startsWithYear = text is [_, _, _, _, '-', ..];
        return isTime && startsWithYear;
    }

    /// <summary>Reads a time that says its offset from UTC. One that does not could be anyone's local time.</summary>
    public static bool TryReadWithOffset(string text, out DateTimeOffset time) =>
        TryRead(text, out time) && text.Length > DateLength && text.AsSpan(DateLength).ContainsAny("Zz+-");

    /// <summary>A time in UTC, with as many decimals as it needs.</summary>
    public static string Write(DateTimeOffset time) =>
        time.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss.FFFFFFF'Z'", CultureInfo.InvariantCulture);

    public static string? Write(DateTimeOffset? time) => time is { } known ? Write(known) : null;
}
