using System.Globalization;
using ViRealtime.Adapters.Models.Traffic;

namespace ViRealtime.Adapters.Feeds.WorkZones;

/// <summary>
/// Writes the restrictions in force as a feed's cursor, and reads them back. The text is part of the stored formats.
/// </summary>
/// <remarks>
/// A link is known there by its position among the directions that the link table declares, with two for every undirected row.
/// That is its position in the network, unless some such rows are read as one direction each.
/// </remarks>
internal sealed class RestrictionCursor
{
    private readonly List<int?> _linkAt = [];
    private readonly int[] _positionOf;

    public RestrictionCursor(RoadNetwork network)
    {
        var find = new RoadFinder(network);
        _positionOf = new int[network.Roads.Length];
        foreach ((int link, Road road) in network.Roads.Index())
        {
            _positionOf[link] = _linkAt.Count;
            _linkAt.Add(link);
            if (road.IsUndirectedInFile)
                _linkAt.Add(find.Reverse(link));
        }
    }

    public string Write(Dictionary<int, Restriction> links) => string.Join(';', links.OrderBy(link => link.Key)
        .Select(link => FormattableString.Invariant($"{_positionOf[link.Key]} {link.Value.OpenShare} {link.Value.Delay}")));

    public Dictionary<int, Restriction> Read(string cursor)
    {
        var links = new Dictionary<int, Restriction>();
        foreach (string entry in cursor.Split(';', StringSplitOptions.RemoveEmptyEntries))
        {
            double[] numbers = Array.ConvertAll(entry.Split(' '), number => double.Parse(number, CultureInfo.InvariantCulture));
            if (_linkAt.ElementAtOrDefault((int)numbers[0]) is { } link)
                links[link] = new Restriction(numbers[1], numbers[2]);
        }

        return links;
    }
}
