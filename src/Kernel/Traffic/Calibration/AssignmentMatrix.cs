using ViRealtime.Memory;
using ViRealtime.Threading;
using ViRealtime.Traffic.Flows;
using ViRealtime.Traffic.Network;

namespace ViRealtime.Traffic.Calibration;

/// <summary>
/// The assignment matrix A of demand estimation: for each count and each pair, the pair's vehicles on the counted link. While
/// route shares stay as they are, it is the Jacobian of the counted flows by the logarithms of the pairs' trips.
/// </summary>
/// <remarks>
/// It is never written out. A product with it is one pass over the steps of <see cref="CountedRoutes"/> and one over the pairs.
/// Pairs are in the order of the classes, their batches, those batches' origins, and their destinations.
/// </remarks>
internal sealed class AssignmentMatrix(
    BufferPool pool, RoadGraph graph, ClassTraffic[] classes, WorkerTeam team, ApproachSorter[] sorters) : IOrderedJob
{
    private readonly CountedRoutes[] _routes = [.. sorters.Select(sorter => new CountedRoutes(pool, graph, sorter))];
    private readonly PooledList<int> _countOn = new(pool);
    private readonly PooledList<RouteStep> _steps = new(pool);
    private readonly PooledList<RouteEnd> _pairs = new(pool);
    private readonly PooledList<(int Zone, int End)> _origins = new(pool);
    private readonly PooledList<double> _atPoints = new(pool);
    private OriginBasedFlows _flows = classes[0].Origins;
    private int _lastPoint;

    public ReadOnlySpan<RouteEnd> Pairs => _pairs.Span;

    /// <summary>Each origin of each class, with the position after its last pair.</summary>
    public ReadOnlySpan<(int Zone, int End)> Origins => _origins.Span;

    /// <summary>The vehicles of all the pairs.</summary>
    public double Vehicles()
    {
        double sum = 0;
        foreach (RouteEnd pair in Pairs)
            sum += pair.Vehicles;
        return sum;
    }

    /// <summary>Takes the route shares of the present flows, for counts on some links.</summary>
    public void Build(ReadOnlySpan<int> countedLinks)
    {
        _countOn.Reset(graph.LinkCount);
        _countOn.Span.Fill(CountedRoutes.NoCount);
        for (int count = 0; count < countedLinks.Length; count++)
            _countOn[countedLinks[count]] = count;

        _steps.Clear();
        _pairs.Clear();
        _origins.Clear();
        _lastPoint = CountedRoutes.Start;
        foreach (ClassTraffic traffic in classes)
        {
            _flows = traffic.Origins;
            foreach (CountedRoutes routes in _routes)
                routes.Reserve(_flows);
            team.Run(this, _flows.Batches.Length);
        }
    }

    /// <summary>Adds A·x to a value for each count.</summary>
    public void MultiplyAdd(ReadOnlySpan<double> byPair, Span<double> byCount)
    {
        _atPoints.Reset(_lastPoint + 1);
        Span<double> passing = _atPoints.Span;
        ReadOnlySpan<RouteEnd> pairs = Pairs;
        for (int pair = 0; pair < pairs.Length; pair++)
            passing[pairs[pair].Point] += pairs[pair].Vehicles * byPair[pair];

        ReadOnlySpan<RouteStep> steps = _steps.Span;
        for (int i = steps.Length - 1; i >= 0; i--)
        {
            RouteStep step = steps[i];
            double part = step.Share * passing[step.To];
            passing[step.From] += part;
            if (step.Count != CountedRoutes.NoCount)
                byCount[step.Count] += part;
        }
    }

    /// <summary>Computes Aᵀ·y: for each pair, its vehicles times the mean over its routes of the sum of y along them.</summary>
    public void MultiplyTransposed(ReadOnlySpan<double> byCount, Span<double> byPair)
    {
        _atPoints.Reset(_lastPoint + 1);
        Span<double> sums = _atPoints.Span;
        foreach (RouteStep step in _steps.Span)
        {
            double passed = step.Count == CountedRoutes.NoCount ? 0 : byCount[step.Count];
            sums[step.To] += step.Share * (sums[step.From] + passed);
        }

        ReadOnlySpan<RouteEnd> pairs = Pairs;
        for (int pair = 0; pair < pairs.Length; pair++)
            byPair[pair] = pairs[pair].Vehicles * sums[pairs[pair].Point];
    }

    void IOrderedJob.Prepare(int worker, int item) => _routes[worker].Trace(_flows, _flows.Batches[item], _countOn.Span);

    void IOrderedJob.Commit(int worker, int item)
    {
        CountedRoutes routes = _routes[worker];
        int end = _pairs.Count;
        foreach (OriginDemand origin in _flows.Batches[item].Origins)
        {
            end += origin.Destinations.Count;
            _origins.Add((origin.Zone, end));
        }

        foreach (RouteStep step in routes.Steps)
            _steps.Add(step with { From = Renumbered(step.From), To = Renumbered(step.To) });
        foreach (RouteEnd pair in routes.Ends)
            _pairs.Add(pair with { Point = Renumbered(pair.Point) });
        _lastPoint += routes.PointCount;
    }

    // A batch's points follow those of the batches before it.
    private int Renumbered(int point) => point == CountedRoutes.Start ? point : _lastPoint + point;
}
