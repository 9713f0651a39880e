using System.Net;
using System.Text.Json.Nodes;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Models;

namespace ViRealtime.Tests.Changes;

public sealed class OverlayTests : IDisposable
{
    private const string Route = "v1/models/village";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task Changes_are_listed_and_an_overlay_is_removed_by_any_name_to_show_what_lay_beneath()
    {
        using Service service = await Service.StartAsync(Village.Write(_scratch));
        await service.UpdateAsync("village", """{"set":[{"link":3,"toll":8},{"link":1,"capacity":15,"toll":2}]}""");
        await service.UpdateAsync("village", """
            {"overlay":{"name":"A12/é 50%","until":"2999-01-01T02:00:00+02:00"},"set":[{"link":1,"capacityFactor":0.25}]}
            """);
        await service.UpdateAsync("village", """
            {"overlay":{"name":7,"remarks":"a trial","from":"2998-01-01T00:00:00Z"},"set":[{"demandFactor":2}]}
            """);
        Assert.True(JsonNode.DeepEquals(await service.GetAsync($"{Route}/changes"), JsonNode.Parse("""
            {"sequence":3,"set":[{"link":1,"capacity":15,"toll":2}],"overlays":[
              {"name":"A12/é 50%","source":"http","from":null,"until":"2999-01-01T00:00:00Z","active":true,
               "set":[{"link":1,"capacityFactor":0.25}]},
              {"name":"7","source":"http","from":"2998-01-01T00:00:00Z","until":null,"active":false,"set":[{"demandFactor":2}]}]}
            """)));
        Assert.Equal(5, (await service.ColumnAsync<double>("village", "links", "capacity"))[0]);
        Assert.Equal(2, await service.MetricAsync("overlays"));

        string overlay = $"{Route}/overlays/{Uri.EscapeDataString("A12/é 50%")}";
        Assert.Equal(HttpStatusCode.OK, await service.DeleteAsync($"{overlay}?wait=true"));
        Assert.Equal(15, (await service.ColumnAsync<double>("village", "links", "capacity"))[0]);
        Assert.Equal(HttpStatusCode.NotFound, await service.DeleteAsync(overlay));
        Assert.Equal(HttpStatusCode.Accepted, await service.DeleteAsync($"{Route}/overlays/7"));
    }

    [Fact]
    public async Task An_overlay_starts_and_ends_by_the_clock_with_no_update_and_a_what_if_tries_one_before_its_time()
    {
        using Service service = await Service.StartAsync(Village.Write(_scratch));
        DateTimeOffset from = DateTimeOffset.UtcNow.AddSeconds(3);
        string overlay = $$"""
            {"overlay":{"name":"a","from":"{{from:O}}","until":"{{from.AddSeconds(1):O}}"},"set":[{"link":1,"closed":true}]}
            """;
        Assert.True((bool)(await service.PostAsync($"{Route}/what-if", overlay))["links"][0]["closed"]);
        await service.UpdateAsync("village", overlay);
        await service.GetAsync($"{Route}?sequence=2");
        Assert.True(DateTimeOffset.UtcNow >= from);
        await Eventually.True(async () => (await service.GetAsync($"{Route}/changes"))["overlays"].AsArray().Count == 0);
        await Eventually.True(async () => !(await service.ColumnAsync<bool>("village", "links", "closed"))[0]);
        Assert.True(DateTimeOffset.UtcNow >= from.AddSeconds(1));
    }

    [Theory]
    [InlineData(""" "overlay":"a","set":[] """, "overlay: an object is needed")]
    [InlineData(""" "overlay":{},"set":[] """, "'name' is missing")]
    [InlineData(""" "overlay":{"name":".."},"set":[] """, "cannot be an overlay's name")]
    [InlineData(""" "overlay":{"name":"a","untill":"2026-05-10T07:00:00Z"},"set":[] """, "'untill' is unknown")]
    [InlineData(""" "overlay":{"name":"a","until":"2026-05-10T07:00:00"},"set":[] """, "overlay.until: '2026-05-10T07:00:00'")]
    [InlineData(""" "overlay":{"name":"a","until":"2026-05-10"},"set":[] """, "not a time with its offset")]
    [InlineData(""" "overlay":{"name":"a","from":"2026-05-10T07:00Z","until":"2026-05-10T06:00Z"},"set":[] """, "later than")]
    [InlineData(""" "set":[{"link":1,"reset":["tol"]}] """, "set[0].reset: 'tol' is not one of the fields capacity")]
    [InlineData(""" "set":[{"link":1,"reset":1}] """, "set[0].reset: true, or a list")]
    [InlineData(""" "set":[{"link":1,"reset":[]}] """, "sets nothing")]
    public void A_wrong_overlay_or_reset_is_refused_by_its_field(string fields, string reason)
    {
        Model model = Model.Load(Village.Write(_scratch));
        Assert.Contains(reason, Assert.Throws<InputException>(() => model.Changes.Read($"{{{fields}}}")).Message);
    }

    [Theory]
    [InlineData("city/riverton_net.tntp", "links", "flow", """
        {"origin":1,"destination":2,"trips":900},{"origin":3,"demandFactor":0},{"demandFactor":0.5}
        """, """{"origin":1,"destination":2,"reset":true},{"origin":3,"reset":true},{"reset":["demandFactor"]}""")]
    [InlineData("market/isles.json", "zones", "price", """
        {"limit":"co2","max":900,"weights":{"south-coal-1":2}},{"firm":"Meridian","conduct":0,"contracts":{"South":9}},
        {"line":"isle-cable","min":null},{"zone":"Isle","price":70}
        """, """
        {"limit":"co2","reset":["max","weights"]},{"firm":"Meridian","reset":true},{"line":"isle-cable","reset":"min"},
        {"zone":"Isle","reset":true}
        """)]
    public void Every_sort_of_row_can_be_reset(string sample, string table, string column, string changes, string resets)
    {
        Model model = Model.Load(Folders.Sample(sample));
        using LiveModel live = model.Start();
        Layers inForce = live.Recover([]);
        double[] Solve(string entries)
        {
            live.Apply(inForce.Apply(live.Read($$"""{"set":[{{entries}}]}""")));
            SolveResult result = live.Solver.Solve(new SolveOptions { Tolerance = 1e-11 });
            return live.Capture(new Summary(0, result, default, 0)).GetColumn(table, column);
        }

        double[] loaded = Solve("");
        Assert.NotEqual(loaded, Solve(changes));
        Near.Equal(loaded, Solve(resets), 1e-2);
        Assert.Equal(0, inForce.TotalEffect().Size);
    }

    [Theory]
    [InlineData("updates.jsonl", """
        {"time":"2026-05-10T06:00:00Z","overlay":{"name":"a","from":"2026-05-10T07:00:00Z","until":"2026-05-10T09:00:00Z"},
         "set":[{"link":1,"closed":true},{"link":3,"closed":true}]}
        {"time":"2026-05-10T08:00:00Z","set":[{"link":3,"toll":1}]}
        {"time":"2026-05-10T10:00:00Z","set":[]}
        """)]
    [InlineData("updates.csv", """
        time,overlay,overlay_from,overlay_until,link,closed,toll
        2026-05-10T06:00:00Z,a,2026-05-10T07:00:00Z,2026-05-10T09:00:00Z,1,true,
        2026-05-10T06:00:00Z,a,2026-05-10T07:00:00Z,2026-05-10T09:00:00Z,3,true,
        2026-05-10T08:00:00Z,,,,3,,1
        2026-05-10T10:00:00Z,,,,,,
        """)]
    public void A_replay_starts_and_ends_overlays_by_the_times_of_its_updates(string name, string updates)
    {
        ProgramRun run = Virealtime.Run("replay", Village.Write(_scratch), "--updates", _scratch.Write(name, updates), "--json");
        Assert.Equal([0, 1, 2, 3, 4, 5], run.Succeeds().Lines.Select(line => (int)line["sequence"]));
        Assert.Equal([0, 0, 100, 100, 0, 0], run.Lines.Select(line => (double)line["unservedTrips"]));
    }

    [Fact]
    public void A_row_with_a_word_in_its_time_column_and_nothing_else_is_rejected()
    {
        string updates = _scratch.Write("updates.csv", "time,link,toll\n08:00,1,2\nTotal,,\n");
        Virealtime.Run("replay", Village.Write(_scratch), "--updates", updates).IsRefused("line 3", "sets nothing");
    }

    [Fact]
    public void A_replay_without_times_takes_its_time_from_an_option_and_warns_of_an_overlay_that_is_over()
    {
        string updates = _scratch.Write("updates.jsonl", """
            {"overlay":{"name":"a","until":"2020-05-10T09:00:00Z"},"set":[{"link":1,"closed":true},{"link":3,"closed":true}]}
            """);
        string[] replay = ["replay", Village.Write(_scratch), "--updates", updates, "--json"];
        ProgramRun now = Virealtime.Run(replay).Succeeds();
        Assert.Equal(0, (double)now.Lines[^1]["unservedTrips"]);
        Assert.Contains("line 1: the overlay 'a' ended at 2020-05-10T09:00:00Z", Assert.Single(now.Warnings));
        Assert.Equal(100, (double)Virealtime.Run([.. replay, "--at", "2020-05-10T08:00:00Z"]).Lines[^1]["unservedTrips"]);
    }
}
