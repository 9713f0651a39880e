namespace ViRealtime.Tests.Support;

/// <summary>A square grid of two-way streets, with equal trips between all zones. Overloaded, it solves slowly.</summary>
internal static class Grid
{
    public static string Write(Scratch scratch, int side, int zones, double trips)
    {
        var random = new Random(1);
        int[] nodes = [.. Enumerable.Range(1, side * side)];
        random.Shuffle(nodes);
        int[] capacities = [500, 900, 1700];
        string Link(int from, int to) =>
            $"{nodes[from]} {nodes[to]} {capacities[random.Next(3)]} 1 {0.5 + random.NextDouble():F3} 0.15 4 0 0 1 ;\n";

        var links = new List<string>();
        for (int at = 0; at < nodes.Length; at++)
        {
            if ((at + 1) % side > 0)
                links.AddRange(Link(at, at + 1), Link(at + 1, at));
            if (at + side < nodes.Length)
                links.AddRange(Link(at, at + side), Link(at + side, at));
        }

        IEnumerable<int> all = Enumerable.Range(1, zones);
        string Row(int origin) =>
            $"Origin {origin}\n{string.Concat(all.Where(zone => zone != origin).Select(zone => $"{zone} : {trips};"))}\n";
        string head = $"<NUMBER OF ZONES> {zones}\n";
        scratch.Write("grid_trips.tntp", $"{head}<END OF METADATA>\n{string.Concat(all.Select(Row))}");
        return scratch.Write("grid_net.tntp", $"{head}<FIRST THRU NODE> 1\n<END OF METADATA>\n{string.Concat(links)}");
    }
}
