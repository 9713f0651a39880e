using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Adapters.Formats.Text;

namespace ViRealtime.Adapters.Models.Markets;

/// <summary>Nash–Cournot markets.</summary>
internal sealed class MarketKind : ModelKind
{
    public const string Id = "market";

    public override string Name => Id;

    public override IReadOnlyList<string> ViewScripts =>
        ["market-period.js", "market-figures.js", "market-charts.js", "market-lists.js", "market-inspector.js", "market.js"];

    public override string SummarySchema => """
        {
          "residual": {"type": "number"},
          "cost": {"type": ["number", "null"], "description": "A market's cost of production, over all periods"},
          "lowestPrice": {"type": ["number", "null"], "description": "Of any zone of a grid market, in any period"},
          "averagePrice": {"type": ["number", "null"], "description": "Weighted by consumption"},
          "highestPrice": {"type": ["number", "null"]},
          "congestionRent": {"type": ["number", "null"], "description": "Of all lines, over all periods"},
          "bindingLines": {"type": ["integer", "null"], "description": "How many lines have a shadow price in any period"},
          "shed": {"type": ["number", "null"], "description": "The energy of the load that is shed at the price cap"},
          "spilled": {"type": ["number", "null"], "description": "The energy that is spilled at the price floor"}
        }
        """;

    public override Model ReadJson(JsonObject json, string name, string folder, ModelOptions options, ReadingReport report) =>
        MarketJson.Read(json, name, folder, report);

    public override Model? TryRead(string path, string name, ModelOptions options, ReadingReport report)
    {
        if (Directory.Exists(path))
            return MarketFolder.Read(path, name, report);
        return MatpowerCase.Claims(path) ? MatpowerCase.Read(path, name, report) : null;
    }
}
