using ViRealtime.Memory;

namespace ViRealtime.Traffic.Network;

/// <summary>Asks each link's delay function for its time, with its preload and the flows that influence it.</summary>
internal sealed class LinkTimes
{
    // The relative step of the difference that stands in for a second derivative.
    private const double Step = 1e-4;

    private readonly DelayFunction[] _functions;
    private readonly Buffer<Link> _links;
    private readonly Buffer<double> _flow;
    private readonly Buffer<int> _firstOn;
    private readonly Buffer<Influence> _influences;
    private readonly Buffer<int> _firstBy;
    private readonly Buffer<int> _influenced;

    public LinkTimes(BufferPool pool, TrafficProblem problem, RoadGraph graph, Buffer<Link> links, Buffer<double> flow)
    {
        (_functions, _links, _flow) = ([.. problem.DelayFunctions], links, flow);
        Influence[] all =
            [.. problem.Influences.ToArray().Select(one => one with { Link = graph.SolverOrder[one.Link], By = graph.SolverOrder[one.By] })];
        (_firstOn, Buffer<int> order) = pool.GroupBy([.. all.Select(one => one.Link)], links.Length);
        (_firstBy, _influenced) = pool.GroupBy([.. all.Select(one => one.By)], links.Length);
        _influences = pool.Copy<Influence>([.. order.Span.ToArray().Select(i => all[i])]);
        foreach (ref int entry in _influenced.Span)
            entry = all[entry].Link;
    }

    public bool IsAsymmetric => _influences.Length > 0;

    /// <summary>The links whose times depend on this one.</summary>
    public ReadOnlySpan<int> InfluencedBy(int link) => _influenced.Span[_firstBy[link].._firstBy[link + 1]];

    /// <summary>Whether the link's time is BPR's of its own assigned flow, and concerns no other link.</summary>
    public bool IsPlain(int link) => _functions[_links[link].DelayFunction] is BprDelay && _links[link].Preload == 0
        && _firstOn[link] == _firstOn[link + 1] && InfluencedBy(link).IsEmpty;

    public double Time(int link, out double slope) => _functions[_links[link].DelayFunction].Time(Load(link, _flow[link]), out slope);

    /// <summary>What one more unit of flow adds to the time of all the assigned flow.</summary>
    public double MarginalTime(int link, out double slope)
    {
        double flow = _flow[link], time = Time(link, out double own);
        _functions[_links[link].DelayFunction].Time(Load(link, flow * (1 + Step)), out double next);
        slope = (2 * own) + ((next - own) / Step);
        return flow > 0 ? time + (flow * own) : time;
    }

    /// <summary>The time's integral over the assigned flow.</summary>
    public double Integral(int link)
    {
        DelayFunction function = _functions[_links[link].DelayFunction];
        return function.Integral(Load(link, _flow[link])) - (_links[link].Preload > 0 ? function.Integral(Load(link, 0)) : 0);
    }

    private LinkLoad Load(int link, double flow)
    {
        ReadOnlySpan<Influence> influences = _influences.Span[_firstOn[link].._firstOn[link + 1]];
        foreach (Influence influence in influences)
            flow += influence.Weight * (_flow[influence.By] + _links[influence.By].Preload);
        return new LinkLoad(in _links[link], flow + _links[link].Preload, influences, _links, _flow);
    }
}
