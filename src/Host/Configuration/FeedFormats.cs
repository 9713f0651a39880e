namespace ViRealtime.Hosting;

/// <summary>The values of <see cref="FeedSettings.Format"/>.</summary>
internal static class FeedFormats
{
    public const string Updates = "updates";
    public const string RoadEvents = "road-events";
    public const string Measurements = "measurements";

    /// <summary>The name that road events had when WZDx was their only format.</summary>
    public const string Wzdx = "wzdx";

    public static readonly string[] All = [Updates, RoadEvents, Measurements, Wzdx];
}
