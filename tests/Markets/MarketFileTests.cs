using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Json.Schema;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Models.Markets;
using ViRealtime.Markets;

namespace ViRealtime.Tests.Markets;

public sealed class MarketFileTests : IDisposable
{
    private static readonly string Isles = File.ReadAllText(Folders.Sample("market/isles.json"));

    private static readonly Dictionary<string, Func<string, string>> Forms = new()
    {
        ["clean"] = text => text,
        ["semicolons and decimal commas"] = text => text.Replace(',', ';').Replace('.', ','),
        ["tabs"] = text => text.Replace(',', '\t'),
        ["quoted, with decimal commas"] = text => EachLine(text, cells => cells.Select(cell => $"\"{cell.Replace('.', ',')}\"")),
        ["spaces"] = text => text.Replace(",", " , "),
        ["title"] = text => "sep=,\nMarket model, \"draft\n,,\n" + text,
        ["blank rows"] = text => text.Replace("\n", "\r\n,,,\r\n\r\n"),
        ["reordered columns"] = text => EachLine(text, cells => cells.Reverse()),
        ["an extra column"] = text => EachLine(text, cells => cells.Append("ramp")),
        ["header in capitals"] = text =>
            text[..text.IndexOf('\n')].Replace("costSlope", "cost slope").ToUpperInvariant() + text[text.IndexOf('\n')..],
    };

    private readonly Scratch _scratch = new();

    public static JsonSchema Schema { get; } = JsonSchema.FromFile(Path.Combine(Folders.Repository, "docs/market.schema.json"));

    public static TheoryData<string> FormNames => [.. Forms.Keys];

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [MemberData(nameof(FormNames))]
    public void A_folder_as_a_spreadsheet_saves_it_reads_as_the_JSON_does(string form)
    {
        Encoding encoding = form.Length % 2 == 0 ? Encoding.Unicode : Encoding.UTF8;
        var folder = (MarketModel)Model.Load(WriteFolder((_, text) => Forms[form](text), encoding));
        var json = (MarketModel)Model.Load(Folders.Sample("market/isles.json"));
        Assert.Equal(MarketFields.Of(json.Market), MarketFields.Of(folder.Market));
        Assert.Equal(json.Market.Units, folder.Market.Units);
        Assert.Equal(json.Market.Zones, folder.Market.Zones);
        Assert.Equal(json.Market.Lines, folder.Market.Lines);
        Assert.Equal(form == "an extra column", folder.Warnings.Count > 0);
    }

    [Theory]
    [InlineData("units", "north-wind,,North", "north-wind,,Nord", "units.csv, line 4: zone: there is no zone 'Nord'")]
    [InlineData("units", "north-hydro-2", "north-hydro-1", "line 3: id: there is already a unit 'north-hydro-1'")]
    [InlineData("units", "8,0.03", "8,0,03", "line 2: the row has 8 fields")]
    [InlineData("units", "0.1,0,300\n", "0.1", "line 18: the row has 5 fields")]
    [InlineData("units", "North,48", "North,n/a", "line 5: cost: 'n/a' is not a number")]
    [InlineData("units", "zone,cost", "area,cost", "no header with the columns id, zone, cost")]
    [InlineData("weights", "co2,isle-diesel", "co2,south-ccgt", "already has a weight")]
    public void A_bad_table_is_refused_with_file_line_and_cause(string table, string good, string bad, string message)
    {
        string folder = WriteFolder((name, text) => name == table ? text.Replace(good, bad) : text, Encoding.UTF8);
        Assert.Contains(message, Assert.Throws<InputException>(() => Model.Load(folder)).Message);
    }

    [Theory]
    [InlineData("\"costSlope\": 0.03", "\"costSlop\": 0.03", "units[0]: the field 'costSlop' is unknown", false)]
    [InlineData("\"elasticity\": 0.25", "\"elasticity\": -0.25", "zones[0].demand.elasticity: the value must be positive", false)]
    [InlineData("\"quantity\": 900", "\"slope\": 1, \"quantity\": 900", "zones[0].demand: give", false)]
    [InlineData("\"id\": \"Isle\"", "\"id\": \"North\"", "zones[3].id: there is already a zone 'North'", true)]
    [InlineData("\"to\": \"Isle\"", "\"to\": \"Atlantis\"", "lines[3].to: there is no zone 'Atlantis'", true)]
    [InlineData("\"isle-diesel\": 0.75", "\"diesel\": 0.75", "limits[0].weights: there is no unit 'diesel'", true)]
    [InlineData("\"min\": 500", "\"min\": 5000", "units[4]: min is above max", true)]
    public void Bad_JSON_is_refused_by_path_and_the_schema_agrees_on_its_shape(
        string good, string bad, string message, bool hasRightShape)
    {
        string path = _scratch.Write("m.json", Isles.Replace(good, bad));
        Assert.Contains(message, Assert.Throws<InputException>(() => Model.Load(path)).Message);
        Assert.Equal(hasRightShape, Schema.Evaluate(JsonElement.Parse(Isles.Replace(good, bad))).IsValid);
    }

    [Fact]
    public void The_schema_accepts_the_published_markets()
    {
        string[] paths = Directory.GetFiles(Folders.Data("market"), "*.json");
        Assert.NotEmpty(paths);
        Assert.All(paths, path => Assert.True(Schema.Evaluate(JsonElement.Parse(File.ReadAllText(path))).IsValid));
    }

    [Fact]
    public void Replay_writes_prices_over_time_names_an_infeasible_step_and_keeps_ids_as_text()
    {
        string model = _scratch.Write("m.json", """
            {"kind":"market","zones":[{"id":"=A,1","demand":{"curve":"linear","intercept":100,"slope":1}}],
             "units":[{"id":1,"firm":"F","zone":"=A,1","cost":10,"min":5},{"id":2,"zone":"=A,1","cost":95}],
             "limits":[{"id":"cap","max":99,"weights":{"2":1}}]}
            """);
        string updates = _scratch.Write("u.jsonl", """
            {"id":"a","set":[{"firm":"F","contracts":{"=A,1":10}}]}
            {"id":"b","set":[{"limit":"cap","max":4,"weights":{"1":1}}]}
            {"id":"c","set":[{"unit":"1","max":3}]}
            {"id":"d","set":[{"zone":"=A,1","elasticity":3}]}
            {"id":"e","set":[{"limit":"cap","max":20}]}
            """);
        ProgramRun run = Virealtime.Run(
            "replay", model, "--updates", updates, "--json", "--history", _scratch["h.csv"], "--out", _scratch["o.csv"]);
        run.IsRefused(
            "limit 'cap' is below the must-run output",
            "line 3: set[0]: min would be above max",
            "line 4: set[0]: the zone's demand has an intercept");
        IEnumerable<string> statuses = run.Lines.Select(line => (string)line["status"]);
        Assert.Equal(["converged", "converged", "infeasible", "rejected", "rejected", "converged"], statuses);
        string[] history = File.ReadAllLines(_scratch["h.csv"]);
        Assert.StartsWith("sequence,id,status,residual,solveMilliseconds,\"price_=A,1\"", history[0]);
        Near.Equal([55, 50, 80], [.. new[] { 1, 2, 4 }.Select(row => (double)JsonNode.Parse(history[row].Split(',')[5]))], 1e-7);
        Assert.StartsWith("zones,\"'=A,1\",", File.ReadAllLines(_scratch["o.csv"])[1]);
    }

    [Fact]
    public async Task The_demo_keeps_its_market_current()
    {
        using Service service = await Service.StartAsync();
        JsonNode solution = await service.GetAsync("v1/models/isles/solution?sequence=2");
        Assert.Equal("converged", (string)solution["status"]);
        Assert.Equal(4, solution["zones"].AsArray().Count);
        Assert.All(solution["zones"].AsArray(), zone => Assert.InRange((double)zone["hhi"], 1000, 10_000));
        Assert.Equal(4, (int)Virealtime.Run("inspect", Folders.Sample("market/isles"), "--json").Succeeds().Json["zones"]);
    }

    private static string EachLine(string text, Func<IEnumerable<string>, IEnumerable<string>> edit) =>
        string.Join('\n', text.TrimEnd().Split('\n').Select(line => string.Join(',', edit(line.Split(',')))));

    private string WriteFolder(Func<string, string, string> edit, Encoding encoding)
    {
        foreach (string path in Directory.GetFiles(Folders.Sample("market/isles")))
        {
            string text = edit(Path.GetFileNameWithoutExtension(path), File.ReadAllText(path));
            _scratch.Write($"isles/{Path.GetFileName(path)}", [.. encoding.Preamble, .. encoding.GetBytes(text)]);
        }

        return _scratch["isles"];
    }
}
