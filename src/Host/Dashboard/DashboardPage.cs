using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Routing;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Json;
using ViRealtime.Adapters.Models;
using ViRealtime.Hosting.Routes;

namespace ViRealtime.Hosting.Dashboard;

/// <summary>The dashboard as one page with its style and scripts inside. Live it holds no data; as a report it holds one solution.</summary>
internal static class DashboardPage
{
    private static readonly string[] Scripts = ["dom.js", "source.js", "charts.js", "map.js", "traffic.js", "market.js", "inequality.js", "app.js"];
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
            foreach ((string name, IEnumerable<Fact> facts, IReadOnlyList<Table> tables) in
                (ReadOnlySpan<(string, IEnumerable<Fact>, IReadOnlyList<Table>)>)[("solution", solution.Facts, solution.Tables), ("layout", [], model.Layout), ("history", [], [history])])
            {
                json.WritePropertyName(name);
                json.WriteRawValue(JsonOutput.Tables(facts, tables, asColumns: true).Span, skipInputValidation: true);
            }
        });

        // In JSON, '<' occurs only inside texts, where its escape cannot end the script element.
        return Build(Encoding.UTF8.GetString(data.Span).Replace("<", "\\u003C"));
    }

    private static byte[] Build(string data)
    {
        string style = Embedded.Text("style.css"), script = string.Concat(Scripts.Select(Embedded.Text));
        static string Hash(string text) => $"'sha256-{Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(text)))}'";
        return Encoding.UTF8.GetBytes(Embedded.Text("index.html")
            .Replace("{{policy}}", $"default-src 'none'; connect-src 'self'; img-src data:; style-src {Hash(style)}; script-src {Hash(script)}")
            .Replace("{{style}}", style)
            .Replace("{{script}}", script)
            .Replace("{{data}}", data));
    }
}
