using System.Globalization;
using System.Text.Json.Nodes;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Formats.Geography;
using ViRealtime.Adapters.Models;
using ViRealtime.Adapters.Models.Traffic.Matching;

namespace ViRealtime.Tests.Traffic;

/// <summary>Changes that name a link by its place, and the index that finds it.</summary>
public sealed class PlaceTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(""" "at":[10.02,50.0002],"bearing":90 """, "main st west")]
    [InlineData(""" "at":[10.02,50.0002],"bearing":265 """, "main st east")]
    [InlineData(""" "at":[10.01,50.01] """, "up west")]
    [InlineData(""" "at":"10.03 50.01","bearing":"140" """, "down north")]
    [InlineData(""" "lon":10.0001,"lat":50.00005,"bearing":40 """, "up west")]
    [InlineData(""" "link":"down","lon":10.01,"lat":50.01 """, "down north")]
    public void A_change_is_stored_under_the_link_at_its_place(string place, string expected)
    {
        ChangeFormat format = Model.Load(Town.Write(_scratch)).Changes;
        string stored = format.WriteStored(format.Read($$"""{"set":[{ {{place}},"closed":true}]}"""));
        JsonNode change = Assert.Single(JsonNode.Parse(stored)["set"].AsArray());
        Assert.Equal(expected, $"{change["link"]} {change["from"] ?? change["formerFrom"]}");
        Assert.DoesNotContain("10.0", stored);
    }

    [Theory]
    [InlineData(""" "at":[10.02,50] """, "link main st (node east to west) equally well; a bearing may")]
    [InlineData(""" "at":[10.02,50],"bearing":0 """, "runs in that direction; the nearest is link main st")]
    [InlineData(""" "at":[10.02,50.01],"bearing":90 """, "set[0].at: no road is near [10.02, 50.01]")]
    [InlineData(""" "at":[50,10.02],"bearing":90 """, "the longitude comes first")]
    [InlineData(""" "at":[10.02],"bearing":90 """, "two numbers are needed")]
    [InlineData(""" "at":[10.02,50],"bearing":-90 """, "set[0].bearing: a bearing is from 0 to 360")]
    [InlineData(""" "at":[10.01,50.01],"link":"up" """, "not both")]
    [InlineData(""" "lon":10.01 """, "'lat' is missing")]
    public void A_place_that_names_no_one_link_is_refused(string place, string phrase)
    {
        ChangeFormat format = Model.Load(Town.Write(_scratch)).Changes;
        Assert.Contains(
            phrase, Assert.Throws<InputException>(() => format.Read($$"""{"set":[{ {{place}},"closed":true}]}""")).Message);
    }

    [Fact]
    public void A_table_of_demand_may_have_times_under_at_and_its_zones_places()
    {
        string updates = _scratch.Write(
            "updates.csv", "at,origin,lon,lat,demandFactor\n2026-05-10T07:00Z,W,10,50,0.5\n2026-05-10T07:05Z,,,,0.5");
        Virealtime.Run("replay", Town.Write(_scratch), "--updates", updates, "--out", _scratch["o.json"]).Succeeds();
        Assert.Equal(1250, (double)JsonNode.Parse(File.ReadAllText(_scratch["o.json"]))["links"][0]["flow"], 0.01);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3.28)]
    [InlineData(0.001)]
    public void A_replay_of_CSV_finds_links_in_projected_coordinates_of_any_unit(double unitsInMetre)
    {
        string Point(double east, double north) =>
            string.Create(CultureInfo.InvariantCulture, $"{500_000 + (east * unitsInMetre)},{900_000 + (north * unitsInMetre)}");
        string nodes =
            $"node_id,zone_id,x_coord,y_coord\nwest,W,{Point(0, 0)}\neast,É,{Point(3000, 0)}\nnorth,,{Point(1500, 2000)}";
        string updates =
            _scratch.Write("updates.csv", $"lon,lat,bearing,capacity\n{Point(1500, 30)},270,7\n{Point(1500, 700)},90,8");
        string town = Town.Write(_scratch, ("node.csv", nodes));
        ProgramRun run = Virealtime.Run("replay", town, "--updates", updates, "--out", _scratch["o.json"]);
        run.IsRefused();
        Assert.Contains("no road is near", run.Output + run.Error);
        JsonArray links = JsonNode.Parse(File.ReadAllText(_scratch["o.json"]))["links"].AsArray();
        Assert.Equal([1500, 7, 1500, 1500], links.Select(link => (double)link["capacity"]));
    }

    [Theory]
    [InlineData(1, 10, 50)]
    [InlineData(2, 179.99, -40)]
    [InlineData(3, -120, 78)]
    public void The_index_finds_what_a_search_of_every_segment_finds(int seed, double longitude, double latitude)
    {
        var random = new Random(seed);
        Position Near(Position centre, double degrees) => new(
            Math.IEEERemainder(centre.X + (degrees * (random.NextDouble() - 0.5)), 360),
            centre.Y + (degrees * (random.NextDouble() - 0.5)));

        var middle = new Position(longitude, latitude);
        Segment[] segments =
        [
            .. Enumerable.Range(0, 700).Select(link =>
            {
                Position from = Near(middle, 0.05);
                return new Segment(link, from, Near(from, link % 10 == 0 ? 0.2 : 0.002), GroundScale.OfDegreesAt(from), 0);
            }),
        ];
        var tree = new SegmentTree(segments);
        var snaps = new List<Snap>();
        int found = 0;
        for (int trial = 0; trial < 500; trial++)
        {
            Position point = Near(middle, 0.06);
            tree.Find(point, snaps);
            Assert.Equal(
                segments.Where(segment => segment.Project(point) is not null).Select(segment => segment.Link),
                snaps.Select(snap => snap.Link).Order());
            found += snaps.Count;
        }

        Assert.True(found > 500);
    }
}
