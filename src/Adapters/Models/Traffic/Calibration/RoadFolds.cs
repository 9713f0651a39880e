using ViRealtime.Adapters.Formats.Geography;

namespace ViRealtime.Adapters.Models.Traffic.Calibration;

/// <summary>
/// Divides a network's counts into folds for cross-validation. Both directions of a road stay in one fold, since the one would
/// give the other away.
/// </summary>
internal static class RoadFolds
{
    private const int UsualFolds = 5;

    // The folds are random, and the same in every run.
    private const int Seed = 1;

    // Two carriageways run against each other to within this cosine, which is 25°.
    private const double MostCosine = -0.9;

    /// <summary>The counted links of each fold. There are fewer than five folds only if fewer roads are counted.</summary>
    public static int[][] Of(RoadNetwork network)
    {
        int[][] roads = Roads(network);
        new Random(Seed).Shuffle(roads);
        return [.. roads.Index().GroupBy(road => road.Index % UsualFolds, road => road.Item).Select(Flatten)];
    }

    private static int[] Flatten(IEnumerable<int[]> roads) => [.. roads.SelectMany(road => road)];

    // Groups the counted links, by union and find.
    private static int[][] Roads(RoadNetwork network)
    {
        int[] links = [.. network.Counts.Keys.Order()];
        Dictionary<int, int> parents = links.ToDictionary(link => link);
        int Root(int link)
        {
            while (parents[link] != link)
                link = parents[link];
            return link;
        }

        (int, int) EndsOf(int link) => network.Roads[link] is var road && road.From < road.To
            ? (road.From, road.To)
            : (road.To, road.From);

        // An agency that counts both directions together gives half to each, so two links alone may have one count.
        IEnumerable<IEnumerable<int>> together =
        [
            .. links.GroupBy(EndsOf),
            .. links.GroupBy(link => network.Counts[link]).Where(alike => alike.Count() == 2),
            .. Carriageways(network, links),
        ];
        foreach (IEnumerable<int> road in together)
        {
            foreach (int link in road)
                parents[Root(link)] = Root(road.First());
        }

        return [.. links.GroupBy(Root).Select(road => road.ToArray())];
    }

    // The directions of a divided road have nodes of their own. They are each other's nearest counted link that runs the other
    // way, and lie closer together than the longer is long.
    private static IEnumerable<int[]> Carriageways(RoadNetwork network, int[] links)
    {
        Chord[] chords = [.. links.Select(link => Chord.Of(network, link)).OfType<Chord>()];
        Chord? Opposite(Chord chord) => chords.Where(chord.IsAcrossFrom).MinBy(chord.DistanceTo);

        Dictionary<Chord, Chord?> opposites = chords.ToDictionary(chord => chord, Opposite);
        return opposites
            .Where(pair => pair.Value is not null && opposites[pair.Value] == pair.Key)
            .Select(pair => new[] { pair.Key.Link, pair.Value!.Link });
    }

    /// <summary>The straight line from a link's start to its end: its middle, and the step from the one to the other.</summary>
    private sealed record Chord(int Link, double X, double Y, double StepX, double StepY)
    {
        private readonly double _length = double.Hypot(StepX, StepY);

        public static Chord? Of(RoadNetwork network, int link) => network.Line(link) is [Position from, .., Position to]
            ? new Chord(link, (from.X + to.X) / 2, (from.Y + to.Y) / 2, to.X - from.X, to.Y - from.Y)
            : null;

        public double DistanceTo(Chord other) => double.Hypot(other.X - X, other.Y - Y);

        public bool IsAcrossFrom(Chord other) =>
            (StepX * other.StepX) + (StepY * other.StepY) < MostCosine * _length * other._length
            && DistanceTo(other) < Math.Max(_length, other._length);
    }
}
