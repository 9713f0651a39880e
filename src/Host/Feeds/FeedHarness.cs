using System.Collections.Concurrent;
using Microsoft.Extensions.Logging.Abstractions;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Feeds;
using ViRealtime.Adapters.Stores;
using ViRealtime.Hosting.Engine;
using ViRealtime.Hosting.Feeds;

namespace ViRealtime.Hosting;

/// <summary>
/// Runs one feed in a unit test, with no host, server or store. The feed meets the service's own checks, queue and solver. Unlike
/// the service, the harness lets the feed's exceptions through, and does not start it again.
/// </summary>
public sealed class FeedHarness : IAsyncDisposable
{
    private readonly ConcurrentQueue<string> _rejections = new();
    private readonly ConcurrentQueue<string> _warnings = new();
    private readonly CancellationTokenSource _stopping = new();
    private readonly IFeed _feed;
    private readonly HostedModel _model;
    private readonly FeedIntake _context;
    private readonly Task _running;
    private Task? _feeding;
    private bool _isDisposed;

    /// <summary>Starts a solver for the model. The feed does not run yet.</summary>
    /// <param name="model">The model that the feed is for.</param>
    /// <param name="feed">The feed to test.</param>
    /// <param name="cursor">The cursor that the feed is to find, as if it had stored it before a restart.</param>
    /// <param name="settings">How to solve the model.</param>
    /// <exception cref="InputException">The settings do not fit the model.</exception>
    public FeedHarness(Model model, IFeed feed, string? cursor = null, SolverSettings? settings = null)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(feed);
        _feed = feed;
        var entry = new ModelEntry(model, settings ?? new SolverSettings());
        _model = new HostedModel(entry, store: null, TimeProvider.System, NullLogger.Instance);
        _model.Restore(new StoredLog("", new LogEntry([], [], new() { [feed.Name] = cursor }), ModelStamp.Of(model)));

        var health = new FeedHealth(feed.Name, model, TimeProvider.System, NullLogger.Instance)
        {
            Rejected = _rejections.Enqueue,
            Warned = _warnings.Enqueue,
        };
        _context = new FeedIntake(_model, health, new AbandonedCursors([]));
        _running = _model.RunAsync(_stopping.Token);
    }

    /// <summary>How many of the feed's updates were accepted. One whose id had come before is not counted again.</summary>
    public long Sequence => _model.Sequencer.Sequence;

    /// <summary>The cursor that the feed would find if it were started again.</summary>
    public string? Cursor => _context.Cursor;

    /// <summary>Whether the feed has reported that it reached its source, or has submitted anything.</summary>
    public bool IsConnected => _context.Health.Connection == FeedState.Connected;

    /// <summary>The reason for each message that the feed or the model has rejected, in order.</summary>
    public IReadOnlyList<string> Rejections => [.. _rejections];

    /// <summary>What the service would have warned of, such as a field that it does not use.</summary>
    public IReadOnlyList<string> Warnings => [.. _warnings];

    /// <summary>Runs the feed until it returns, throws or is cancelled. Run it again to test how it resumes.</summary>
    /// <param name="cancellation">Stops the feed, as disposing the harness does. That is no failure, and does not throw.</param>
    public Task RunAsync(CancellationToken cancellation = default)
    {
        ObjectDisposedException.ThrowIf(_isDisposed, this);
        var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation, _stopping.Token);
        _feeding = Task.Run(() => FeedAsync(stop), CancellationToken.None);
        return _feeding;
    }

    /// <summary>
    /// The newest solution, as soon as it includes every update that was accepted so far. If the feed fails before it has come to
    /// <paramref name="sequence"/>, this throws the feed's exception.
    /// </summary>
    /// <param name="sequence">For a feed that is still running: wait until at least this many updates are included.</param>
    /// <param name="cancellation">Stops the wait.</param>
    /// <exception cref="InvalidOperationException">The feed has ended with fewer updates accepted.</exception>
    public async Task<Solution> GetSolutionAsync(long sequence = 0, CancellationToken cancellation = default)
    {
        ObjectDisposedException.ThrowIf(_isDisposed, this);
        Task<Solution> solving = _model.Board.WaitAsync(Math.Max(sequence, Sequence), cancellation);
        if (_feeding is not { } feeding)
            return await solving.ConfigureAwait(false);

        Task first = await Task.WhenAny(solving, feeding).ConfigureAwait(false);
        if (first == solving || Sequence >= sequence)
            return await solving.ConfigureAwait(false);
        await feeding.ConfigureAwait(false);
        throw new InvalidOperationException(
            $"The feed has ended, with {Sequence} of its updates accepted and {_rejections.Count} rejected.");
    }

    /// <summary>Cancels the feed if it is running, and frees the solver.</summary>
    public async ValueTask DisposeAsync()
    {
        bool wasDisposed = Interlocked.Exchange(ref _isDisposed, true);
        if (wasDisposed)
            return;
        await _stopping.CancelAsync().ConfigureAwait(false);
        await _running.ConfigureAwait(false);
        _model.Dispose();
        _stopping.Dispose();
    }

    private async Task FeedAsync(CancellationTokenSource stop)
    {
        try
        {
            await _feed.RunAsync(_context, stop.Token).ConfigureAwait(false);
        }
        catch (Exception e) when (stop.IsCancellationRequested && e is (OperationCanceledException or UnavailableException))
        {
            // The feed was told to stop, and has.
        }
        finally
        {
            stop.Dispose();
        }
    }
}
