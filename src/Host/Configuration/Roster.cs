using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Options;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Nats;

namespace ViRealtime.Hosting;

/// <summary>All the models and feeds, from code and from configuration, loaded and checked against each other.</summary>
internal sealed class Roster
{
    /// <exception cref="InputException">A setting or a file is wrong.</exception>
    public Roster(
        IOptions<ViRealtimeOptions> options,
        IEnumerable<ModelEntry> models,
        IEnumerable<FeedEntry> feeds,
        IHostEnvironment environment)
    {
        Root = environment.ContentRootPath;
        Models = [.. models];
        Feeds = [.. feeds];
        foreach ((int i, ModelSettings settings) in options.Value.Models.Index())
            Load(settings, $"ViRealtime:Models:{i}");

        // In a fleet, a model's MQTT session must go with it from node to node, so all nodes use the same client id.
        Nats = options.Value.Nats.Url is null ? null : options.Value.Nats;
        if (Nats is not null)
            options.Value.Mqtt.ClientId ??= "virealtime-fleet";
        if (options.Value.Mqtt is { Url: not null } mqtt)
            Feeds.AddRange(Models.Select(entry => new FeedFactory(Root).Create(mqtt, entry.Model)));
        StateFolder = options.Value.State is { Length: > 0 } state ? Path.Combine(Root, state) : null;
        Check();
        ILookup<string, FeedEntry> feedsOf = Feeds.ToLookup(entry => entry.Model, StringComparer.OrdinalIgnoreCase);
        Models = Models.ConvertAll(entry => entry with { Feeds = [.. feedsOf[entry.Model.Name]] });
    }

    public List<ModelEntry> Models { get; }

    public List<FeedEntry> Feeds { get; }

    /// <summary>The folder that paths in the settings are relative to.</summary>
    public string Root { get; }

    public string? StateFolder { get; }

    /// <summary>Null unless this is a node of a fleet.</summary>
    public NatsSettings? Nats { get; }

    /// <summary>Adds a model of the configuration, and its feeds. Complaints name its place there.</summary>
    private void Load(ModelSettings settings, string place)
    {
        string path = settings.Path ?? throw new InputException($"{place}: Path is missing");
        var model = Model.Load(Path.Combine(Root, path), settings.Options.From(Root));
        Models.Add(new ModelEntry(model, settings));
        Feeds.AddRange(new FeedFactory(Root).Create(settings.Feeds, model, place));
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
            bool isNew = names.Add(name);
            if (!isNew)
                throw new InputException($"two models are named {InputException.Quote(name)}; rename one");
        }

        if (Feeds.Find(entry => !names.Contains(entry.Model)) is { } stray)
        {
            throw new InputException(
                $"the feed {stray.Feed.Name} is for a model {InputException.Quote(stray.Model)} that does not exist");
        }

        foreach (((_, string feed), int count) in Feeds.CountBy(entry => (entry.Model.ToUpperInvariant(), entry.Feed.Name)))
        {
            if (count > 1)
                throw new InputException($"a model has two feeds named {feed}");
        }
    }
}
