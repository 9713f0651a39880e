using ViRealtime.Adapters;
using ViRealtime.Adapters.Csv;
using ViRealtime.Adapters.Json;
using ViRealtime.Adapters.Models;
using ViRealtime.Hosting.Dashboard;

namespace ViRealtime.Cli.Output;

/// <summary>The file of <c>--out</c>, in the format that its extension names.</summary>
internal sealed class SolutionFile(string path)
{
    private readonly Func<Model, Solution, Table, ReadOnlyMemory<byte>> _render = Path.GetExtension(path).ToLowerInvariant() switch
    {
        ".csv" => (_, solution, _) => CsvOutput.Write(solution.Tables),
        ".json" => (_, solution, _) => JsonOutput.Whole(solution),
        ".html" => (model, solution, history) => DashboardPage.Report(model, solution, history),
        _ => throw new InputException($"{path}: the name after --out must end in .csv, .json or .html"),
    };

    private readonly OutputFile _file = new(path);

    public void Write(Model model, Solution solution, Table history) => _file.Write(_render(model, solution, history));
}
