using System.Text;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Feeds;
using ViRealtime.Adapters.Feeds.Measurements;
using ViRealtime.Adapters.Feeds.Mqtt;
using ViRealtime.Adapters.Feeds.RoadEvents;
using ViRealtime.Adapters.Formats.RoadEvents;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Models;
using ViRealtime.Adapters.Mqtt;

namespace ViRealtime.Hosting;

/// <summary>Checks the settings of feeds, and creates them.</summary>
/// <param name="root">The folder that paths in the settings are relative to.</param>
internal sealed class FeedFactory(string root)
{
    private const double ShortestSeconds = 0.01;
    private const double LongestIntervalSeconds = 86_400;
    private const double LongestSilenceSeconds = 1e9;

    /// <summary>How many hex digits tell apart sources of one name. So few give away nothing of a key in a query.</summary>
    private const int DigitsToTellApart = 4;

    /// <param name="feeds">The settings of all of a model's feeds.</param>
    /// <param name="model">The model.</param>
    /// <param name="place">Where the model is in the configuration, for complaints.</param>
    /// <exception cref="InputException">A setting is wrong.</exception>
    public FeedEntry[] Create(IReadOnlyList<FeedSettings> feeds, Model model, string place)
    {
        T InPlace<T>(int index, Func<T> create) => InputException.At($"{place}:Feeds:{index}", create);

        // Two feeds may differ only in what their names leave out, such as a query.
        string[] names = [.. feeds.Select((feed, i) => InPlace(i, () => NameOf(feed)))];
        string DistinctName(int i) => names.Count(name => name == names[i]) == 1 || feeds[i].Name is not null
            ? names[i]
            : $"{names[i]}#{Digest.Of(Encoding.UTF8.GetBytes(feeds[i].Url ?? PathOf(feeds[i])))[..DigitsToTellApart]}";
        return [.. feeds.Select((feed, i) => InPlace(i, () => Create(feed, DistinctName(i), model)))];
    }

    /// <exception cref="InputException">A setting is wrong.</exception>
    public FeedEntry Create(MqttSettings mqtt, Model model) => new(model.Name, new MqttFeed(mqtt, model.Name, root))
    {
        LongestSilence = SilenceOf(mqtt.MaxSilenceSeconds),
        Settings = (
            mqtt.Url, mqtt.Username, mqtt.Password, mqtt.ClientId, mqtt.CaFile, mqtt.CertificateFile, mqtt.KeyFile,
            mqtt.MaxSilenceSeconds),
    };

    private static Uri UrlOf(FeedSettings feed) => Sources.ToUrl(feed.Url, nameof(feed.Url));

    private static TimeSpan? SilenceOf(double? seconds) => seconds switch
    {
        null => null,
        >= ShortestSeconds and <= LongestSilenceSeconds => TimeSpan.FromSeconds(seconds.Value),
        _ => throw new InputException("MaxSilenceSeconds must be from 0.01 to 1e9"),
    };

    private static string FormatOf(FeedSettings feed) =>
        Array.Find(FeedFormats.All, format => Names.Key(format) == Names.Key(feed.Format))
        ?? throw new InputException($"Format must be one of {string.Join(", ", FeedFormats.All)}");

    private static TimeZoneInfo? ZoneOf(FeedSettings feed) =>
        feed.TimeZone is { } name ? InputException.At(nameof(feed.TimeZone), () => LocalClock.FindZone(name)) : null;

    private string PathOf(FeedSettings feed) => Path.GetFullPath(Path.Combine(root, feed.File!));

    // The headers may hold a key, so they go only to the server that they were given for.
    private IPolledSource? SitesOf(FeedSettings feed)
    {
        if (feed.Sites is not { } sites)
            return null;
        if (!Sources.IsUrl(sites))
            return new PolledFile(Path.GetFullPath(Path.Combine(root, sites)), Path.GetFileName(sites));
        Uri url = Sources.ToUrl(sites, nameof(feed.Sites));
        bool isSameServer =
            feed.Url is null || UrlOf(feed).GetLeftPart(UriPartial.Authority) == url.GetLeftPart(UriPartial.Authority);
        string name = feed.Name is null ? PolledUrl.NameOf(url) : $"the sites of {feed.Name}";
        return new PolledUrl(url, name, isSameServer ? feed.Headers : []);
    }

    private string NameOf(FeedSettings feed)
    {
        if ((feed.File is null) == (feed.Url is null))
            throw new InputException("give either File or Url");
        if (feed.Name is { Length: > 0 } given)
            return given;
        if (feed.Url is not null)
            return PolledUrl.NameOf(UrlOf(feed));
        return FormatOf(feed) == FeedFormats.Updates ? PathOf(feed) : Path.GetFileName(PathOf(feed));
    }

    private FeedEntry Create(FeedSettings settings, string name, Model model)
    {
        if (settings.IntervalSeconds is not (>= ShortestSeconds and <= LongestIntervalSeconds))
            throw new InputException("IntervalSeconds must be from 0.01 to 86400");
        var interval = TimeSpan.FromSeconds(settings.IntervalSeconds);
        IPolledSource? url = settings.Url is null ? null : new PolledUrl(UrlOf(settings), name, settings.Headers);

        IPolledSource source = url ?? new PolledFile(PathOf(settings), name);
        TimeZoneInfo? zone = ZoneOf(settings);
        string format = FormatOf(settings);
        if (format != FeedFormats.Measurements && (settings.Sites is not null || settings.MaxAgeSeconds is not null))
            throw new InputException("Sites and MaxAgeSeconds are only for measurements");
        IFeed feed = format switch
        {
            FeedFormats.Updates when zone is not null => throw new InputException("TimeZone is not for updates"),
            FeedFormats.Updates => url is null ? new FileFeed(PathOf(settings), name) : new PollFeed(url, interval),
            FeedFormats.RoadEvents => new EventFeed(new EventPlan(model, zone), source, interval, isOfWorkZones: false),
            FeedFormats.Wzdx => new EventFeed(new EventPlan(model, zone), source, interval, isOfWorkZones: true),
            FeedFormats.Measurements => new MeasurementFeed(
                new MeasurementPlan(model, zone, settings.MaxAgeSeconds), source, SitesOf(settings), interval),
            var other => throw new InvalidOperationException($"No feed is made for the format {other}."),
        };
        string headers = string.Join('\n', settings.Headers);
        return new FeedEntry(model.Name, feed)
        {
            Interval = interval,
            LongestSilence = SilenceOf(settings.MaxSilenceSeconds),
            Settings = (
                feed.Name, settings.File, settings.Url, interval, settings.MaxSilenceSeconds, headers, settings.TimeZone,
                settings.Sites, settings.MaxAgeSeconds),
        };
    }
}
