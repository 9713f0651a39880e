using System.Text.Json.Nodes;
using Microsoft.Extensions.Time.Testing;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Models;
using ViRealtime.Adapters.Stores;
using Values = System.Collections.Generic.Dictionary<(int Row, string Field), double>;

namespace ViRealtime.Tests.Changes;

/// <summary>Random runs of updates, overlays, resets, expiries, checkpoints and restarts, against plain rules.</summary>
public sealed class LayerPropertyTests : IDisposable
{
    private const int Rows = 3;
    private const int Steps = 150;

    private readonly Scratch _scratch = new();

    public static MatrixTheoryData<string, int> Runs => new(["traffic", "market", "vi"], [1, 2, 3, 4]);

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [MemberData(nameof(Runs))]
    public async Task Any_run_gives_the_model_that_the_plain_rules_give(string kindName, int seed)
    {
        var random = new Random(seed);
        Kind kind = KindNamed(kindName);
        Model model = kind.Load(kind.Loaded);
        var plain = new PlainLayers(kind.Loaded, kind.LowerBound, kind.UpperBound);
        var clock = new FakeTimeProvider(plain.Now);
        Hosted Start() => new(model, SqliteStore.Open(_scratch["state"], model), clock);
        void Advance()
        {
            var time = TimeSpan.FromMinutes(random.Next(1, 25));
            plain.Advance(time);
            clock.Advance(time);
        }

        Hosted hosted = Start();
        var outcomes = new List<bool>();
        for (int step = 0; step < Steps; step++)
        {
            switch (random.Next(10))
            {
                case 0:
                    await hosted.DisposeAsync();
                    Advance();
                    hosted = Start();
                    break;
                case 1:
                    hosted.Model.Sequencer.OwesCheckpoint = true;
                    break;
                case 2:
                    Advance();
                    break;
                default:
                    (string update, bool fits) = NextUpdate(random, kind, plain);
                    Exception refusal = await Record.ExceptionAsync(() => hosted.Model.SubmitAsync(update));
                    Assert.True(fits ? refusal is null : refusal is InputException, $"{update}: {refusal}");
                    outcomes.Add(fits);
                    break;
            }

            await AssertAgreeAsync(hosted, kind, plain);
        }

        await hosted.DisposeAsync();
        Assert.Contains(true, outcomes);
        Assert.Equal(kind.LowerBound is not null, outcomes.Contains(false));
    }

    // The expected solution is that of a model whose file has the values, so no update takes part in it.
    private static async Task AssertAgreeAsync(Hosted hosted, Kind kind, PlainLayers plain)
    {
        Solution solution = await hosted.SettleAsync();
        Assert.Equal(plain.Sequence, solution.Sequence);
        Solution expected = kind.Load(plain.InForce).Solve();
        Solution tried = await hosted.Model.WhatIf.SolveAsync(hosted.Model.Engine.Live.Read("""{"set":[]}"""), default);
        Near.Equal(kind.Read(expected), kind.Read(solution), 1e-4);
        Near.Equal(kind.Read(expected), kind.Read(tried), 1e-4);

        JsonNode listed = JsonNode.Parse(hosted.Model.Sequencer.Committed.Snapshot().InForce.Write(Wording.Public).Span);
        Assert.Equal(plain.Overlays, listed["overlays"].AsArray().Select(each => ((string)each["name"], (bool)each["active"])));
        Assert.Equal(plain.PlainChanges, listed["set"].AsArray().Sum(change => change.AsObject().Count - 1));
        Assert.Equal(0, hosted.Model.SetAsideCount);
    }

    /// <summary>A random update, and whether the plain rules have accepted it.</summary>
    private static (string Json, bool Fits) NextUpdate(Random random, Kind kind, PlainLayers plain)
    {
        var values = new Values();
        var set = new JsonArray([.. Enumerable.Range(0, random.Next(4)).Select(_ => NextChange(random, kind, values))]);
        var update = new JsonObject { ["set"] = set };
        if (random.Next(2) == 0)
            return (update.ToJsonString(), plain.TrySet(values));

        DateTimeOffset? from = random.Next(2) == 0 ? null : plain.Now.AddMinutes(random.Next(-5, 30));
        DateTimeOffset? until = random.Next(4) == 0 ? null : (from ?? plain.Now).AddMinutes(random.Next(6, 40));
        string name = $"o{random.Next(5)}";
        update["overlay"] = new JsonObject { ["name"] = name, ["from"] = from, ["until"] = until };
        var overlay = new PlainOverlay(name, from ?? DateTimeOffset.MinValue, until ?? DateTimeOffset.MaxValue, values);
        return (update.ToJsonString(), plain.TryLay(overlay));
    }

    private static JsonObject NextChange(Random random, Kind kind, Values values)
    {
        int row = random.Next(Rows);
        string field = kind.Fields[random.Next(kind.Fields.Length)];
        var change = new JsonObject { [kind.RowName] = row + kind.FirstId };
        if (random.Next(5) == 0)
        {
            bool resetsAll = random.Next(2) == 0;
            change["reset"] = resetsAll ? true : new JsonArray(field);
            foreach (string each in resetsAll ? kind.Fields : [field])
                values[(row, each)] = kind.Loaded[(row, each)];
            return change;
        }

        double value = field == "closed" ? random.Next(2) : 4 * random.Next(1, 7);
        values[(row, field)] = value;
        if (field == "capacity" && random.Next(2) == 0)
            change["capacityFactor"] = value / kind.Loaded[(row, field)];
        else
            change[field] = field == "closed" ? value == 1 : value;
        return change;
    }

    private static string EachRow(Func<int, string> write, string separator = ",") =>
        string.Join(separator, Enumerable.Range(0, Rows).Select(write));

    private Kind KindNamed(string name) => name switch
    {
        "traffic" => new("link", 1, ["capacity", "freeFlowTime", "toll", "closed"], [16, 8, 4, 0], LoadTraffic, ReadTraffic),
        "market" => new("unit", 0, ["min", "max", "cost"], [4, 20, 8], LoadMarket, each => each.GetColumn("units", "output"))
        {
            LowerBound = "min",
            UpperBound = "max",
        },
        _ => new("index", 0, ["lower", "upper", "offset"], [4, 20, 8], LoadInequality, each => each.GetColumn("x", "x"))
        {
            LowerBound = "lower",
            UpperBound = "upper",
        },
    };

    private static double[] ReadTraffic(Solution solution) =>
        [.. solution.GetColumn("links", "flow"), .. solution.GetColumn("links", "capacity")];

    // A file closes a link by giving it an infinite time.
    private Model LoadTraffic(Values values)
    {
        string Time(int row) => values[(row, "closed")] == 1 ? "inf" : $"{values[(row, "freeFlowTime")]}";
        string Link(int row) => $"1 2 {values[(row, "capacity")]} 1 {Time(row)} 1 1 0 {values[(row, "toll")]} 1 ;";
        const string Head = "<NUMBER OF ZONES> 2\n<END OF METADATA>\n";
        _scratch.Write("m_trips.tntp", $"{Head}Origin 1\n2 : 200;\n");
        return Model.Load(_scratch.Write("m_net.tntp", Head + EachRow(Link, "\n")), new ModelOptions { TollFactor = 1 });
    }

    private Model LoadMarket(Values values)
    {
        string Unit(int row) => $$"""
            {"id":{{row}},"zone":"Z","firm":"F{{row}}","costSlope":1,
             "cost":{{values[(row, "cost")]}},"min":{{values[(row, "min")]}},"max":{{values[(row, "max")]}}}
            """;
        return Model.Load(_scratch.Write("m.json", $$"""
            {"kind":"market","zones":[{"id":"Z","demand":{"intercept":80,"slope":1} }],"units":[{{EachRow(Unit)}}]}
            """));
    }

    private Model LoadInequality(Values values)
    {
        string List(string field) => EachRow(row => $"{values[(row, field)]}");
        return Model.Load(_scratch.Write("m.json", $$"""
            {"kind":"vi","matrix":[[1,0,0],[-2,1,0],[0,-2,1]],"offset":[{{List("offset")}}],
             "set":{"type":"box","lower":[{{List("lower")}}],"upper":[{{List("upper")}}]} }
            """));
    }

    private sealed record Kind(
        string RowName, int FirstId, string[] Fields, double[] Start, Func<Values, Model> Load, Func<Solution, double[]> Read)
    {
        public string LowerBound { get; init; }

        public string UpperBound { get; init; }

        public Values Loaded { get; } = Enumerable.Range(0, Rows)
            .SelectMany(row => Fields.Zip(Start, (field, value) => ((row, field), value)))
            .ToDictionary();
    }
}
