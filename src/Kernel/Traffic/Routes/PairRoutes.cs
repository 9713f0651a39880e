using ViRealtime.Traffic.Flows;
using ViRealtime.Traffic.Network;

namespace ViRealtime.Traffic.Routes;

/// <summary>
/// Lists the routes of one pair, from its destination backwards. At each vertex its trips have come as all the flow of the
/// origin has. Routes can be too many to list, so the busiest branch that is left is always followed next.
/// </summary>
internal sealed class PairRoutes(RoadGraph graph, Batch batch, int lane)
{
    private readonly PriorityQueue<Step, double> _waiting = new();

    /// <summary>Each route's links, in the solver's numbers, and its share.</summary>
    public IEnumerable<(int[] Links, double Share)> To(int destination)
    {
        _waiting.Enqueue(new Step(destination, -1, 1, null), -1);
        while (_waiting.TryDequeue(out Step? step, out _))
        {
            HashSet<int> visited = [.. step.Onwards.Select(later => later.Vertex)];
            while (step is not null && step.Vertex != batch.Vertices[lane])
                step = Branch(step, visited);
            if (step is not null)
                yield return ([.. step.Onwards.Select(later => later.Link).SkipLast(1)], step.Share);
        }
    }

    // Returns the busiest way into a vertex, and keeps the others for later.
    private Step? Branch(Step step, HashSet<int> visited)
    {
        int first = graph.FirstEntering(step.Vertex);
        int[] used = [.. Enumerable.Range(first, graph.FirstEntering(step.Vertex + 1) - first).Where(link => batch.Units(link, lane) > 0)];
        double total = used.Sum(link => batch.Units(link, lane));
        visited.Add(step.Vertex);
        Step[] ways =
        [
            .. used.Where(link => !visited.Contains(graph.Tail[link]))
                .Select(link => new Step(graph.Tail[link], link, step.Share * (batch.Units(link, lane) / total), step))
                .OrderByDescending(way => way.Share),
        ];
        _waiting.EnqueueRange(ways.Skip(1).Select(way => (way, -way.Share)));
        return ways.FirstOrDefault();
    }

    /// <summary>The end of a route, from a vertex on.</summary>
    private sealed record Step(int Vertex, int Link, double Share, Step? Next)
    {
        public IEnumerable<Step> Onwards
        {
            get
            {
                for (Step? step = this; step is not null; step = step.Next)
                    yield return step;
            }
        }
    }
}
