using ViRealtime.Traffic;
using ViRealtime.Traffic.Calibration;

namespace ViRealtime.Adapters.Models.Traffic.Calibration;

/// <summary>A network's fit to its counts, and the validation of that fit on counts that were left out.</summary>
internal sealed class Study
{
    /// <exception cref="InputException">There are too few counts, or the network is too large.</exception>
    public Study(TrafficModel model, SolveOptions options, int threads, Action<Trial> reportProgress)
    {
        Model = model;
        RoadNetwork network = model.Network;
        int[][] folds = RoadFolds.Of(network);
        if (folds.Length < 2)
            throw new InputException($"{model.Name}: validation needs counts on at least two roads");
        FoldCount = folds.Length;
        Before = Solve(network with { Counts = new Dictionary<int, double>() }, Spreads.Usual, options, threads);
        Fitted = Solve(network, Spreads.Usual, options, threads);

        var validation = new CrossValidation(network, folds, options, threads, reportProgress);
        Chosen = validation.Choose(Corrections.TimeSpread);
        Trials = validation.Trials;
        if (Chosen.Spreads != Spreads.Usual)
            Fitted = Solve(network, Chosen.Spreads, options, threads);
        HeldOut = [.. Chosen.HeldOut.Zip(Fitted.Counts, (row, fitted) => row with { IsSuspect = fitted.IsSuspect })];
        SolveResult[] results = [Before.Solution.Result, Fitted.Solution.Result, .. validation.Results];
        Unconverged = results.Where(result => !result.Converged).Select(result => Summary.NameOf(result.Status)).FirstOrDefault();
    }

    public TrafficModel Model { get; }

    public int FoldCount { get; }

    /// <summary>The model as it was loaded, with no counts.</summary>
    public Outcome Before { get; }

    /// <summary>The model fitted to all the counts.</summary>
    public Outcome Fitted { get; }

    /// <summary>Each count beside the flow of a fit that did not see it. Suspects are those of <see cref="Fitted"/>.</summary>
    public CountedFlow[] HeldOut { get; }

    public IReadOnlyList<Trial> Trials { get; }

    public Trial Chosen { get; }

    /// <summary>The status of a solve that did not converge; null if all did.</summary>
    public string? Unconverged { get; }

    public Corrections Corrections => Fitted.Corrections!;

    private Outcome Solve(RoadNetwork network, Spreads spreads, SolveOptions options, int threads)
    {
        using TrafficSolver solver = Model.CreateSolver(() => network.CreateSolver(threads));
        solver.Spreads = spreads;
        long start = TimeProvider.System.GetTimestamp();
        SolveResult result = solver.Solve(options);
        TimeSpan elapsed = TimeProvider.System.GetElapsedTime(start);
        CountedFlow[] counts = solver.Beside(Model.Network.Counts, network.Problem.ClassCount);
        return new Outcome(new TrafficSolution(new Summary(0, result, elapsed, 0), network, solver), counts);
    }
}

/// <summary>A solution, with its flows beside all the counts, by ascending link.</summary>
internal sealed record Outcome(TrafficSolution Solution, CountedFlow[] Counts)
{
    public Corrections? Corrections => Solution.Corrections;
}
