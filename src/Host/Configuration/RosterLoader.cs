using Microsoft.Extensions.Hosting;
using ViRealtime.Adapters;

namespace ViRealtime.Hosting;

/// <summary>Reads the models' files and checks the settings, at the start and at each reload.</summary>
/// <param name="modelsFromCode">The models that the application has added.</param>
/// <param name="feedsFromCode">The feeds that it has added.</param>
/// <param name="environment">Has the folder that paths in the settings are relative to.</param>
internal sealed class RosterLoader(
    IEnumerable<ModelEntry> modelsFromCode, IEnumerable<FeedEntry> feedsFromCode, IHostEnvironment environment)
{
    private readonly FeedFactory _feeds = new(environment.ContentRootPath);

    private string Root => environment.ContentRootPath;

    /// <summary>Loads all that can be loaded. A model that cannot is left out, and its fault is listed.</summary>
    /// <exception cref="InputException">A setting that is not one model's own is wrong.</exception>
    public Roster Load(ViRealtimeOptions options)
    {
        if (options is { Nats.Url: not null, State.Length: > 0 })
            throw new InputException("a fleet keeps its state in NATS; give either --nats or --state");

        // In a fleet, a model's MQTT session must go with it from node to node, so all nodes use the same client id.
        if (options.Nats.Url is not null)
            options.Mqtt.ClientId ??= "virealtime-fleet";

        List<ModelEntry> models = [.. modelsFromCode];
        var faults = new List<string>();
        foreach ((int i, ModelSettings settings) in options.Models.Index())
        {
            try
            {
                models.Add(Load(settings, $"ViRealtime:Models:{i}"));
            }
            catch (Exception e) when (e is InputException or IOException or UnauthorizedAccessException)
            {
                faults.Add(e.Message);
            }
        }

        HashSet<string> names = CheckNames(models);
        if (faults is [] && feedsFromCode.FirstOrDefault(entry => !names.Contains(entry.Model)) is { } stray)
        {
            throw new InputException(
                $"the feed {stray.Feed.Name} is for a model {InputException.Quote(stray.Model)} that does not exist");
        }

        ILookup<string, FeedEntry> feedsOf = feedsFromCode.ToLookup(entry => entry.Model, StringComparer.OrdinalIgnoreCase);
        return new Roster(options, Root, models.ConvertAll(entry => AddFeeds(entry, feedsOf[entry.Model.Name], options)), faults);
    }

    private static HashSet<string> CheckNames(List<ModelEntry> models)
    {
        var names = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        foreach (string name in models.Select(entry => entry.Model.Name))
        {
            if (name is "" or "." or ".." || name.Any(letter => letter == '/' || char.IsControl(letter)))
                throw new InputException($"{InputException.Quote(name)} cannot be a model's name in a URL; give it another");
            bool isNew = names.Add(name);
            if (!isNew)
                throw new InputException($"two models are named {InputException.Quote(name)}; rename one");
        }

        return names;
    }

    /// <summary>Loads a model of the configuration, with its own feeds. Complaints name its place there.</summary>
    private ModelEntry Load(ModelSettings settings, string place)
    {
        string path = settings.Path ?? throw new InputException($"{place}: Path is missing");
        _ = InputException.At(place, settings.ToOptions);
        var model = Model.Load(Path.Combine(Root, path), settings.Options.From(Root));
        _ = InputException.At(place, () => settings.ToOptions(model));
        return new ModelEntry(model, settings) { Feeds = _feeds.Create(settings.Feeds, model, place) };
    }

    private ModelEntry AddFeeds(ModelEntry entry, IEnumerable<FeedEntry> fromCode, ViRealtimeOptions options)
    {
        List<FeedEntry> feeds = [.. fromCode, .. entry.Feeds];
        if (options.Mqtt.Url is not null)
            feeds.Add(_feeds.Create(options.Mqtt, entry.Model));
        foreach ((string feed, int count) in feeds.CountBy(each => each.Feed.Name))
        {
            if (count > 1)
                throw new InputException($"the model {InputException.Quote(entry.Model.Name)} has two feeds named {feed}");
        }

        return entry with { Feeds = feeds };
    }
}
