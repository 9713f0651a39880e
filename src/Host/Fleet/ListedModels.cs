using System.Collections.Concurrent;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Stores.Nats;
using ViRealtime.Hosting.Engine;

namespace ViRealtime.Hosting.Fleet;

/// <summary>The models that a node lists, as reloads change them. Any thread may use it.</summary>
internal sealed class ListedModels(Broker broker, ModelFactory factory)
{
    private readonly List<FleetModel> _models = [];

    /// <summary>Every request looks here, and must not wait for the <see cref="Gate"/>.</summary>
    private readonly ConcurrentDictionary<string, FleetModel> _byName = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>Is held while the list or a model's entry changes. Whoever holds it sees neither change.</summary>
    public Lock Gate { get; } = new();

    /// <summary>In the order of the configuration, and with those that are removed and still have a lease here.</summary>
    public FleetModel[] All
    {
        get
        {
            lock (Gate)
                return [.. _models];
        }
    }

    public FleetModel? Find(string name) => _byName.GetValueOrDefault(name) is { IsRemoved: false } model ? model : null;

    /// <summary>Adds a model, or gives a listed one another entry.</summary>
    /// <exception cref="InputException">Its name or its settings are wrong.</exception>
    public void Put(ModelEntry entry)
    {
        // The solver is created only when the node takes the model over, but wrong settings must show at once.
        _ = entry.Settings.ToOptions(entry.Model);
        entry.Model.CheckMethod(entry.Settings.Method);
        string fingerprint = entry.Model.Fingerprint;
        lock (Gate)
        {
            if (!_byName.TryGetValue(entry.Model.Name, out FleetModel? model))
            {
                model = new FleetModel(entry, broker, factory);
                _models.Add(model);
                _byName[model.Name] = model;
                return;
            }

            if (model.Model.Fingerprint != fingerprint)
                model.Vote.NoteEdit();
            model.Entry = entry;
            model.IsRemoved = false;
        }
    }

    /// <summary>Stops listing a model. It stays in <see cref="All"/> until it is forgotten.</summary>
    public void Remove(string name)
    {
        lock (Gate)
            _byName[name].IsRemoved = true;
    }

    public void Forget(FleetModel model)
    {
        lock (Gate)
        {
            _models.Remove(model);
            _byName.TryRemove(model.Name, out _);
        }
    }
}
