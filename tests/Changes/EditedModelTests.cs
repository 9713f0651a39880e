using System.Net;
using System.Text;
using System.Text.Json.Nodes;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Models;
using ViRealtime.Adapters.Models.Traffic;
using ViRealtime.Traffic;

namespace ViRealtime.Tests.Changes;

public sealed class EditedModelTests : IDisposable
{
    private const string Changes = "v1/models/village/changes";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task A_change_stays_with_its_road_when_rows_move_is_set_aside_when_that_goes_and_returns_with_it()
    {
        const string First = "1 30 20 1.5 10 0.5 1 0 0 1 ;\n";
        string withoutFirst = Village.Network.Replace(First, "").Replace("LINKS> 4", "LINKS> 3");
        Task<Service> StartAsync(string network) =>
            Service.StartAsync(Village.Write(_scratch, network), "--state", _scratch["state"]);

        using (Service service = await StartAsync(Village.Network))
        {
            await service.UpdateAsync("village", """{"set":[{"link":1,"capacity":7},{"link":3,"capacityFactor":0.5}]}""");
            await service.UpdateAsync("village", """{"set":[{"link":1,"capacity":9}]}""");
            await service.UpdateAsync("village", """
                {"overlay":{"name":"a"},"set":[{"link":1,"closed":true},{"link":4,"toll":1}]}
                """);
        }

        for (int start = 0; start < 2; start++)
        {
            using Service service = await StartAsync(withoutFirst.Replace("9000000000 40", "9000000000 60"));
            Assert.Equal([1, 30, 1], await service.ColumnAsync<int>("village", "links", "capacity"));
            JsonNode changes = await service.GetAsync(Changes);
            Assert.Equal("""[{"link":2,"capacityFactor":0.5}]""", changes["set"].ToJsonString());
            JsonNode setAside = Assert.Single(changes["setAside"].AsArray());
            Assert.Equal("""{"formerLink":1,"from":1,"to":30,"capacity":9}""", setAside["change"].ToJsonString());
            Assert.Equal("""[{"link":3,"toll":1}]""", changes["overlays"][0]["set"].ToJsonString());
            Assert.Contains("no link runs from node 1 to node 30", await service.NoticesAsync());
            Assert.Equal(2, await service.MetricAsync("changes_set_aside"));
        }

        using (Service service = await StartAsync(Village.Network))
        {
            Assert.Equal([9, 1, 20, 1], await service.ColumnAsync<int>("village", "links", "capacity"));
            Assert.Equal([true, false, false, false], await service.ColumnAsync<bool>("village", "links", "closed"));
        }

        using (Service service = await StartAsync(withoutFirst))
            Assert.Equal(HttpStatusCode.OK, await service.DeleteAsync($"{Changes}/set-aside?wait=true"));
        using Service last = await StartAsync(Village.Network);
        Assert.Equal([20, 1, 20, 1], await last.ColumnAsync<int>("village", "links", "capacity"));
    }

    [Theory]
    [InlineData("1 2,1 3", "1 2,1 3,1 2", 1, """[{"link":1,"toll":5}]""")]
    [InlineData("1 2,1 3", "1 3,1 2,1 2", 1, "[]")]
    [InlineData("1 2,1 2", "1 2,1 2,1 3", 2, """[{"link":2,"toll":5}]""")]
    [InlineData("1 2,1 2", "1 2,1 3", 2, "[]")]
    [InlineData("1 2,1 2", "1 2,1 3", 1, "[]")]
    [InlineData("1 2,1 2", "1 3,1 2,1 2", 2, """[{"link":3,"toll":5}]""")]
    public void Among_parallel_links_a_change_keeps_its_place_or_is_set_aside(string before, string after, int link, string kept)
    {
        Model Network(string links) => Model.Load(Village.Write(
            _scratch, $"<NUMBER OF ZONES> 2\n<END OF METADATA>\n{$"{links},".Replace(",", " 9 1 1 1 1 0 0 1 ;\n")}"));
        ChangeFormat format = Network(before).Changes;
        string record = format.WriteStored(format.Read($$"""{"set":[{"link":{{link}},"toll":5}]}"""));
        using LiveModel live = Network(after).Start();
        Layers inForce = live.Recover([record], isModelEdited: true);
        Assert.Equal(kept, JsonNode.Parse(inForce.Write(Wording.Public).Span)["set"].ToJsonString());
        Assert.Equal(kept == "[]" ? 1 : 0, inForce.AllSetAside.Count());
    }

    [Theory]
    [InlineData("""{"index":0,"upper":9}""", "[]")]
    [InlineData("""{"index":0,"reset":true}""", "[]")]
    [InlineData("""{"index":0,"offset":0}""", """[{"index":0,"upper":2}]""")]
    public void A_later_change_to_a_value_drops_the_one_that_was_set_aside(string later, string kept)
    {
        Model Box(int lower) => Model.Load(_scratch.Write("box.json", $$"""
            {"kind":"vi","matrix":[[1]],"offset":[0],"set":{"type":"box","lower":[{{lower}}],"upper":[9]} }
            """));
        Model original = Box(lower: 0), edited = Box(lower: 5);
        string checkpoint = Carry(edited, Record(original, """{"index":0,"upper":2}"""));
        using LiveModel live = edited.Start();
        string afterRestart = Checkpoint(live.Recover([checkpoint, Record(edited, later)]));
        Assert.Equal(kept, PlainChanges(original, afterRestart));
    }

    [Fact]
    public void Changes_survive_a_file_of_the_wrong_kind()
    {
        Model market = Model.Load(Folders.Sample("market/isles.json"));
        string[] log = [.. ((int[])[1, 2, 1]).Select(max => Record(market, $$"""{"unit":"isle-diesel","max":{{max}}}"""))];
        string checkpoint = Carry(Model.Load(Tally.Write(_scratch)), log);
        Assert.Equal("""[{"unit":"isle-diesel","max":1}]""", PlainChanges(market, checkpoint));
    }

    [Fact]
    public void A_change_to_one_direction_does_not_spread_when_its_road_is_one_way_for_a_while()
    {
        Model twoWay = Model.Load(Town.Write(_scratch));
        Model oneWay = Model.Load(Town.Write(_scratch, ("link.csv", Town.Links.Replace("false", "true"))));
        const string Eastwards = """{"link":"main st","from":"west","to":"east","closed":true}""";
        Assert.Equal($"[{Eastwards}]", PlainChanges(twoWay, Carry(oneWay, Record(twoWay, Eastwards))));
    }

    [Fact]
    public void Of_a_market_s_changes_only_the_values_that_are_gone_or_in_conflict_are_set_aside()
    {
        Model Market(string zone, string units) => Model.Load(_scratch.Write("m.json", $$"""
            {"kind":"market","zones":[{"id":"Z","demand":{{zone}} }],"units":[{{units}}],
             "limits":[{"id":"L","max":50,"weights":{"A":1} }]}
            """));
        static string Unit(string id, int max) => $$"""{"id":"{{id}}","zone":"Z","cost":10,"max":{{max}}}""";
        Model before = Market("""{"intercept":100,"slope":1}""", $"{Unit("A", 90)},{Unit("B", 90)},{Unit("gone", 90)}");
        Model after = Market("""{"quantity":9,"price":9,"elasticity":2}""", $"{Unit("B", 20)},{Unit("A", 20)}");
        string[] updates =
        [
            """{"set":[{"unit":"A","min":80,"cost":3},{"unit":"B","min":70},{"zone":"Z","intercept":120}]}""",
            """{"set":[{"unit":"B","min":5},{"unit":"gone","max":1,"cost":2},{"limit":"L","weights":{"B":2,"gone":3}}]}""",
            """{"set":[{"unit":"gone","reset":["max"]}]}""",
            """{"overlay":{"name":"o"},"set":[{"unit":"B","min":30,"cost":4}]}""",
        ];

        using LiveModel live = after.Start();
        IEnumerable<string> log = updates.Select(update => before.Changes.WriteStored(before.Changes.Read(update)));
        Layers inForce = live.Recover(log, isModelEdited: true);
        JsonNode listed = JsonNode.Parse(inForce.Write(Wording.Public).Span);
        Assert.Equal(
            """[{"unit":"B","min":5},{"unit":"A","cost":3},{"limit":"L","weights":{"B":2}}]""", listed["set"].ToJsonString());
        Assert.Equal("""[{"unit":"B","cost":4}]""", listed["overlays"][0]["set"].ToJsonString());
        string[] setAside =
        [
            """{"limit":"L","someWeights":{"gone":3}}""", """{"unit":"A","min":80}""", """{"unit":"B","min":30}""",
            """{"unit":"gone","cost":2}""", """{"zone":"Z","intercept":120}""",
        ];
        Assert.Equal(setAside, inForce.AllSetAside.Select(change => change.Json).Order(StringComparer.Ordinal));
        live.Apply(inForce.TotalEffect());
    }

    [Fact]
    public void A_change_to_any_link_or_pair_of_any_sample_network_is_read_back_from_the_log_and_from_a_checkpoint()
    {
        string[] folders = [Town.Write(_scratch), .. Directory.GetDirectories(Folders.Case("files"))];
        int tried = 0;
        foreach (string folder in folders.Where(folder => File.Exists(Path.Combine(folder, "link.csv"))))
        {
            if (Xunit.Record.Exception(() => Model.Load(folder)) is InputException)
                continue;
            var model = (TrafficModel)Model.Load(folder);
            TrafficChange[] changes =
            [
                .. model.Network.Roads.Select((_, link) => TrafficChange.Preload(link, link + 0.1)),
                .. Enumerable.Range(0, model.Network.Problem.ClassCount).Select(one => TrafficChange.Trips(1, 0, 0.3, one)),
            ];
            using LiveModel live = model.Start();
            Layers fromLog = live.Recover([model.Changes.WriteStored(new Update<TrafficChange>(changes))]);
            Layers fromCheckpoint = live.Recover([Encoding.UTF8.GetString(fromLog.Write(Wording.Stored).Span)]);
            Assert.Empty(fromCheckpoint.AllSetAside);
            Assert.Equal(changes, ((Update<TrafficChange>)fromCheckpoint.TotalEffect()).Changes);
            tried++;
        }

        Assert.InRange(tried, 20, int.MaxValue);
    }

    [Fact]
    public void A_checkpoint_may_set_more_values_than_an_update_may()
    {
        const int Units = 100_000, Limits = 41;
        static string List(int count, Func<int, string> write) => string.Join(',', Enumerable.Range(0, count).Select(write));
        Model model = Model.Load(_scratch.Write("big.json", $$"""
            {"kind":"market","zones":[{"id":"z","demand":{"intercept":100,"slope":0.01} }],
             "units":[{{List(Units, unit => $$"""{"id":{{unit}},"zone":"z","cost":10,"max":1}""")}}],
             "limits":[{{List(Limits, limit => $$"""{"id":{{limit}},"max":1e6,"weights":{"0":1} }""")}}]}
            """));
        string entries = List(Limits, limit => $$"""{"limit":{{limit}},"weights":{"1":1} }""");
        string checkpoint = $$"""{"set":[{{entries}}]}""";
        Assert.Contains("too many values", Assert.Throws<InputException>(() => model.Changes.Read(checkpoint)).Message);
        using LiveModel live = model.Start();
        Assert.Equal(2 * Limits, live.Recover([checkpoint]).TotalEffect().Size);
    }

    private static string Record(Model model, string change) =>
        model.Changes.WriteStored(model.Changes.Read($$"""{"set":[{{change}}]}"""));

    private static string Checkpoint(Layers inForce) => Encoding.UTF8.GetString(inForce.Write(Wording.Stored).Span);

    /// <summary>The checkpoint that a model writes once it has taken over another's log.</summary>
    private static string Carry(Model model, params string[] log)
    {
        using LiveModel live = model.Start();
        return Checkpoint(live.Recover(log, isModelEdited: true));
    }

    private static string PlainChanges(Model model, string checkpoint)
    {
        using LiveModel live = model.Start();
        return JsonNode.Parse(live.Recover([checkpoint], isModelEdited: true).Write(Wording.Public).Span)["set"].ToJsonString();
    }
}
