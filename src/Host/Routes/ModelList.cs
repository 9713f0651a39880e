using System.Text.Json;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Json;
using ViRealtime.Hosting.Engine;

namespace ViRealtime.Hosting.Routes;

/// <summary>Writes the fields of an entry in <c>/v1/models</c>.</summary>
internal static class ModelList
{
    public static void Write(Utf8JsonWriter json, HostedModel model)
    {
        Solution? latest = model.Board.Latest;
        json.WriteFacts([new("name", model.Name), new("kind", model.Engine.Model.Kind), new("ready", model.IsReady), .. latest?.Facts ?? []]);
        json.WriteFacts(
        [
            new("ageSeconds", latest is null ? double.NaN : model.Board.Age.TotalSeconds),
            new("queueDepth", model.Sequencer.Depth),
            new("fault", model.Board.Closure?.Message ?? model.Sequencer.StoreFault),
        ]);
        json.WritePropertyName("feeds");
        json.WriteObjects(model.Feeds, (_, feed) => json.WriteFacts(feed.Facts));
    }

    /// <summary>For a model that is not running anywhere that can be asked.</summary>
    public static void WriteAbsent(Utf8JsonWriter json, Model model, string fault)
    {
        json.WriteFacts([new("name", model.Name), new("kind", model.Kind), new("ready", false), new("ageSeconds", double.NaN), new("queueDepth", 0), new("fault", fault)]);
        json.WriteList("feeds", []);
    }
}
