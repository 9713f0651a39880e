using MathNet.Numerics.Distributions;
using ViRealtime.Traffic;

namespace ViRealtime.Perf.Calibration;

/// <summary>
/// A twin experiment: a hidden true city that differs from a model, and noisy counts of its flows on a tenth of the roads. A fit
/// is judged on the links that were not counted.
/// </summary>
internal sealed class Twin
{
    // The standard deviations of the logarithm of the true trips: for each end of a trip, and for each pair. All are a tenth up.
    private const double ZoneError = 0.2;
    private const double PairError = 0.3;
    private const double OverallError = 0.1;

    private const double CountNoise = 0.05;
    private const int RoadsForCount = 10;

    private readonly Random _random;

    /// <param name="model">The model, with one class.</param>
    /// <param name="seed">Seeds all that is random.</param>
    /// <param name="brokenShare">The share of the detectors that read zero or threefold.</param>
    /// <param name="timeError">The standard deviation of the logarithm of the true free-flow times.</param>
    public Twin(TrafficProblem model, int seed, double brokenShare = 0, double timeError = 0)
    {
        _random = new Random(seed);
        Model = model;
        Truth = model with { Demand = TrueDemand(), Links = TrueLinks(timeError) };
        TrueFlows = Solve(Truth);

        int[] roads = [.. Enumerable.Range(0, model.Links.Length).Where(IsRoad).OrderByDescending(link => TrueFlows[link])];
        int[] busy = roads[..(roads.Length / 2)];
        _random.Shuffle(busy);
        Counted = busy[..(roads.Length / RoadsForCount)];
        Broken = Counted[..(int)Math.Round(brokenShare * Counted.Length)];
    }

    public TrafficProblem Model { get; }

    public TrafficProblem Truth { get; }

    public double[] TrueFlows { get; }

    public int[] Counted { get; }

    public int[] Broken { get; }

    public static double[] FlowsOf(TrafficSolver solver, TrafficProblem problem) =>
        [.. Enumerable.Range(0, problem.Links.Length).Select(solver.Flow)];

    /// <summary>A problem's flows, after some changes.</summary>
    public static double[] Solve(TrafficProblem problem, params TrafficChange[] changes)
    {
        using var solver = new TrafficSolver(problem);
        if (!solver.TryUpdate(changes, out Refusal refusal))
            throw new ArgumentException(refusal.Reason, nameof(changes));
        solver.Solve().MustConverge();
        return FlowsOf(solver, problem);
    }

    /// <summary>The root-mean-square difference of some flows from others, as a share of the others' mean.</summary>
    public static double Distance(IEnumerable<double> flows, IEnumerable<double> others) =>
        Math.Sqrt(flows.Zip(others, (flow, other) => (flow - other) * (flow - other)).Average()) / others.Average();

    /// <summary>A round of all the counts, with fresh noise, of the true flows or of others.</summary>
    public TrafficChange[] Count(double[]? flows = null) => Array.ConvertAll(Counted, link =>
    {
        int fault = Array.IndexOf(Broken, link);
        double factor = fault < 0 ? Normal.Sample(_random, 1, CountNoise) : 3 * (fault % 2);
        return TrafficChange.Count(link, Math.Round((flows ?? TrueFlows)[link] * factor));
    });

    /// <summary>The error of some flows on the links that are not counted, against the true flows or others.</summary>
    public double ErrorOf(double[] flows, double[]? truth = null)
    {
        int[] others = [.. Enumerable.Range(0, flows.Length).Except(Counted)];
        return Distance(others.Select(link => flows[link]), others.Select(link => (truth ?? TrueFlows)[link]));
    }

    private double Error(double spread) => Normal.Sample(_random, 0, spread);

    private bool IsRoad(int link) =>
        Math.Min(Model.Links.Span[link].From, Model.Links.Span[link].To) >= Model.ZoneCount || Model.NodeCount == Model.ZoneCount;

    private PairDemand[] TrueDemand()
    {
        double[] leaving = [.. Enumerable.Range(0, Model.ZoneCount).Select(_ => Error(ZoneError))];
        double[] arriving = [.. Enumerable.Range(0, Model.ZoneCount).Select(_ => Error(ZoneError))];

        // Without this, the errors would raise the mean of the trips.
        const double Centre = OverallError - (ZoneError * ZoneError) - (PairError * PairError / 2);
        double FactorOf(PairDemand pair) =>
            Math.Exp(Centre + leaving[pair.Origin] + arriving[pair.Destination] + Error(PairError));

        return Array.ConvertAll(Model.Demand.ToArray(), pair => pair with { Trips = pair.Trips * FactorOf(pair) });
    }

    // The errors belong to the nodes, so that those of neighbouring links, and of a road's two directions, are alike.
    private Link[] TrueLinks(double timeError)
    {
        double[] atNodes = [.. Enumerable.Range(0, Model.NodeCount).Select(_ => Error(timeError / Math.Sqrt(2)))];
        return Array.ConvertAll(
            Model.Links.ToArray(),
            link => link with { FreeFlowTime = link.FreeFlowTime * Math.Exp(atNodes[link.From] + atNodes[link.To]) });
    }
}
