using ViRealtime.Adapters;
using ViRealtime.Adapters.Csv;
using ViRealtime.Adapters.Json;
using ViRealtime.Adapters.Models;

namespace ViRealtime.Cli.Output;

/// <summary>The file of <c>--out</c>. Its name is checked before the solve, and an older file is replaced only by a whole one.</summary>
internal sealed class SolutionFile
{
    private readonly string _path;
    private readonly Func<Solution, ReadOnlyMemory<byte>> _render;

    public SolutionFile(string path)
    {
        _path = path;
        _render = Path.GetExtension(path).ToLowerInvariant() switch
        {
            ".csv" => solution => CsvOutput.Write(solution.Tables),
            ".json" => JsonOutput.Whole,
            _ => throw new InputException($"{path}: the name after --out must end in .csv or .json"),
        };
        if (!Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))))
            throw new InputException($"{path}: its folder does not exist");
    }

    public void Write(Solution solution)
    {
        string partial = $"{_path}.{Environment.ProcessId}.partial";
        try
        {
            File.WriteAllBytes(partial, _render(solution).Span);
            File.Move(partial, _path, overwrite: true);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            if (File.Exists(partial))
                File.Delete(partial);
            throw new InputException($"{_path}: the file cannot be written: {e.Message}", e);
        }
    }
}
