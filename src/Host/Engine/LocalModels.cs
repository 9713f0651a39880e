using Microsoft.Extensions.Logging;
using ViRealtime.Adapters.Stores;

namespace ViRealtime.Hosting.Engine;

/// <summary>Runs every model here, for as long as the host runs.</summary>
internal sealed partial class LocalModels : IModelKeeper
{
    /// <summary>Is held while the models change. It is taken until they have started, and again when they stop.</summary>
    private readonly SemaphoreSlim _turn = new(0);
    private readonly string? _folder;
    private readonly ModelFactory _factory;
    private readonly CancellationToken _stopping;
    private readonly ILogger _log;

    /// <summary>Readers take no lock, so a change replaces this by a changed copy.</summary>
    private volatile OrderedDictionary<string, LocalModel> _models = new(StringComparer.OrdinalIgnoreCase);

    /// <exception cref="Adapters.InputException">The settings do not fit a model, or its state cannot be used.</exception>
    public LocalModels(Roster roster, ModelFactory factory, ILogger log, CancellationToken stopping)
    {
        _folder = roster.StateFolder;
        _factory = factory;
        _log = log;
        _stopping = stopping;
        try
        {
            foreach (ModelEntry entry in roster.Models)
                _models.Add(entry.Model.Name, LocalModel.Open(entry, _folder, factory, isLatecomer: false));
            WarnOfUnusedStates();
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public IReadOnlyList<ModelEntry> Entries => [.. Running.Select(model => model.Entry)];

    public IEnumerable<HostedModel> Running => _models.Values.Select(model => model.Hosted);

    // A model that a reload is replacing or has just brought must not take the others out of a load balancer.
    public string? Unready
    {
        get
        {
            int unstored = CountAtFault(model => model.Hosted.Sequencer.StoreFault is not null);
            if (unstored > 0)
                return $"{unstored} of the models cannot store updates";
            int unready = CountAtFault(model => model.IsLatecomer ? model.Hosted.Fault is not null : !model.Hosted.IsReady);
            return unready > 0 ? $"{unready} of the models are not ready" : null;
        }
    }

    public HostedModel? Find(string name) => _models.GetValueOrDefault(name)?.Hosted;

    public async Task RunAsync(CancellationToken stopping)
    {
        foreach (LocalModel model in _models.Values)
            model.Start();
        _turn.Release();

        await Task.Delay(Timeout.Infinite, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await _turn.WaitAsync(CancellationToken.None).ConfigureAwait(false);
        await Task.WhenAll(_models.Values.Select(model => model.StopAsync())).ConfigureAwait(false);
    }

    public Task PutAsync(ModelEntry entry) => InTurnAsync(async () =>
    {
        string name = entry.Model.Name;
        LocalModel? old = _models.GetValueOrDefault(name);

        // What a failed model has in memory may differ from its log, so it starts again from that.
        if (old?.Hosted is { Board.Closure: not null, Sequencer.HasStore: true })
        {
            await RemoveInTurnAsync(name).ConfigureAwait(false);
            old = null;
        }

        LocalModel model = old is null
            ? await StartAsync(entry).ConfigureAwait(false)
            : await old.HandOverAsync(entry, _factory).ConfigureAwait(false);
        _models = new(_models, _models.Comparer) { [name] = model };
        old?.Dispose();
    });

    public Task RemoveAsync(string name) => InTurnAsync(async () =>
    {
        await RemoveInTurnAsync(name).ConfigureAwait(false);
        WarnOfUnusedStates();
    });

    public void Dispose()
    {
        foreach (LocalModel model in _models.Values)
            model.Dispose();
        _turn.Dispose();
    }

    // A reload marks or unlists a model before it stops it, and may do both at any moment. So the fault is read first: if a
    // reload caused it, the mark is there to be seen afterwards.
    private int CountAtFault(Func<LocalModel, bool> isAtFault) =>
        _models.Values.Count(model => isAtFault(model) && !model.Hosted.IsBeingReplaced && _models.ContainsValue(model));

    private async Task InTurnAsync(Func<Task> change)
    {
        await _turn.WaitAsync(_stopping).ConfigureAwait(false);
        try
        {
            await change().ConfigureAwait(false);
        }
        finally
        {
            _turn.Release();
        }
    }

    private async Task<LocalModel> StartAsync(ModelEntry entry)
    {
        LocalModel model = await DedicatedThread.RunAsync(() => LocalModel.Open(entry, _folder, _factory, isLatecomer: true))
            .ConfigureAwait(false);
        model.Start();
        return model;
    }

    private async Task RemoveInTurnAsync(string name)
    {
        using LocalModel removed = _models[name];
        _models = new(_models.Where(model => model.Value != removed), _models.Comparer);
        await removed.StopAsync().ConfigureAwait(false);
    }

    // A state is found by its model's name, so renaming a model or its file leaves the state behind.
    private void WarnOfUnusedStates()
    {
        if (!Directory.Exists(_folder))
            return;
        FileInfo[] states = new DirectoryInfo(_folder).GetFiles($"*{SqliteStore.Extension}");
        string[] unused = [.. states.Select(file => file.Name).Except(_models.Keys.Select(SqliteStore.FileNameOf))];
        if (unused.Length > 0)
            LogUnusedStates(_folder, unused);
    }

    [LoggerMessage(LogLevel.Warning, "{Folder} holds states that no model has the name of, and that are not in force: {Files}")]
    private partial void LogUnusedStates(string folder, string[] files);
}
