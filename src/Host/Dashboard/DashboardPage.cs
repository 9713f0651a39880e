using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Routing;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Adapters.Models;
using ViRealtime.Hosting.Routes;

namespace ViRealtime.Hosting.Dashboard;

/// <summary>
/// The dashboard, as one page with its style and scripts inside. The live page holds no data, and a report holds one solution.
/// </summary>
internal static class DashboardPage
{
    private static readonly string[] SharedScripts =
        ["dom.js", "values.js", "widgets.js", "search.js", "source.js", "charts.js", "views.js"];

    private static readonly Lazy<byte[]> Live = new(() => Build("null"));

    public static void Map(IEndpointRouteBuilder routes) => routes.MapGet("/", Reply.From(context =>
    {
        context.Response.Headers.ContentSecurityPolicy = "frame-ancestors 'none'";
        return new Reply(Live.Value, Type: "text/html; charset=utf-8");
    }));

    /// <summary>A page that needs no service.</summary>
    public static byte[] Report(Model model, Solution solution, Table history)
    {
        ReadOnlyMemory<byte> data = JsonOutput.Object(json =>
        {
            json.WriteFacts([new("name", model.Name), new("kind", model.Kind)]);
            WritePart(json, "solution", solution.Facts, solution.Tables);
            WritePart(json, "layout", [], model.Layout);
            WritePart(json, "history", [], [history]);
        });

        // In JSON, '<' occurs only inside texts, where its escape cannot end the script element.
        return Build(Encoding.UTF8.GetString(data.Span).Replace("<", "\\u003C"));
    }

    // A part has the form in which the live page fetches it from the route of that name.
    private static void WritePart(Utf8JsonWriter json, string name, IEnumerable<Fact> facts, IReadOnlyList<Table> tables)
    {
        json.WritePropertyName(name);
        json.WriteRawValue(JsonOutput.Tables(facts, tables, asColumns: true).Span, skipInputValidation: true);
    }

    private static string Hash(string text) =>
        $"'sha256-{Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(text)))}'";

    private static byte[] Build(string data)
    {
        string style = Embedded.Text("style.css") + Embedded.Text("map.css");
        string script = string.Concat(
            [.. SharedScripts.Select(Embedded.Text), .. ModelKind.All.Select(Embedded.ViewOf), Embedded.Text("app.js")]);

        // The page may run only its own style and script, and may fetch only from the service that it came from.
        string policy = "default-src 'none'; connect-src 'self'; img-src data:; "
            + $"style-src {Hash(style)}; script-src {Hash(script)}";
        return Encoding.UTF8.GetBytes(Embedded.Text("index.html")
            .Replace("{{policy}}", policy)
            .Replace("{{style}}", style)
            .Replace("{{script}}", script)
            .Replace("{{data}}", data));
    }
}
