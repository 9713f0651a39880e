using System.CommandLine;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Formats.Csv;
using ViRealtime.Adapters.Models;
using ViRealtime.Adapters.Models.Traffic;
using ViRealtime.Adapters.Models.Traffic.Calibration;
using ViRealtime.Cli.Output;
using ViRealtime.Hosting;

namespace ViRealtime.Cli.Commands;

/// <summary><c>virealtime calibrate</c>.</summary>
internal static class CalibrateCommand
{
    private const int WorstLinksPrinted = 10;

    private static readonly Option<string> Out = CommonOptions.Text(
        "--out", "FILE", "Write a report as .html, the corrected model as .json, or the counted links as .csv");

    public static Command Create()
    {
        const string Description = "Fit a road network to --counts, and validate it on counts that are left out";
        Command command = new Command("calibrate", Description) { CommonOptions.ModelPath }
            .With([CommonOptions.Json, Out, .. CommonOptions.ForSolver, .. ModelFlags.All]);
        command.SetAction(Run);
        return command;
    }

    private static int Run(ParseResult parsed)
    {
        string source = parsed.GetRequiredValue(CommonOptions.ModelPath);
        ModelOptions options = parsed.ModelOptions();
        TrafficModel model = Load(source, options);
        SolverSettings settings = parsed.SolverSettings();
        model.CheckMethod(settings.Method);
        Action<StudyReport>? save = parsed.GetValue(Out) is { } path ? Saver(path, source, options) : null;

        var study = new Study(model, settings.ToOptions(model), settings.ThreadCount, ReportProgress);
        var report = new StudyReport(study);
        if (study.Before.Solution.Warning is { } unserved)
            Terminal.Warn(model, unserved);
        if (parsed.GetValue(CommonOptions.Json))
            Terminal.PrintLine(report.ToJson());
        else
            Print(report);
        if (!report.Helps || report.IsPoor)
            Terminal.Warn(report.Verdict);
        save?.Invoke(report);

        if (study.Unconverged is not { } status)
            return ExitCode.Converged;
        Terminal.Warn($"a solve ended with the status {status}, so these figures may be off");
        return ExitCode.NotConverged;
    }

    private static TrafficModel Load(string source, ModelOptions options)
    {
        var model = Model.Load(source, options);
        Terminal.Warn(model, model.Warnings);
        if (model is not TrafficModel traffic)
            throw new InputException($"{model.Name} is not a road network");
        if (traffic.Network.Counts.Count == 0)
            throw new InputException($"{model.Name} has no counts; name a table of them with --counts");
        if (traffic.Network.Counts.Values.All(count => count == 0))
            throw new InputException($"{model.Name}: every count is zero, so no error can be measured against them");
        return traffic;
    }

    // The name is checked before the work starts.
    private static Action<StudyReport> Saver(string path, string source, ModelOptions options)
    {
        Func<StudyReport, ReadOnlyMemory<byte>> render = Path.GetExtension(path).ToLowerInvariant() switch
        {
            ".html" => report => StudyPage.Write(report),
            ".csv" => report => CsvOutput.Write(report.AllLinks),
            ".json" => report =>
                new CorrectedModelFile(source, options, path).Write(report.Study.Model.Network, report.Study.Corrections),
            _ => throw new InputException($"{path}: the name after --out must end in .html, .json or .csv"),
        };
        var file = new OutputFile(path);
        if (new[] { source, options.Counts }.OfType<string>().Any(input => Path.GetFullPath(input) == Path.GetFullPath(path)))
            throw new InputException($"{path}: this is an input, and --out would replace it");
        return report => file.Write(render(report));
    }

    private static void ReportProgress(Trial trial)
    {
        string demand = StudyReport.Show("demandSpread", trial.Spreads.Demand);
        string times = StudyReport.Show("timeSpread", trial.Spreads.Times ?? double.NaN);
        string error = StudyReport.Show("rmse", CountFit.Of(trial.HeldOut).Rmse);
        Console.Error.WriteLine($"with a spread of {demand} for demand and {times} for times, the held-out error is {error}");
    }

    private static void Print(StudyReport report)
    {
        Terminal.PrintLine(report.Verdict);
        Print("Fit", report.Fits);
        Print("By road type", report.RoadTypes);
        Print("Worst links", report.WorstLinks with { Rows = Math.Min(report.WorstLinks.Rows, WorstLinksPrinted) });
        Table suspects = report.Suspects;
        string ids = string.Join(", ", Enumerable.Range(0, suspects.Rows).Select(suspects["id"].At));
        Terminal.PrintLine(suspects.Rows > 0 ? $"\nSuspects: links {ids}" : "\nSuspects: none");
        Terminal.PrintLine("\nChanges");
        Terminal.PrintList([.. report.Changes.Select(fact => fact with { Value = StudyReport.Show(fact.Name, fact.Value) })]);
    }

    private static void Print(string title, Table table)
    {
        string[][] columns = Array.ConvertAll(table.Columns, column => (string[])
        [
            Fact.InWords(column.Name),
            .. Enumerable.Range(0, table.Rows).Select(row => StudyReport.Show(column.Name, column.At(row))),
        ]);
        Terminal.PrintLine($"\n{title}");
        for (int row = 0; row <= table.Rows; row++)
            Terminal.PrintLine(string.Join("  ", columns.Select(cells => cells[row].PadLeft(cells.Max(cell => cell.Length)))));
    }
}
