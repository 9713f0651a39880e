using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Options;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Feeds;
using ViRealtime.Adapters.Mqtt;
using ViRealtime.Adapters.Nats;
using ViRealtime.Adapters.Text;
using ViRealtime.Adapters.WorkZones;

namespace ViRealtime.Hosting;

/// <summary>A model that the service is to keep solved.</summary>
internal sealed record ModelEntry(Model Model, SolverSettings Settings);

/// <summary>A feed, and the name of its model.</summary>
internal sealed record FeedEntry(string Model, IFeed Feed);

/// <summary>All the models and feeds, from code and from configuration, loaded and checked against each other.</summary>
internal sealed class Roster
{
    /// <exception cref="InputException">A setting or a file is wrong.</exception>
    public Roster(IOptions<ViRealtimeOptions> options, IEnumerable<ModelEntry> models, IEnumerable<FeedEntry> feeds, IHostEnvironment environment)
    {
        string root = Root = environment.ContentRootPath;
        (Models, Feeds) = ([.. models], [.. feeds]);
        foreach ((int i, ModelSettings settings) in options.Value.Models.Index())
        {
            string place = $"ViRealtime:Models:{i}";
            string path = settings.Path ?? throw new InputException($"{place}: Path is missing");
            var model = Model.Load(Path.Combine(root, path), settings.ToModelOptions(root));
            Models.Add(new ModelEntry(model, settings));
            Feeds.AddRange(settings.Feeds.Select((feed, k) => new FeedEntry(model.Name, Create(feed, model, root, $"{place}:Feeds:{k}"))));
        }

        // In a fleet, a model's session must go with it from node to node.
        Nats = options.Value.Nats.Url is null ? null : options.Value.Nats;
        options.Value.Mqtt.ClientId ??= Nats is null ? null : "virealtime-fleet";
        if (options.Value.Mqtt is { Url: not null } mqtt)
            Feeds.AddRange(Models.Select(entry => new FeedEntry(entry.Model.Name, new MqttFeed(mqtt, entry.Model.Name, root))));
        StateFolder = options.Value.State is { Length: > 0 } state ? Path.Combine(root, state) : null;
        Check();
    }

    public List<ModelEntry> Models { get; }

    public List<FeedEntry> Feeds { get; }

    /// <summary>The folder that paths in the settings are relative to.</summary>
    public string Root { get; }

    public string? StateFolder { get; }

    /// <summary>Null unless this is a node of a fleet.</summary>
    public NatsSettings? Nats { get; }

    private static IFeed Create(FeedSettings feed, Model model, string root, string place)
    {
        if (feed.File is null == feed.Url is null)
            throw new InputException($"{place}: give either File or Url");
        TimeSpan interval = feed.IntervalSeconds is >= 0.01 and <= 86_400
            ? TimeSpan.FromSeconds(feed.IntervalSeconds)
            : throw new InputException($"{place}: IntervalSeconds must be from 0.01 to 86400");
        string file = Path.GetFullPath(Path.Combine(root, feed.File ?? ""));
        PolledUrl? url = feed.Url is null ? null
            : Uri.TryCreate(feed.Url, UriKind.Absolute, out Uri? address) && address.Scheme is "http" or "https" ? new PolledUrl(address, feed.Headers)
            : throw new InputException($"{place}: Url must start with http:// or https://");
        async Task<TextFile> FetchAsync(CancellationToken cancellation) =>
            url is null ? TextFile.Read(file) : TextFile.Unpack(url.Name, await url.GetAsync(cancellation).ConfigureAwait(false));
        return feed.Format.ToLowerInvariant() switch
        {
            "updates" => url is null ? new FileFeed(file) : new PollFeed(url, interval),
            "wzdx" => new WorkZoneFeed(model, url?.Name ?? Path.GetFileName(file), FetchAsync, interval),
            _ => throw new InputException($"{place}: Format must be updates or wzdx"),
        };
    }

    private void Check()
    {
        if (Nats is not null && StateFolder is not null)
            throw new InputException("a fleet keeps its state in NATS; give either --nats or --state");
        var names = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        foreach (string name in Models.Select(entry => entry.Model.Name))
        {
            if (name is "" or "." or ".." || name.Any(letter => letter == '/' || char.IsControl(letter)))
                throw new InputException($"{InputException.Quote(name)} cannot be a model's name in a URL; give it another");
            if (!names.Add(name))
                throw new InputException($"two models are named {InputException.Quote(name)}; rename one");
        }

        if (Feeds.Find(entry => !names.Contains(entry.Model)) is { } stray)
            throw new InputException($"the feed {stray.Feed.Name} is for a model {InputException.Quote(stray.Model)} that does not exist");
        if (Feeds.GroupBy(entry => (entry.Model.ToUpperInvariant(), entry.Feed.Name)).FirstOrDefault(same => same.Count() > 1) is { } twice)
            throw new InputException($"a model has two feeds named {twice.Key.Name}");
    }
}
