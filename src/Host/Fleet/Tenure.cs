using Microsoft.Extensions.Logging;
using ViRealtime.Adapters.Feeds;
using ViRealtime.Adapters.Nats;
using ViRealtime.Hosting.Engine;

namespace ViRealtime.Hosting.Fleet;

/// <summary>One model on this node, under one lease: it reads the log, runs the model, and tries again if the log fails it.</summary>
internal sealed partial class Tenure
{
    private readonly TaskCompletionSource _ending = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly FleetModel _model;
    private readonly LeaseTimes _times;
    private readonly ILogger _log;
    private volatile HostedModel? _running;

    public Tenure(FleetModel model, Term term, long revision, LeaseTimes times, ILogger log)
    {
        (_model, Term, Revision, _times, _log) = (model, term, revision, times, log);
        Completion = Task.Run(RunAsync);
    }

    public Term Term { get; }

    public long Revision { get; }

    public Task Completion { get; }

    /// <summary>The model, once its log has been read, and until the tenure starts to end.</summary>
    public HostedModel? Running => _ending.Task.IsCompleted || Term.IsOver ? null : _running;

    /// <summary>What is wrong with the log, if it is something that waiting will not mend.</summary>
    public string? Fault { get; private set; }

    /// <summary>Stops the model. The task completes when nothing more will be stored or published.</summary>
    public Task EndAsync()
    {
        _ending.TrySetResult();
        return Completion;
    }

    private async Task RunAsync()
    {
        for (string? logged = null; !_ending.Task.IsCompleted;)
        {
            try
            {
                if (Term.IsHeld)
                    await HostAsync().ConfigureAwait(false);
            }
            catch (Exception e)
            {
                Fault = e is IOException ? null : e.Message;
                if (e.Message != logged)
                    LogFault(Fault is null ? LogLevel.Warning : LogLevel.Error, _model.Name, logged = e.Message);
            }

            await Task.WhenAny(_ending.Task, Task.Delay(Fault is null ? _times.Beat / 5 : _times.Lease)).ConfigureAwait(false);
        }
    }

    private async Task HostAsync()
    {
        NatsStore? store = null;
        await Loops.RunAsync(default, async token => store = await _model.OpenLogAsync(Revision, token).ConfigureAwait(false), _ending.Task.WaitAsync).ConfigureAwait(false);
        if (store is null)
            return;

        using HostedModel hosted = await _model.HostAsync(store, new Lease(Revision, () => Term.IsHeld)).ConfigureAwait(false);
        using var stop = new CancellationTokenSource();
        Task running = hosted.RunAsync(stop.Token);
        (_running, Fault) = (hosted, null);
        await Task.WhenAny(_ending.Task, store.Lost).ConfigureAwait(false);
        _running = null;
        await hosted.DrainAsync(_times.Answer).ConfigureAwait(false);
        await stop.CancelAsync().ConfigureAwait(false);
        await running.ConfigureAwait(false);
        _model.Sequence = hosted.Sequencer.Sequence;
        LogStopped(_model.Name, _model.Sequence);
    }

    [LoggerMessage("{Model} cannot be taken over, and will be tried again: {Reason}")]
    private partial void LogFault(LogLevel level, string model, string reason);

    [LoggerMessage(LogLevel.Information, "{Model} has stopped here at sequence {Sequence}")]
    private partial void LogStopped(string model, long sequence);
}
