using ViRealtime.Adapters.Stores;

namespace ViRealtime.Hosting.Engine;

/// <summary>Runs every model here, for as long as the host runs.</summary>
internal sealed class LocalModels : IModelKeeper
{
    private readonly OrderedDictionary<string, HostedModel> _models = new(StringComparer.OrdinalIgnoreCase);
    private readonly List<SqliteStore> _stores = [];

    /// <exception cref="Adapters.InputException">The settings or the stored state do not fit a model.</exception>
    public LocalModels(Roster roster, ModelFactory factory)
    {
        try
        {
            foreach (ModelEntry entry in roster.Models)
            {
                SqliteStore? store = roster.StateFolder is { } folder ? SqliteStore.Open(folder, entry.Model) : null;
                if (store is not null)
                    _stores.Add(store);
                _models[entry.Model.Name] = factory.Create(entry, store);
                if (store is not null)
                    _models[entry.Model.Name].Restore(store.Read());
            }
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public IEnumerable<HostedModel> Running => _models.Values;

    public string? Unready
    {
        get
        {
            int count = Running.Count(model => !model.IsReady);
            return count > 0 ? $"{count} of the models are not ready" : null;
        }
    }

    public HostedModel? Find(string name) => _models.GetValueOrDefault(name);

    public Task RunAsync(CancellationToken stopping) => Task.WhenAll(Running.Select(model => model.RunAsync(stopping)));

    public void Dispose()
    {
        foreach (HostedModel model in Running)
            model.Dispose();
        foreach (SqliteStore store in _stores)
            store.Dispose();
    }
}
