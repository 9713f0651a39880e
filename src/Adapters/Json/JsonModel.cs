using ViRealtime.Adapters.Inequalities;
using ViRealtime.Adapters.Markets;
using ViRealtime.Adapters.Text;
using ViRealtime.Adapters.Traffic;

namespace ViRealtime.Adapters.Json;

/// <summary>Reads a JSON model of any kind.</summary>
internal static class JsonModel
{
    public static Model Read(TextFile file, string name, ModelOptions options)
    {
        try
        {
            return JsonObject.Parse<Model>(file.Text.AsMemory(), "the model", json =>
            {
                foreach (string note in (string[])["$schema", "name", "description", "source"])
                    json.Optional(note);
                string kind = json.Id("kind");
                Model model = kind.ToLowerInvariant() switch
                {
                    "traffic" => TrafficJson.Read(json, name, Path.GetDirectoryName(file.Name) ?? "", options),
                    "market" => MarketJson.Read(json, name),
                    "vi" => ViModel.Read(json, name, Path.GetDirectoryName(file.Name) ?? ""),
                    _ => throw json.Fault("kind", $"{InputException.Quote(kind)} is not traffic, market or vi"),
                };
                json.RefuseUnread();
                return model;
            });
        }
        catch (Exception e) when (e is InputException or ArgumentException)
        {
            throw file.Fault(e.Message);
        }
    }
}
