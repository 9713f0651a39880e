using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Adapters.Formats.Text;

namespace ViRealtime.Adapters.Models.Markets;

/// <summary>Nash–Cournot markets.</summary>
internal sealed class MarketKind : ModelKind
{
    public const string Id = "market";

    public override string Name => Id;

    public override IReadOnlyList<string> ViewScripts => ["market.js"];

    public override string SummarySchema => """{"residual": {"type": "number"}}""";

    public override Model ReadJson(JsonObject json, string name, string folder, ModelOptions options, ReadingReport report) =>
        MarketJson.Read(json, name, folder, report);

    public override Model? TryRead(string path, string name, ModelOptions options, ReadingReport report)
    {
        if (Directory.Exists(path))
            return MarketFolder.Read(path, name, report);
        return MatpowerCase.Claims(path) ? MatpowerCase.Read(path, name, report) : null;
    }
}
