using System.Text.Json;
using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Adapters.Formats.Matrices;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.LinearAlgebra;
using ViRealtime.Operators;
using ViRealtime.Sets;

namespace ViRealtime.Adapters.Models.Inequalities;

/// <summary>Affine variational inequalities.</summary>
internal sealed class ViKind : ModelKind
{
    public const string Id = "vi";

    public override string Name => Id;

    public override IReadOnlyList<string> ViewScripts => ["inequality.js"];

    public override IReadOnlyList<Topic> Topics { get; } =
        [new(ViSolution.Multipliers, "the multipliers of a set's linear rows", ViSolution.Multipliers, [], AskMultipliers)];

    public override string SummarySchema => """{"residual": {"type": "number"}}""";

    public override Model ReadJson(JsonObject json, string name, string folder, ModelOptions options, ReadingReport report)
    {
        RowMatrix matrix = ReadMatrix(json, folder);
        JsonElement setJson = json.Required("set");
        var map = new AffineOperator(matrix, json.Numbers("offset", matrix.Size));
        var rows = new RowsJson(folder);
        ConvexSet set = SetJson.Read(new JsonObject(setJson, "set"), matrix.Size, rows);
        string setText = string.Concat(setJson.GetRawText().Where(letter => !char.IsWhiteSpace(letter)));
        double[] start = json.Has("start") ? json.Numbers("start", matrix.Size) : [];
        return new ViModel(name, map, set, setText + string.Concat(rows.FileDigests), start, report);
    }

    private static Func<LiveModel, Answer> AskMultipliers(Model model, Question question)
    {
        if (model is not ViModel { RowCount: > 0 and var rows })
            throw question.Fault($"{model.Name} is not a variational inequality whose set has linear rows");
        if (rows > question.MostRows)
            throw question.Fault($"the answer has {rows} rows, and at most {question.MostRows} are given; read the solution");
        return live => new Answer(ViSolution.TableOf(((LiveVi)live).CopyMultipliers()));
    }

    private static RowMatrix ReadMatrix(JsonObject json, string folder)
    {
        JsonElement matrix = json.Required("matrix");
        if (matrix.ValueKind == JsonValueKind.String)
            return MatrixMarket.Read(TextFile.Read(FileNames.Resolve(folder, matrix.GetString()!)));

        int size = matrix.ValueKind == JsonValueKind.Array ? matrix.GetArrayLength() : 0;
        if (size is < 1 or > Dense.LargestSize)
        {
            throw json.Fault(
                "matrix", $"a list of 1 to {Dense.LargestSize} rows, or the path of a Matrix Market file, is needed");
        }

        double[] entries = [.. matrix.EnumerateArray().SelectMany((row, i) => JsonObject.ToNumbers(row, $"matrix[{i}]", size))];
        return new RowMatrix(size, entries);
    }
}
