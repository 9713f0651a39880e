using System.Text;
using System.Threading.Channels;
using Microsoft.Extensions.Logging;
using ViRealtime.Adapters.Feeds;
using ViRealtime.Adapters.Models;
using ViRealtime.Adapters.Nats;
using ViRealtime.Hosting.Engine;

namespace ViRealtime.Hosting.Fleet;

/// <summary>This node's share of a fleet's models. It runs those whose leases name it, and claims or releases to even out the shares.</summary>
internal sealed partial class FleetNode : IModelKeeper
{
    private const int MostMovesAtOnce = 32;

    private readonly Channel<bool> _news = Channel.CreateBounded<bool>(new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite });
    private readonly Dictionary<string, FleetModel> _byName;
    private readonly FleetModel[] _byKey;
    private readonly Broker _broker;
    private readonly LeaseBucket _bucket;
    private readonly OwnAddress _address;
    private readonly string _group;
    private readonly ILogger _log;
    private bool _hasSettled;

    /// <exception cref="Adapters.InputException">A setting is wrong.</exception>
    public FleetNode(Roster roster, ModelFactory factory, OwnAddress address, ILogger log)
    {
        _broker = new Broker(roster.Nats!, roster.Root);
        (_bucket, _address, _log, Times) = (new LeaseBucket(_broker), address, log, new LeaseTimes(_broker.Settings.Lease));
        Models = [.. roster.Models.Select(entry => new FleetModel(entry, _broker, factory))];
        _byName = Models.ToDictionary(model => model.Name, StringComparer.OrdinalIgnoreCase);
        _byKey = [.. Models.OrderBy(model => model.Key, StringComparer.Ordinal)];
        _group = Digest.Of(Encoding.UTF8.GetBytes(string.Join(' ', _byKey.Select(model => model.Key))))[..16];
        View = new FleetView(_bucket, Times) { Changed = () => _news.Writer.TryWrite(true) };
        Membership = new Membership(_broker, _bucket, View, Times, log);
    }

    public IReadOnlyList<FleetModel> Models { get; }

    public LeaseTimes Times { get; }

    public FleetView View { get; }

    public Membership Membership { get; }

    public IEnumerable<HostedModel> Running => Models.Select(model => model.Tenure?.Running).OfType<HostedModel>();

    // Once ready, a node stays so through takeovers and outages, when it is needed most.
    public string? Unready => Models.Count(model => model.Tenure is { Fault: not null } or { Running.Board.Closure: not null }) is > 0 and var count
        ? $"{count} of this node's models have failed"
        : _hasSettled ? null : Membership.Fault ?? "the models are still being shared out";

    public FleetModel? Listed(string name) => _byName.GetValueOrDefault(name);

    /// <summary>The model, if this node may answer for it: while no other can have taken it, or while the server is down.</summary>
    public HostedModel? Find(string name) => Listed(name)?.Tenure is { } tenure && (tenure.Term.IsHeld || Membership.IsCutOff) ? tenure.Running : null;

    public async Task RunAsync(CancellationToken stopping)
    {
        await Membership.InsistAsync(() => PrepareAsync(stopping), stopping).ConfigureAwait(false);
        string card = $"{_group} {await _address.FindAsync(_broker, stopping).ConfigureAwait(false)}";
        try
        {
            // The heartbeat goes on until the models have stopped.
            await Loops.RunAsync(CancellationToken.None, token => Membership.RunAsync(card, token), View.RunAsync, token => KeepShareAsync(stopping, token)).ConfigureAwait(false);
        }
        finally
        {
            await Membership.LeaveAsync().ConfigureAwait(false);
        }
    }

    public void Dispose() => _broker.DisposeAsync().AsTask().Wait(Times.Answer);

    private async Task PrepareAsync(CancellationToken stopping)
    {
        await NatsStore.CheckAsync(_broker, Models.Select(model => model.Model), stopping).ConfigureAwait(false);
        await _bucket.OpenAsync(stopping).ConfigureAwait(false);
        await _bucket.TidyAsync(stopping).ConfigureAwait(false);
    }

    private async Task KeepShareAsync(CancellationToken stopping, CancellationToken failing)
    {
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(stopping, failing);
        using var timer = new Timer(_ => _news.Writer.TryWrite(true), null, TimeSpan.Zero, Times.Beat);
        try
        {
            while (await _news.Reader.ReadAsync(ending.Token).ConfigureAwait(false) && !ending.IsCancellationRequested)
            {
                Term term = Membership.Term;
                if (term.IsHeld && View.Includes(term.Written))
                    await StepAsync(term, ending.Token).ConfigureAwait(false);
            }
        }
        finally
        {
            await Task.WhenAll(Models.Select(model => model.Tenure?.EndAsync()).OfType<Task>()).ConfigureAwait(false);
        }
    }

    private async Task StepAsync(Term term, CancellationToken cancellation)
    {
        (Member? Owner, long Revision)[] leases = [.. _byKey.Select(model => View.LeaseOf(model.Key))];
        foreach ((FleetModel model, (Member? owner, long revision)) in _byKey.Zip(leases))
        {
            bool isOurs = owner?.Id == term.Id;
            if (model.Tenure is { } old && !(isOurs && old.Revision == revision))
                _ = old.EndAsync();
            if (model.Tenure is null or { Completion.IsCompleted: true })
                model.Tenure = isOurs ? new Tenure(model, term, revision, Times, _log) : null;
        }

        _hasSettled |= leases.All(lease => lease.Owner is not null) && Models.All(model => model.Tenure is null or { Fault: not null } or { Running.IsReady: true });
        IEnumerable<string> peers = View.Members().Where(member => member.Group == _group).Select(member => member.Id);
        (int[] claims, int[] releases) = Placement.Plan(term.Id, peers, [.. leases.Select(lease => lease.Owner?.Id)]);
        long[] written = await Task.WhenAll(
            claims.Select(i => (Model: i, Owner: term.Id)).Concat(releases.Select(i => (Model: i, Owner: ""))).Take(MostMovesAtOnce)
                .Select(move => MoveAsync(_byKey[move.Model], move.Owner, leases[move.Model].Revision, cancellation))).ConfigureAwait(false);
        term.Written = written.Append(term.Written).Max();
    }

    // The lease's new revision, or 0 if it was not changed. The next step then plans afresh.
    private async Task<long> MoveAsync(FleetModel model, string owner, long revision, CancellationToken cancellation)
    {
        try
        {
            await (owner == "" ? model.Tenure!.EndAsync() : revision == 0 ? model.CreateInboxAsync(cancellation) : Task.CompletedTask).ConfigureAwait(false);
            return await _bucket.TrySetAsync(FleetView.ModelPrefix + model.Key, owner, revision, cancellation).ConfigureAwait(false) ?? 0;
        }
        catch (IOException e)
        {
            LogUnmoved(model.Name, e.Message);
            return 0;
        }
    }

    [LoggerMessage(LogLevel.Warning, "The lease of {Model} cannot be changed: {Reason}")]
    private partial void LogUnmoved(string model, string reason);
}
