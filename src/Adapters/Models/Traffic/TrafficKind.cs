using ViRealtime.Adapters.Formats.Gmns;
using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Adapters.Formats.Text;

namespace ViRealtime.Adapters.Models.Traffic;

/// <summary>Road networks.</summary>
internal sealed class TrafficKind : ModelKind
{
    public const string Id = "traffic";

    public override string Name => Id;

    public override IReadOnlyList<ModelOption> Options => TrafficOptions.All;

    public override IReadOnlyList<Topic> Topics => TrafficQuestions.Topics;

    public override IReadOnlyList<string> ViewScripts =>
    [
        "road-geometry.js", "map-symbols.js", "map-painters.js", "map-names.js", "map-layer.js", "map-gestures.js", "map.js",
        "road-styles.js", "road-index.js", "changes-in-force.js", "incident-list.js", "detectors.js",
        "network-totals.js", "link-panel.js", "studies.js", "route-form.js", "traffic-map.js", "traffic.js",
    ];

    public override string SummarySchema => """
        {
          "gap": {"type": "number"},
          "objective": {"type": ["number", "null"]},
          "unservedTrips": {"type": "number"},
          "vehicleTime": {"type": ["number", "null"]},
          "vehicleDistance": {"type": ["number", "null"]},
          "delay": {"type": ["number", "null"]},
          "counts": {
            "type": "object",
            "description": "How well the flows fit the counts, while there are any",
            "properties": {
              "links": {"type": "integer"},
              "rmse": {"type": ["number", "null"]},
              "gehUnder5": {"type": "number"},
              "r2": {"type": ["number", "null"]},
              "suspect": {"type": "integer"}
            }
          }
        }
        """;

    public override Model ReadJson(JsonObject json, string name, string folder, ModelOptions options, ReadingReport report) =>
        TrafficJson.Read(json, name, folder, options, report);

    // A TNTP network may have any name, so this claims every file.
    public override Model? TryRead(string path, string name, ModelOptions options, ReadingReport report)
    {
        if (Directory.Exists(path) ? !GmnsFolder.Holds(path) : FileNames.HasExtension(path, ".m"))
            return null;
        return new TrafficModel(name, TrafficFiles.Read(path, options, [], report), report);
    }
}
