using ViRealtime.Adapters;
using ViRealtime.Adapters.Csv;
using ViRealtime.Adapters.Json;
using ViRealtime.Adapters.Models;

namespace ViRealtime.Cli.Output;

/// <summary>The file of <c>--out</c>, in the format that its extension names.</summary>
internal sealed class SolutionFile(string path)
{
    private readonly Func<Solution, ReadOnlyMemory<byte>> _render = Path.GetExtension(path).ToLowerInvariant() switch
    {
        ".csv" => solution => CsvOutput.Write(solution.Tables),
        ".json" => JsonOutput.Whole,
        _ => throw new InputException($"{path}: the name after --out must end in .csv or .json"),
    };

    private readonly OutputFile _file = new(path);

    public void Write(Solution solution) => _file.Write(_render(solution));
}
