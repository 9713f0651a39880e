using ViRealtime.Adapters.Formats.Geography;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Models.Traffic.Matching;

namespace ViRealtime.Adapters.Models.Traffic;

/// <summary>Finds the links, zones and classes that a change, a setting or a question names.</summary>
internal sealed class RoadFinder(RoadNetwork network)
{
    private readonly Lazy<ILookup<(int From, int To), int>> _between =
        new(() => Enumerable.Range(0, network.Roads.Length).ToLookup(link => (network.Roads[link].From, network.Roads[link].To)));

    private readonly Lazy<ILookup<int, int>> _withId =
        new(() => Enumerable.Range(0, network.Roads.Length).ToLookup(link => network.Roads[link].Row));

    private readonly Lazy<RoadMap> _map = new(() => new RoadMap(network));

    /// <summary>The roads, by their places.</summary>
    public RoadMap Map => _map.Value;

    /// <summary>The one link at a point.</summary>
    /// <exception cref="InputException">There is none, or several fit as well. The message does not say who asked.</exception>
    public int LinkAt(RoadPlace place)
    {
        if (network.Positions is null)
            throw new InputException("the network has no coordinates, so a link cannot be found by its place");
        int[] links = LinkMatcher.Candidates(Map, place);
        if (links is [var only])
            return only;

        string point = FormattableString.Invariant($"[{place.Points[0].X}, {place.Points[0].Y}]");
        if (links is [])
            throw new InputException(WhyNoneIsAt(place, point));
        string advice = place.Heading is null ? "a bearing may tell them apart" : "move the point to where only one runs";
        throw new InputException($"{point} fits {string.Join(" and ", links.Select(Describe))} equally well; {advice}");
    }

    /// <summary>The links named by <c>link</c>, or by <c>from</c> and <c>to</c>: one, or all that share the id.</summary>
    public int[] Links(Record record)
    {
        int[]? named = record.OptionalId("link") is { } id ? Links(record, "link", id) : null;
        if (named is not null && !record.Has("from") && !record.Has("to"))
            return named;

        // Links that have the same id and the same ends cannot be told apart, so all of them are meant.
        int from = Node(record, "from");
        int to = Node(record, "to");
        int[] alike = [.. _between.Value[(from, to)].Intersect(named ?? [])];
        return alike is [] ? [Between(record, from, to, named)] : alike;
    }

    /// <summary>Every link from one node to another, in the order of their rows.</summary>
    public int[] AllBetween(int from, int to) => [.. _between.Value[(from, to)]];

    public int[] Links(Record record, string field, string id)
    {
        int row = network.Rows.IndexOf(id);
        if (row < 0)
        {
            string range = $"{network.Rows[0]} to {network.Rows[^1]}";
            throw record.Fault(field, $"there is no link {InputException.Quote(id)}; the links are {range}");
        }

        return network.Rows.Count == network.Roads.Length ? [row] : [.. _withId.Value[row]];
    }

    /// <summary>For a link that <see cref="Road.IsUndirectedInFile"/>, the row that lists its other direction, or null.</summary>
    public int? Reverse(int link)
    {
        Road road = network.Roads[link];
        return _between.Value[(road.To, road.From)]
            .OrderByDescending(other => network.Roads[other].IsUndirectedInFile)
            .Cast<int?>()
            .FirstOrDefault();
    }

    /// <summary>The one link from a node to another, among some links or among all.</summary>
    public int Between(Record record, int from, int to, int[]? among = null)
    {
        int[] links = [.. _between.Value[(from, to)].Where(link => among?.Contains(link) ?? true)];
        if (links is [var only])
            return only;
        if (links is [] && UndirectedInFile(to, from, among) is { } forward)
            return Reverse(forward) ?? throw OneWayOnly(record, forward);

        string between = $"from node {network.Nodes[from]} to node {network.Nodes[to]}";
        if (links is not [])
            throw record.Fault($"links {string.Join(", ", links.Select(network.IdOf))} all run {between}; name one with 'link'");
        throw record.Fault(among is null ? $"no link runs {between}" : $"link {network.IdOf(among[0])} does not run {between}");
    }

    /// <summary>
    /// The turn from one row of the link table onto another. A row may stand for two directions, so this looks for the two links
    /// of which the first ends where the second starts.
    /// </summary>
    public (int From, int To) Turn(Record record, string fromField, string toField, string nodeField)
    {
        string fromId = record.Id(fromField);
        string toId = record.Id(toField);
        int? node = record.Has(nodeField) ? Node(record, nodeField) : null;
        int[] leaving = Links(record, toField, toId);
        var turns = new List<(int From, int To)>();
        foreach (int entering in Links(record, fromField, fromId))
        {
            int junction = network.Roads[entering].To;
            if (node is null || node == junction)
                turns.AddRange(leaving.Where(next => network.Roads[next].From == junction).Select(next => (entering, next)));
        }

        if (turns is [var only])
            return only;
        string links = $"links {InputException.Quote(fromId)} and {InputException.Quote(toId)}";
        if (turns is not [])
            throw record.Fault($"{links} meet at both ends; name the node with '{nodeField}'");
        string place = node is null ? "" : $" at node {network.Nodes[node.Value]}";
        throw record.Fault($"{links} do not follow each other{place}");
    }

    public int Node(Record record, string field) => Find(record, field, network.Nodes, "node");

    public int Zone(Record record, string field) => Find(record, field, network.Zones, "zone");

    /// <summary>The class that <c>class</c> names, or else all of them.</summary>
    public int[] Classes(Record record)
    {
        if (record.OptionalId("class") is not { } name)
            return [.. Enumerable.Range(0, network.Problem.ClassCount)];
        int found = Array.IndexOf(network.Classes, name);
        if (found < 0)
            throw record.Fault("class", $"there is no class {InputException.Quote(name)}; {ClassesInWords()}");
        return [found];
    }

    public string ClassesInWords() =>
        network.Classes is [] ? "the model has no classes" : $"the classes are {string.Join(", ", network.Classes)}";

    private static int Find(Record record, string field, Ids ids, string noun)
    {
        string id = record.Id(field);
        int index = ids.IndexOf(id);
        if (index < 0)
            throw record.Fault(field, $"there is no {noun} {InputException.Quote(id)}");
        return index;
    }

    private string Describe(int link) =>
        $"link {network.IdOf(link)} (node {network.Nodes[network.Roads[link].From]} to {network.Nodes[network.Roads[link].To]})";

    private string WhyNoneIsAt(RoadPlace place, string point)
    {
        if (LinkMatcher.Candidates(Map, place with { Heading = null }) is [var nearest, ..])
            return $"no road near {point} runs in that direction; the nearest is {Describe(nearest)}";
        return LinkMatcher.Candidates(Map, place.WithAxesSwapped() with { Heading = null }) is []
            ? $"no road is near {point}"
            : $"no road is near {point}, but one is if the two are swapped; the longitude comes first";
    }

    // A change that was written for release 0.1.0 may name the second direction that it gave such a row.
    private int? UndirectedInFile(int from, int to, int[]? among) => _between.Value[(from, to)]
        .Where(link => network.Roads[link].IsUndirectedInFile && (among?.Contains(link) ?? true))
        .Cast<int?>()
        .FirstOrDefault();

    private InputException OneWayOnly(Record record, int link)
    {
        Road road = network.Roads[link];
        string cause =
            $"link {network.IdOf(link)} runs only from node {network.Nodes[road.From]} to node {network.Nodes[road.To]}";
        return record.Fault(cause);
    }
}
