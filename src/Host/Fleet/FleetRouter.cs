using System.Diagnostics;
using Microsoft.AspNetCore.Http;
using ViRealtime.Adapters.Models;
using ViRealtime.Adapters.Stores.Nats;
using ViRealtime.Hosting.Engine;
using ViRealtime.Hosting.Routes;

namespace ViRealtime.Hosting.Fleet;

/// <summary>Takes a request to its model's owner: it is answered here, or forwarded to another node.</summary>
/// <remarks>
/// While a model is between owners, the node that the client called tries again and again. A request is forwarded over one hop
/// only: a node that gets one for a model that it does not run answers 421, and the first node looks for the owner again. A
/// request that changes the model is tried again only if it is certain that the last attempt stored nothing.
/// </remarks>
internal sealed class FleetRouter : IModelRouter, IDisposable
{
    /// <summary>Why a model cannot be reached, if nothing more is known.</summary>
    public const string NoReadyOwner = "it has no owner that is ready";

    /// <summary>The pause between attempts while a model has no owner that answers.</summary>
    private static readonly TimeSpan RetryPause = TimeSpan.FromMilliseconds(25);

    private static readonly Reply Misdirected =
        Reply.Problem(StatusCodes.Status421MisdirectedRequest, "this node does not own the model");

    private readonly FleetNode _fleet;
    private readonly ReverseProxy _proxy;
    private readonly FleetModelList _list;
    private readonly CancellationToken _stopping;

    public FleetRouter(FleetNode fleet, CancellationToken stopping)
    {
        _fleet = fleet;
        _proxy = new ReverseProxy(fleet.Times, stopping);
        _list = new FleetModelList(fleet, _proxy);
        _stopping = stopping;
    }

    private Membership Membership => _fleet.Membership;

    public IEnumerable<Fact> NotesOn(HostedModel model) =>
        Membership.Fault is { } fault ? [new("ageSeconds", model.Board.Age.TotalSeconds), new("fault", fault)] : [];

    public async Task<Reply> RouteAsync(HttpContext context, Func<HttpContext, HostedModel, Task<Reply>> handle, bool changes)
    {
        string name = context.ModelName();
        bool isForwarded = ReverseProxy.IsForwarded(context.Request);
        long? waitingSince = null;
        while (true)
        {
            if (changes && Membership.IsCutOff)
                throw new UnavailableException(Membership.Fault ?? Broker.Unreachable);

            HostedModel? local = _fleet.Find(name);
            Member? remote = local is null ? FindRemoteOwner(context, name) : null;
            string fault = _fleet.Listed(name)?.Mismatch ?? NoReadyOwner;
            try
            {
                if (local is not null)
                    return await handle(context, local).ConfigureAwait(false);
                if (isForwarded)
                    return Misdirected;
                if (remote is not null)
                    return await _proxy.ForwardAsync(context, remote).ConfigureAwait(false);
            }
            catch (Exception failure) when (MayBeDueToMove(failure, name, local))
            {
                if (context.Response.HasStarted)
                    return Reply.AlreadySent;
                if (changes)
                    ThrowIfPossiblyStored(failure);
                fault = failure.Message;
            }

            // A forwarded request needs no timeout, because its next attempt ends in 421 unless the model runs here again.
            waitingSince ??= Stopwatch.GetTimestamp();
            if (!isForwarded && ShouldGiveUp(waitingSince.Value))
            {
                string? reason = Membership.IsCutOff && remote is null ? Membership.Fault : fault;
                throw new UnavailableException($"{name} is out of reach: {reason}");
            }

            await Task.Delay(RetryPause, context.RequestAborted).ConfigureAwait(false);
        }
    }

    public Task<Reply> ListAsync(HttpContext context) => _list.GatherAsync(context);

    public void Dispose() => _proxy.Dispose();

    private static void ThrowIfPossiblyStored(Exception failure)
    {
        if (failure is UnavailableException { ChangedNothing: true })
            return;
        throw new UnavailableException(
            $"the update may or may not have been stored, so send it again with the same id: {failure.Message}", failure);
    }

    /// <summary>
    /// Whether another attempt may find the model elsewhere. It may if forwarding failed, or if the model stopped here during
    /// the request. A model that still runs here has given its own answer, such as that its queue is full.
    /// </summary>
    private bool MayBeDueToMove(Exception failure, string name, HostedModel? local) =>
        failure is UnavailableException or OperationCanceledException && (local is null || local != _fleet.Find(name));

    // A node that is cut off would not hear of a new owner, so it has nothing to wait for.
    private bool ShouldGiveUp(long waitingSince) =>
        _stopping.IsCancellationRequested
        || Membership.IsCutOff
        || Stopwatch.GetElapsedTime(waitingSince) > _fleet.Times.TakeoverTimeout;

    /// <summary>The other node that owns a model; null if none does. This node need not list the model.</summary>
    /// <exception cref="UnavailableException">This node owns it, and cannot run it.</exception>
    /// <exception cref="BadHttpRequestException">There is no such model.</exception>
    private Member? FindRemoteOwner(HttpContext context, string name)
    {
        FleetModel? listed = _fleet.Listed(name);
        if (listed?.Holder is { Fault: { } fault, Session.HasEnded: false })
            throw new UnavailableException(fault);

        Member? owner = _fleet.View.LeaseOf(listed?.Key ?? NatsNames.KeyOf(name)).Owner;
        if (listed is null && owner is null && !ReverseProxy.IsForwarded(context.Request))
            throw context.NoSuchModel();
        return owner?.Id == Membership.Session.Id ? null : owner;
    }
}
