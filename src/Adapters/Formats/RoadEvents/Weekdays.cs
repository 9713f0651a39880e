using ViRealtime.Adapters.Formats.Xml;

namespace ViRealtime.Adapters.Formats.RoadEvents;

/// <summary>The days of the week, as feeds name them.</summary>
internal static class Weekdays
{
    public const int Count = 7;

    private static readonly string[] FromSunday = ["sunday", "monday", "tuesday", "wednesday", "thursday", "friday", "saturday"];

    /// <exception cref="InputException">The name is no day's.</exception>
    public static DayOfWeek Read(string name, Element owner)
    {
        int day = FromSunday.IndexOf(name.ToLowerInvariant());
        if (day < 0)
            throw owner.Fault($"{InputException.Quote(name)} is not a day of the week");
        return (DayOfWeek)day;
    }

    /// <summary>Reads a day's number in ISO 8601, from 1 for Monday to 7 for Sunday.</summary>
    public static DayOfWeek ReadNumber(Element day) => (DayOfWeek)(day.ToWhole(1, Count) % Count);
}
