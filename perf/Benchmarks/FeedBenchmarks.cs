using System.Text;
using BenchmarkDotNet.Attributes;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Feeds.RoadEvents;
using ViRealtime.Adapters.Formats.Text;

namespace ViRealtime.Perf.Benchmarks;

/// <summary>Reading and matching 300 closures, each 20 km long, on a network with one winding two-way link for each.</summary>
public class FeedBenchmarks
{
    private const int Roads = 300;
    private const int PointsInRoad = 400;

    private readonly EventPlan _plan;
    private readonly Payload _feed;

    public FeedBenchmarks()
    {
        var nodes = new StringBuilder("node_id,x_coord,y_coord\n");
        var links = new StringBuilder("from_node_id,to_node_id,directed,free_speed,capacity,geometry\n");
        var incidents = new StringBuilder();
        for (int road = 0; road < Roads; road++)
        {
            (double X, double Y)[] line =
                [.. Enumerable.Range(0, PointsInRoad).Select(i => (i * 0.00045, (road * 0.001) + (0.002 * Math.Sin(i / 20.0))))];
            string shape = string.Join(',', line.Select(point => FormattableString.Invariant($"{point.X} {point.Y}")));
            string polyline = string.Join(' ', line.Select(point => FormattableString.Invariant($"{point.Y:F6} {point.X:F6}")));
            nodes.AppendLine(FormattableString.Invariant($"a{road},{line[0].X},{line[0].Y}\nb{road},{line[^1].X},{line[^1].Y}"));
            links.AppendLine(FormattableString.Invariant($"a{road},b{road},0,80,1800,\"LINESTRING ({shape})\""));
            incidents.Append("<incident><type>ROAD_CLOSED</type><polyline>").Append(polyline).Append("</polyline></incident>");
        }

        DirectoryInfo folder = Directory.CreateTempSubdirectory();
        File.WriteAllText(Path.Combine(folder.FullName, "node.csv"), nodes.ToString());
        File.WriteAllText(Path.Combine(folder.FullName, "link.csv"), links.ToString());
        _plan = new EventPlan(Model.Load(folder.FullName, new ModelOptions { NeedsDemand = false }));
        folder.Delete(recursive: true);
        _feed = new Payload("feed", Encoding.UTF8.GetBytes($"<incidents>{incidents}</incidents>"));
    }

    [Benchmark]
    public void ReadAndMatch()
    {
        if (_plan.Load(_feed, new ReadingReport()) is [var complaint, ..])
            throw new InvalidOperationException(complaint);
    }
}
