using System.Text.Json;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Adapters.Models;
using ViRealtime.Hosting.Engine;

namespace ViRealtime.Hosting.Routes;

/// <summary>Writes the fields of an entry in <c>/v1/models</c>.</summary>
internal static class ModelList
{
    /// <summary>The age of a model that has no solution. It is written as null.</summary>
    private const double NoAge = double.NaN;

    /// <param name="json">Where they go.</param>
    /// <param name="model">The model.</param>
    /// <param name="outerFault">Why it cannot take updates, if the cause lies outside it.</param>
    public static void Write(Utf8JsonWriter json, HostedModel model, string? outerFault = null)
    {
        Solution? latest = model.Board.Latest;
        json.WriteFacts([new("name", model.Name), new("kind", model.Engine.Model.Kind), new("ready", model.IsReady)]);
        json.WriteFacts(new Fact("version", model.Engine.Model.Version));
        json.WriteFacts(latest is null ? [] : [.. latest.Facts, new("behind", model.UpdatesAfter(latest))]);
        json.WriteFacts(
        [
            new("ageSeconds", latest is null ? NoAge : model.Board.Age.TotalSeconds),
            new("queueDepth", model.Sequencer.Depth),
            new("fault", model.Fault ?? outerFault),
            new("overlays", model.OverlayCount),
            new("setAside", model.SetAsideCount),
        ]);
        json.WritePropertyName("notices");
        json.WriteObjects(model.Notices.Newest, (_, notice) => json.WriteFacts(notice));
        json.WritePropertyName("feeds");
        json.WriteObjects(model.Feeds, (_, feed) => json.WriteFacts(feed.Facts));
    }

    /// <summary>For a model that is not running anywhere that can be asked.</summary>
    public static void WriteAbsent(Utf8JsonWriter json, Model model, string fault)
    {
        json.WriteFacts([new("name", model.Name), new("kind", model.Kind), new("ready", false)]);
        json.WriteFacts([new("ageSeconds", NoAge), new("queueDepth", 0), new("fault", fault)]);
        json.WriteList("feeds", []);
    }
}
