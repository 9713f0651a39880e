namespace ViRealtime.Hosting;

/// <summary>A followed file, or a polled URL.</summary>
public sealed class FeedSettings
{
    /// <summary>A file of JSON lines, or of CSV if its name ends in <c>.csv</c>.</summary>
    public string? File { get; set; }

    /// <summary>An HTTP or HTTPS URL whose body holds updates.</summary>
    public string? Url { get; set; }

    /// <summary>
    /// What the file or URL holds: <c>updates</c>, <c>measurements</c>, or <c>road-events</c>, for which <c>wzdx</c> also stands.
    /// </summary>
    public string Format { get; set; } = "updates";

    /// <summary>The time between requests for the URL, or between looks at a file that is read whole.</summary>
    public double IntervalSeconds { get; set; } = 10;

    /// <summary>How long it may bring nothing new before it counts as silent; by default any time.</summary>
    public double? MaxSilenceSeconds { get; set; }

    /// <summary>What logs and routes call it, in place of its path or URL. Give one if the URL's path holds a key.</summary>
    public string? Name { get; set; }

    /// <summary>The time zone of local times that name none, such as <c>Europe/Amsterdam</c>.</summary>
    public string? TimeZone { get; set; }

    /// <summary>For measurements in DATEX II, the file or URL of their site table.</summary>
    public string? Sites { get; set; }

    /// <summary>How long a measurement counts after it was taken; by default 900.</summary>
    public double? MaxAgeSeconds { get; set; }

    /// <summary>Headers for the requests.</summary>
    public Dictionary<string, string> Headers { get; } = [];
}
