using System.Collections.Concurrent;
using ViRealtime.LinearAlgebra;
using ViRealtime.Traffic;
using ViRealtime.Traffic.Calibration;

namespace ViRealtime.Adapters.Models.Traffic.Calibration;

/// <summary>One way to fit, and the flows that it gives to the counted links when each fold's counts are left out.</summary>
internal sealed record Trial(Spreads Spreads, CountedFlow[] HeldOut);

/// <summary>Chooses how far to doubt a network's demand and its times, by how well each choice predicts unseen counts.</summary>
/// <param name="network">The network, with counts on at least two roads.</param>
/// <param name="folds">Its counted links, in folds.</param>
/// <param name="options">When each fit stops.</param>
/// <param name="threads">How many folds are fitted at once.</param>
/// <param name="reportProgress">Told of each trial as it ends.</param>
internal sealed class CrossValidation(
    RoadNetwork network, int[][] folds, SolveOptions options, int threads, Action<Trial> reportProgress)
{
    // The counts cannot tell a smaller gap from this one.
    private const double LeastTolerance = 1e-5;

    // An error is measured against these shares of its count and of the median count. Its loss has the tails of Student's t
    // distribution, so that a broken detector, which no choice predicts, does not decide.
    private const double RelativeError = 0.1;
    private const double CommonError = 0.2;
    private const double DegreesOfFreedom = 4;

    private readonly double _medianCount = Median.Of(network.Counts.Values.ToArray());

    public List<Trial> Trials { get; } = [];

    /// <summary>How each fold's fit ended.</summary>
    public ConcurrentQueue<SolveResult> Results { get; } = [];

    /// <summary>Tries the usual fit, then other spreads for the times, and then others for the demand.</summary>
    /// <param name="usualTimeSpread">What the usual fit chooses for the times, given all the counts.</param>
    public Trial Choose(double usualTimeSpread)
    {
        Trial best = Try(Spreads.Usual);
        double[] timeSpreads = usualTimeSpread > 0 ? [0, usualTimeSpread / 2, 2 * usualTimeSpread] : [0.5];
        foreach (double spread in timeSpreads)
            best = Better(best, Try(new Spreads(Demand: 1, spread)));
        foreach (double spread in (double[])[0.5, 2])
            best = Better(best, Try(best.Spreads with { Demand = spread }));
        return best;
    }

    private Trial Try(Spreads spreads)
    {
        var byFold = new CountedFlow[folds.Length][];
        var parallel = new ParallelOptions { MaxDegreeOfParallelism = threads };
        Parallel.For(0, folds.Length, parallel, fold => byFold[fold] = Predict([.. folds[fold]], spreads));
        var trial = new Trial(spreads, [.. byFold.SelectMany(rows => rows).OrderBy(row => row.Link)]);
        Trials.Add(trial);
        reportProgress(trial);
        return trial;
    }

    private CountedFlow[] Predict(HashSet<int> leftOut, Spreads spreads)
    {
        RoadNetwork seen = network with { Counts = network.Counts.Where(count => !leftOut.Contains(count.Key)).ToDictionary() };
        using TrafficSolver solver = seen.CreateSolver(threads: 1);
        solver.Spreads = spreads;
        Results.Enqueue(solver.Solve(options with { Tolerance = Math.Max(options.Tolerance ?? 0, LeastTolerance) }));
        return solver.Beside(network.Counts.Where(count => leftOut.Contains(count.Key)), network.Problem.ClassCount);
    }

    // The challenger must win by two standard errors. Choosing among trials that differ by chance would gain nothing, and would
    // make the winner's held-out error look better than it is.
    private Trial Better(Trial holder, Trial challenger)
    {
        double[] gains = [.. holder.HeldOut.Zip(challenger.HeldOut, (old, rival) => Loss(old) - Loss(rival))];
        double mean = gains.Average();
        double standardError = Math.Sqrt(gains.Average(gain => (gain - mean) * (gain - mean)) / (gains.Length - 1));
        return mean > 2 * standardError ? challenger : holder;
    }

    private double Loss(CountedFlow row)
    {
        double deviations = (row.Flow - row.Count) / (1 + double.Hypot(RelativeError * row.Count, CommonError * _medianCount));
        return Math.Log(1 + (deviations * deviations / DegreesOfFreedom));
    }
}
