namespace ViRealtime.Hosting.Engine;

/// <summary>Decides which models run in this process, and runs them.</summary>
internal interface IModelKeeper : IDisposable
{
    IEnumerable<HostedModel> Running { get; }

    /// <summary>Why the process is not ready for requests; null if it is.</summary>
    string? Unready { get; }

    /// <summary>The model with a name, if this process may answer for it now.</summary>
    HostedModel? Find(string name);

    Task RunAsync(CancellationToken stopping);
}
