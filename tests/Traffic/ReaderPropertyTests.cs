using System.Globalization;
using System.Text;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Feeds.RoadEvents;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Models;
using ViRealtime.Traffic;

namespace ViRealtime.Tests.Traffic;

public sealed class ReaderPropertyTests : IDisposable
{
    private const int Zones = 4;
    private const int Junctions = 6;

    private static readonly string[] Debris =
        ["", ",", ";", "\t", "\n", "\"", "0", "-1", "1e30", "1e400", "NaN", "[", "[]", "(", "{}", "null", "é", "Total", "1.000"];

    private readonly Scratch _scratch = new();

    public static TheoryData<int> Seeds => [.. Enumerable.Range(1, 40)];

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [MemberData(nameof(Seeds))]
    public void A_network_in_any_dialect_has_the_flows_of_the_same_problem_in_memory(int seed)
    {
        var random = new Random(seed);
        (Link Link, int Lanes, bool IsPath)[] roads = [.. RandomRoads(random)];
        PairDemand[] demand =
            [.. Enumerable.Range(0, Zones * Zones).Select(i => new PairDemand(i / Zones, i % Zones, random.Next(900)))];
        using var solver = new TrafficSolver(new TrafficProblem
        {
            NodeCount = Zones + Junctions,
            ZoneCount = Zones,
            FirstThroughNode = Zones,
            Links = roads.Select(road => road.Link with { Closed = road.IsPath }).ToArray(),
            Demand = demand,
        });
        Assert.True(solver.Solve(new SolveOptions { Tolerance = 1e-12 }).Converged);

        WriteDialect(seed % 4, roads, random);
        _scratch.Write("g/demand.csv", "o_zone_id,d_zone_id,volume\n"
            + string.Concat(demand.Select(pair => $"{Id(pair.Origin, random)},{Id(pair.Destination, random)},{pair.Trips}\n")));
        var model = Model.Load(_scratch["g"], new ModelOptions { Strict = true });
        Near.Equal(roads.Select((_, link) => solver.Flow(link)), model.Flows(), 1e-3);
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void A_damaged_file_is_read_or_refused_and_never_crashes_a_reader(int seed)
    {
        var random = new Random(seed);
        foreach (string folder in Directory.GetDirectories(Folders.Case("files")).Order(StringComparer.Ordinal))
        {
            string name = Path.GetFileName(folder);
            string[] files = [.. Directory.GetFiles(folder).Order(StringComparer.Ordinal)];
            string damaged = files[random.Next(files.Length)], text = Damage(File.ReadAllText(damaged), random);
            foreach (string file in files)
                _scratch.Write($"{name}/{Path.GetFileName(file)}", file == damaged ? text : File.ReadAllText(file));
            Exception failure = Xunit.Record.Exception(() => Use(_scratch[name]));
            Assert.True(failure is null or InputException, $"{damaged}:\n{text}\n{failure}");
        }
    }

    // Damage to a folder that is refused anyway would test nothing.
    [Fact]
    public void Each_folder_that_is_damaged_above_is_read_when_it_is_whole()
    {
        string[] folders = Directory.GetDirectories(Folders.Case("files"));
        Assert.NotEmpty(folders);
        Assert.All(folders, Use);
    }

    private static void Use(string folder)
    {
        string? Find(string name) => File.Exists($"{folder}/{name}") ? $"{folder}/{name}" : null;
        var model = Model.Load(Find("a.json") ?? Find("a_net.tntp") ?? folder, new ModelOptions { Nodes = Find("xy.csv") });
        using LiveModel live = model.Start();
        if (!File.Exists($"{folder}/feed.json"))
            return;
        var plan = new EventPlan(model);
        plan.Load(Payload.Read($"{folder}/feed.json"), new ReadingReport());
        foreach (string update in plan.OverlaysAt(new DateTimeOffset(2026, 5, 10, 0, 0, 0, TimeSpan.Zero)))
            live.Apply(live.Read(update));
    }

    // A word or a number is replaced, or something is put into the middle of one.
    private static string Damage(string text, Random random)
    {
        int start = random.Next(text.Length), end = start;
        if (random.Next(3) > 0)
        {
            start = text.AsSpan(0, start).LastIndexOfAny(",\n\t :") + 1;
            end = start + Math.Max(text.AsSpan(start).IndexOfAny(",\n\t"), 0);
        }

        return text[..start] + Debris[random.Next(Debris.Length)] + text[end..];
    }

    // A ring of junctions with a footpath across it. Each zone hangs on two junctions, by links short enough to be a short cut.
    private static IEnumerable<(Link Link, int Lanes, bool IsPath)> RandomRoads(Random random)
    {
        IEnumerable<(int, int)> ring = Enumerable.Range(0, Junctions).Select(i => (Zones + i, Zones + ((i + 1) % Junctions)));
        IEnumerable<(int, int)> connectors =
            Enumerable.Range(0, Zones).SelectMany(zone => new[] { (zone, Zones + zone), (zone, Zones + zone + 2) });
        foreach ((int from, int to) in ring.Concat(connectors).SelectMany(ends => new[] { ends, (ends.Item2, ends.Item1) }))
        {
            int lanes = random.Next(1, 4);
            double minutes = Math.Min(from, to) < Zones ? 0.2 + random.NextDouble() : 3 + (3 * random.NextDouble());
            yield return (new Link(from, to, lanes * random.Next(900, 2000), minutes), lanes, false);
        }

        yield return (new Link(Zones, Zones + 3, 900, 0.1), 1, true);
    }

    private static string Id(int node, Random random) =>
        (100_000 * (node + 1)).ToString(random.GetItems(["D", "F1", "F6", "0.#e+00"], 1)[0], CultureInfo.InvariantCulture);

    // Every road has a free speed of 60 km/h, so its length in km is its time in minutes.
    private void WriteDialect(int dialect, (Link Link, int Lanes, bool IsPath)[] roads, Random random)
    {
        string[] nodeHeadings = ["zone_id,node_type", "zone_id,is_centroid,modes", "zone_id", "zone_id"];
        string[] linkHeadings =
        [
            "length (km),free_speed (km/h),lanes,capacity,allowed_us",
            "length,free_speed,lanes,capacity,allowed_uses",
            "vdf_length_mi,vdf_free_speed_mph,lanes,capacity,allowed_uses",
            "length,free_speed,lanes,capacity,link_type_name,osm_way_id",
        ];
        var nodes = new StringBuilder($"node_id,{nodeHeadings[dialect]}\n");
        for (int node = 0; node < Zones + Junctions; node++)
        {
            string zone = node < Zones ? Id(node, random) : "NaN";
            string[] cells = [$"{zone},{(node < Zones ? "centroid" : "")}", $"{zone},{(node < Zones ? 1 : 0)},cw", zone, zone];
            nodes.AppendLine(CultureInfo.InvariantCulture, $"{Id(node, random)},{cells[dialect]}");
        }

        var links = new StringBuilder($"from_node_id,to_node_id,{linkHeadings[dialect]}\n");
        foreach ((Link link, int lanes, bool isPath) in roads)
        {
            (double km, double perLane) = (link.FreeFlowTime, link.Capacity / lanes);
            string type = isPath ? "footway" : Math.Min(link.From, link.To) < Zones ? "connector" : "primary";
            FormattableString[] cells =
            [
                $"{km},60,{lanes},{perLane},{(isPath ? "walk;bike" : "all")}",
                $"{km},60,{lanes},{link.Capacity},{(isPath ? "wb" : "ctw")}",
                $"{km / 1.609344},{60 / 1.609344},{lanes},{perLane},{(isPath ? "walk" : "")}",
                $"{km * 1000},60 km/h,{lanes},{link.Capacity},{type},7",
            ];
            links.AppendLine(
                string.Join(',', Id(link.From, random), Id(link.To, random), FormattableString.Invariant(cells[dialect])));
        }

        _scratch.Write("g/node.csv", nodes.ToString());
        _scratch.Write("g/link.csv", links.ToString());
    }
}
