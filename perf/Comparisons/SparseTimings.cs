using System.CommandLine;
using System.Globalization;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Models.Inequalities;

namespace ViRealtime.Perf.Comparisons;

/// <summary>Prints a <see cref="SparseTrial"/> of each of some <c>vi</c> models, beside a peer's cold times.</summary>
internal static class SparseTimings
{
    public static Command Command()
    {
        var paths = new Argument<string[]>("MODELS")
        {
            Description = "JSON files of vi models, or folders that hold them at any depth",
            Arity = ArgumentArity.OneOrMore,
        };
        var tolerance = new Option<double>("--tolerance") { Description = "The residual", DefaultValueFactory = _ => 1e-6 };
        var seconds = new Option<double>("--seconds") { Description = "The limit on each solve", DefaultValueFactory = _ => 2 };
        var peer = new Option<string>("--peer") { Description = "A CSV of a peer's cold times: problem, solved, ms" };
        var command = new Command("sparse", "Time large sparse inequalities, cold and warm") { paths, tolerance, seconds, peer };
        command.SetAction(parsed =>
        {
            try
            {
                var options = new SolveOptions
                {
                    Tolerance = parsed.GetValue(tolerance),
                    Deadline = TimeSpan.FromSeconds(parsed.GetValue(seconds)),
                };
                Dictionary<string, double?> peerTimes = parsed.GetValue(peer) is { } path ? ReadPeer(path) : [];
                Run([.. parsed.GetRequiredValue(paths).SelectMany(FilesIn)], options, peerTimes);
                return 0;
            }
            catch (Exception e) when (e is InputException or IOException or ArgumentException)
            {
                Console.Error.WriteLine(e.Message);
                return 2;
            }
        });
        return command;
    }

    /// <summary>Each problem's time, or null if the peer did not solve it. A heading and further columns are skipped.</summary>
    internal static Dictionary<string, double?> ReadPeer(string path)
    {
        var times = new Dictionary<string, double?>();
        foreach ((int index, string line) in File.ReadLines(path).Index())
        {
            string[] cells = line.Split(',', StringSplitOptions.TrimEntries);
            if (cells is [""] || (index == 0 && cells[0] == "problem"))
                continue;
            double time = 0;
            if (cells.Length < 3 || !bool.TryParse(cells[1], out bool isSolved)
                || (isSolved && !(double.TryParse(cells[2], CultureInfo.InvariantCulture, out time) && time > 0)))
            {
                throw new InputException($"{path}, line {index + 1}: a name, true or false, and milliseconds are needed");
            }

            times[cells[0]] = isSolved ? time : null;
        }

        return times;
    }

    private static IEnumerable<string> FilesIn(string path) => Directory.Exists(path)
        ? Directory.GetFiles(path, "*.json", SearchOption.AllDirectories).Order(StringComparer.Ordinal)
        : [path];

    private static void Run(string[] files, SolveOptions options, Dictionary<string, double?> peer)
    {
        Measure.Header(
            "Problem", "Unknowns", "Status", "Residual", "Create, ms", "Cold, ms", "Peer, ms", "Warm, ms",
            $"Changes solved, of {SparseTrial.Changes}", "Pooled bytes", "Allocated bytes",
            $"{SparseTrial.DeadlineMilliseconds} ms deadline returned, ms");
        List<SparseTrial> trials = [];
        foreach (string file in files)
        {
            Model model = Model.Load(file) as ViModel ?? throw new InputException($"{file} is not a vi model");
            var trial = new SparseTrial(model, options);

            // Compiling code that no earlier model needed takes time, and may allocate.
            if (trial.HasCompiled)
                trial = new SparseTrial(model, options);
            trials.Add(trial);
            Measure.Row(
                trial.Name, trial.Size, trial.Result.Status, $"{trial.Result.Error:0.0e0}", Show(trial.Create), Show(trial.Cold),
                Show(peer.GetValueOrDefault(trial.Name)), Show(trial.Warm), trial.SolvedChanges, trial.PooledBytes,
                trial.AllocatedBytes, Show(trial.Returned));
        }

        Summarize(trials, peer);
    }

    private static void Summarize(List<SparseTrial> trials, Dictionary<string, double?> peer)
    {
        SparseTrial[] solved = [.. trials.Where(trial => trial.Result.Converged)];
        double? PeerTime(SparseTrial trial) => peer.GetValueOrDefault(trial.Name);
        Console.WriteLine();
        Console.WriteLine($"Solved: {solved.Length} of {trials.Count}.");
        if (peer.Count > 0)
            Console.WriteLine($"Solved by the peer: {trials.Count(trial => PeerTime(trial) is not null)}.");
        int changes = solved.Sum(trial => trial.SolvedChanges);
        Console.WriteLine($"Changes solved: {changes} of {SparseTrial.Changes * solved.Length}.");
        Console.WriteLine($"Allocated bytes: {trials.Sum(trial => trial.AllocatedBytes)}.");
        if (trials.Max(trial => trial.Returned) is { } latest)
            Console.WriteLine($"Latest return from the deadline: {Show(latest)} ms.");

        Measure.Header("Figure", "Geometric mean", "Solved problems that have it");
        Mean("Create, ms", trial => trial.Create);
        Mean("Cold, ms", trial => trial.Cold);
        Mean("Warm, ms", trial => trial.Warm);
        Mean("Pooled bytes", trial => trial.PooledBytes);
        Mean("Create and cold, over the peer's time", trial => (trial.Create + trial.Cold) / PeerTime(trial));
        Mean("Cold, over the peer's time", trial => trial.Cold / PeerTime(trial));
        Mean("The peer's time, over warm", trial => PeerTime(trial) / trial.Warm);

        void Mean(string figure, Func<SparseTrial, double?> valueOf)
        {
            double[] values = [.. solved.Select(valueOf).OfType<double>()];
            if (values.Length > 0)
                Measure.Row(figure, Show(Math.Exp(values.Average(Math.Log))), values.Length);
        }
    }

    private static string Show(double? value) => value >= 100 ? $"{value:F0}" : $"{value:G3}";
}
