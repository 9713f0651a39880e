using ViRealtime.Adapters.Formats.Geography;

namespace ViRealtime.Adapters.Models.Traffic.Matching;

/// <summary>
/// Finds the road between an event's two ends, by Dijkstra's algorithm over links. A route costs its length, more where it
/// leaves the road that the event names, and the distances from the ends to the places where it starts and stops.
/// </summary>
/// <param name="map">The roads.</param>
/// <param name="names">The event's names, as <see cref="RoadName.Keys"/> gives them.</param>
/// <param name="reach">The most metres between an end and its road, if that is to be less than usual.</param>
internal sealed class RouteSearch(RoadMap map, string[] names, double reach)
{
    // A road of the right name is preferred until it is this many times as long as another.
    private const double OtherRoadWeight = 3;

    // This is above the other weight, so that starting further from an end never pays as a way to shorten the route.
    private const double OffRoadWeight = 5;

    // A route that is longer than this many times the straight line is a detour, not the road that was meant.
    private const double MostWinding = 3;

    private const int NoLink = -1;

    /// <summary>The metres of the route on each of its links; null if there is no route.</summary>
    public Dictionary<int, double>? Find(Position start, Position end)
    {
        Dictionary<int, Snap> starts = Snaps(start), ends = Snaps(end);
        double longest = MostWinding * end.From(start).Length;
        var settled = new Dictionary<int, Step>();
        var waiting = new PriorityQueue<Step, double>();
        (Step? Last, double Cost) best = (null, double.PositiveInfinity);
        void Enter(Step step)
        {
            double lengthBefore = step.MetresBefore - step.EnteredAt, weight = Weight(step.Link);
            if (ends.TryGetValue(step.Link, out Snap stop) && stop.MetresAlong >= step.EnteredAt
                && lengthBefore + stop.MetresAlong <= longest)
            {
                double cost = step.CostBefore + (weight * (stop.MetresAlong - step.EnteredAt)) + (OffRoadWeight * stop.Distance);
                best = cost < best.Cost ? (step, cost) : best;
            }

            if (lengthBefore + map.Metres(step.Link) <= longest)
                waiting.Enqueue(step, step.CostBefore + (weight * (map.Metres(step.Link) - step.EnteredAt)));
        }

        foreach ((int link, Snap snap) in starts)
            Enter(new Step(link, NoLink, snap.MetresAlong, 0, OffRoadWeight * snap.Distance));
        while (waiting.TryDequeue(out Step step, out double cost) && cost < best.Cost)
        {
            bool isFirstVisit = settled.TryAdd(step.Link, step);
            if (!isFirstVisit)
                continue;
            foreach (int next in map.After(step.Link))
                Enter(new Step(next, step.Link, 0, step.MetresBefore + map.Metres(step.Link) - step.EnteredAt, cost));
        }

        return best.Last is { } last ? Trace(last, ends[last.Link], settled) : null;
    }

    private double Weight(int link) => map.CompareName(link, names) == NameMatch.Same ? 1 : OtherRoadWeight;

    private Dictionary<int, Snap> Snaps(Position point)
    {
        var snaps = new Dictionary<int, Snap>();
        var found = new List<Snap>();
        map.Find(point, found);
        foreach (Snap snap in found.Where(snap => snap.Distance <= reach).OrderBy(snap => (snap.Link, snap.Distance)))
            snaps.TryAdd(snap.Link, snap);
        return snaps;
    }

    private Dictionary<int, double> Trace(Step last, Snap end, Dictionary<int, Step> settled)
    {
        var covered = new Dictionary<int, double> { [last.Link] = end.MetresAlong - last.EnteredAt };
        for (int link = last.Previous; link != NoLink; link = settled[link].Previous)
            covered[link] = covered.GetValueOrDefault(link) + map.Metres(link) - settled[link].EnteredAt;
        return covered;
    }

    /// <summary>A route's entry onto a link, some metres along it, with the route's length and cost until then.</summary>
    private readonly record struct Step(int Link, int Previous, double EnteredAt, double MetresBefore, double CostBefore);
}
