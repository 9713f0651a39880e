namespace ViRealtime.Hosting.Engine;

/// <summary>Decides which models run in this process, and runs them.</summary>
internal interface IModelKeeper : IDisposable
{
    /// <summary>The models that this process lists, wherever they run.</summary>
    IReadOnlyList<ModelEntry> Entries { get; }

    /// <summary>The models that run in this process at the moment.</summary>
    IEnumerable<HostedModel> Running { get; }

    /// <summary>Why the process is not ready for requests; null if it is.</summary>
    string? Unready { get; }

    /// <summary>The model with a name, if this process may answer for it now.</summary>
    HostedModel? Find(string name);

    /// <summary>Adds a model, or replaces the one with its name, whose state it then takes over.</summary>
    /// <exception cref="Adapters.InputException">It cannot run. Any that it was to replace goes on.</exception>
    Task PutAsync(ModelEntry entry);

    /// <summary>Stops listing and running a model. Its stored state stays.</summary>
    Task RemoveAsync(string name);

    /// <summary>Runs until it is stopped, and then until the models have stored what they had received.</summary>
    Task RunAsync(CancellationToken stopping);
}
