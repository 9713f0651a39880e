using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Nats;
using ViRealtime.Hosting.Engine;
using ViRealtime.Hosting.Telemetry;

namespace ViRealtime.Hosting;

/// <summary>Reads the configuration and the models' files again, and makes the running models match them.</summary>
/// <remarks>
/// Each model is dealt with by itself, so a bad file holds up no other. But a reload with any error removes no model,
/// since a running model that seems to have gone may be the one whose file or path is wrong.
/// </remarks>
internal sealed partial class Reloader : IDisposable
{
    private readonly SemaphoreSlim _turn = new(1);
    private readonly EngineService _service;
    private readonly IModelKeeper _keeper;
    private readonly RosterLoader _loader;
    private readonly IConfiguration _configuration;
    private readonly IOptionsFactory<ViRealtimeOptions> _options;
    private readonly ILogger _log;
    private readonly Dictionary<string, object?> _fixedAtStart;

    public Reloader(
        EngineService service,
        RosterLoader loader,
        IConfiguration configuration,
        IOptionsFactory<ViRealtimeOptions> options,
        IOptions<ViRealtimeOptions> optionsAtStart,
        Metrics metrics,
        ILoggerFactory logs)
    {
        _service = service;
        _keeper = service.Keeper;
        _loader = loader;
        _configuration = configuration;
        _options = options;
        _log = logs.CreateLogger(EngineService.LogCategory);
        _fixedAtStart = FixedSettings(optionsAtStart.Value);
        metrics.WatchReloads(() => HasFailed);
    }

    /// <summary>Whether the last reload left anything undone, so that the files differ from what runs.</summary>
    public bool HasFailed { get; private set; }

    /// <summary>Reloads once any earlier reload has ended. What goes wrong is logged and reported, and not thrown.</summary>
    public async Task<ReloadReport> ReloadAsync()
    {
        var report = new ReloadReport();
        await _turn.WaitAsync().ConfigureAwait(false);
        try
        {
            await TryAsync(report, () => ReadAndApplyAsync(report)).ConfigureAwait(false);
            HasFailed = report.Errors.Count > 0;
        }
        finally
        {
            _turn.Release();
        }

        foreach (string error in report.Errors)
            LogError(error);
        foreach (string setting in report.NeedsRestart)
            LogNeedsRestart(setting);
        LogReloaded(report.Added, report.Replaced, report.Removed, report.Unchanged.Count);
        return report;
    }

    public void Dispose() => _turn.Dispose();

    // Whatever a file does to its reader, the models that run must go on.
    private static async Task TryAsync(ReloadReport report, Func<Task> step, string prefix = "")
    {
        try
        {
            await step().ConfigureAwait(false);
        }
        catch (Exception e)
        {
            report.Errors.Add(e.Message.StartsWith(prefix, StringComparison.Ordinal) ? e.Message : prefix + e.Message);
        }
    }

    /// <summary>The settings that a reload cannot change, by their names.</summary>
    private Dictionary<string, object?> FixedSettings(ViRealtimeOptions options)
    {
        NatsSettings nats = options.Nats;
        return new()
        {
            ["Urls"] = _configuration["urls"],
            ["Kestrel"] = string.Join('\n', _configuration.GetSection("Kestrel").AsEnumerable().OrderBy(entry => entry.Key)),
            ["State"] = options.State,
            ["Token"] = options.Token,
            ["Open"] = options.Open,
            ["Nats"] = (
                nats.Url, nats.Advertise, nats.LeaseSeconds, nats.Replicas, nats.Username, nats.Password, nats.Token,
                nats.CredsFile, nats.NKeyFile, nats.CaFile, nats.CertificateFile, nats.KeyFile),
        };
    }

    private Roster Read()
    {
        (_configuration as IConfigurationRoot)?.Reload();
        Roster roster = _loader.Load(_options.Create(Options.DefaultName));
        if (roster is { Models: [], Faults: [] } && _keeper.Entries.Count > 0)
            throw new InputException("ViRealtime:Models lists no model");
        return roster;
    }

    private async Task ReadAndApplyAsync(ReloadReport report)
    {
        Roster roster = await DedicatedThread.RunAsync(Read).ConfigureAwait(false);
        report.Errors.AddRange(roster.Faults);
        report.NeedsRestart.AddRange(FixedSettings(roster.Options)
            .Where(setting => !Equals(setting.Value, _fixedAtStart[setting.Key]))
            .Select(setting => setting.Key));

        Dictionary<string, ModelEntry> running = _keeper.Entries.ToDictionary(entry => entry.Model.Name);
        foreach (ModelEntry entry in roster.Models)
        {
            ModelEntry? present = running.GetValueOrDefault(entry.Model.Name);
            await TryAsync(report, () => ApplyAsync(entry, present, report), $"{entry.Model.Name}: ").ConfigureAwait(false);
        }

        if (report.Errors.Count > 0)
            return;
        foreach (string name in running.Keys.Except(roster.Models.Select(entry => entry.Model.Name)))
        {
            await _keeper.RemoveAsync(name).ConfigureAwait(false);
            _service.ListModels();
            report.Removed.Add(name);
        }
    }

    private async Task ApplyAsync(ModelEntry entry, ModelEntry? running, ReloadReport report)
    {
        string name = entry.Model.Name;
        bool hasFailed = _keeper.Find(name)?.Board.Closure is not null;
        if (running is not null && running.IsSameAs(entry) && !hasFailed)
        {
            report.Unchanged.Add(name);
            return;
        }

        if (running is null && _keeper.Entries.Any(other => other.Model.Name.Equals(name, StringComparison.OrdinalIgnoreCase)))
            throw new InputException("a running model's name differs from it only in letter case, which needs a restart");
        await _keeper.PutAsync(entry).ConfigureAwait(false);
        _service.ListModels();
        List<string> outcome = running is null ? report.Added : report.Replaced;
        outcome.Add(name);
    }

    [LoggerMessage(LogLevel.Error, "The reload cannot use a file or a setting, so what ran by it goes on as it was: {Reason}")]
    private partial void LogError(string reason);

    [LoggerMessage(LogLevel.Warning, "The setting {Setting} has changed, and takes effect only at the next start")]
    private partial void LogNeedsRestart(string setting);

    [LoggerMessage(LogLevel.Information, "Reloaded: added [{Added}], replaced [{Replaced}], removed [{Removed}], kept {Kept}")]
    private partial void LogReloaded(List<string> added, List<string> replaced, List<string> removed, int kept);
}
