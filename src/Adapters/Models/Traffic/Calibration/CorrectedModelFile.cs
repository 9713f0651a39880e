using System.Text.Json;
using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Traffic.Calibration;

namespace ViRealtime.Adapters.Models.Traffic.Calibration;

/// <summary>Writes a JSON model that names another's files, and has a fit's corrections in place of its counts.</summary>
/// <param name="source">The path that the model was loaded from.</param>
/// <param name="options">The options that it was loaded with.</param>
/// <param name="target">The path of the new model, which its own paths are relative to.</param>
internal sealed class CorrectedModelFile(string source, ModelOptions options, string target)
{
    private readonly string _sourceFolder = Path.GetDirectoryName(Path.GetFullPath(source)) ?? "";
    private readonly string _targetFolder = Path.GetDirectoryName(Path.GetFullPath(target)) ?? "";

    private readonly ModelOption[] _givenOptions =
        [.. TrafficOptions.All.Where(option => option.Name != "counts" && option.Get(options) is not null)];

    // The fields of the source if it is a JSON model.
    private readonly JsonProperty[]? _fields = !Directory.Exists(source) && FileNames.HasExtension(source, ".json")
        ? [.. JsonElement.Parse(TextFile.Read(source).Text, JsonObject.Lenient).EnumerateObject()]
        : null;

    public ReadOnlyMemory<byte> Write(RoadNetwork network, Corrections corrections) => JsonOutput.Object(json =>
    {
        if (_fields is null)
            json.WriteFacts([new("kind", TrafficKind.Id), new("network", FromTarget(source, folder: ""))]);
        foreach (JsonProperty field in _fields?.Where(IsKept) ?? [])
            CopyField(json, field);
        json.WriteFacts(_givenOptions.Select(option => new Fact(option.Name, ValueOf(option))));

        // A model that was corrected before keeps those corrections, and these apply after them.
        json.WriteStartArray(CorrectionsJson.FieldName);
        foreach (JsonProperty field in _fields?.Where(field => IsNamed(field, CorrectionsJson.FieldName)) ?? [])
        {
            foreach (JsonElement earlier in field.Value.EnumerateArray())
                earlier.WriteTo(json);
        }

        CorrectionsJson.Write(json, network, corrections);
        json.WriteEndArray();
    });

    private static bool IsNamed(JsonProperty field, params IEnumerable<string> names) =>
        names.Any(name => Names.Key(name) == Names.Key(field.Name));

    private bool IsKept(JsonProperty field) =>
        !IsNamed(field, ["counts", CorrectionsJson.FieldName, .. _givenOptions.Select(option => option.Name)]);

    private string FromTarget(string path, string folder) =>
        Path.GetRelativePath(_targetFolder, Path.GetFullPath(Path.Combine(folder, path))).Replace('\\', '/');

    private Cell ValueOf(ModelOption option) => option.Type switch
    {
        OptionType.Path => FromTarget((string)option.Get(options)!, folder: ""),
        OptionType.Text or OptionType.Assignments => (string)option.Get(options)!,
        OptionType.Factor => (double)option.Get(options)!,
        OptionType.YesOrNo or OptionType.Flag => (bool)option.Get(options)!,
    };

    private void CopyField(Utf8JsonWriter json, JsonProperty field)
    {
        IEnumerable<string> paths = TrafficOptions.All.Where(option => option.Type == OptionType.Path).Select(one => one.Name);
        if (IsNamed(field, ["network", .. paths]) && field.Value.ValueKind == JsonValueKind.String)
        {
            json.WriteString(field.Name, FromTarget(field.Value.GetString()!.Replace('\\', '/'), _sourceFolder));
        }
        else if (IsNamed(field, "classes"))
        {
            json.WritePropertyName(field.Name);
            json.WriteObjects(field.Value.EnumerateArray(), CopyClass);
        }
        else
        {
            field.WriteTo(json);
        }
    }

    private void CopyClass(Utf8JsonWriter json, JsonElement vehicles)
    {
        foreach (JsonProperty field in vehicles.EnumerateObject())
            CopyField(json, field);
    }
}
