using ViRealtime.Adapters.Formats.Text;

namespace ViRealtime.Adapters.Models.Traffic;

/// <summary>Names a link in a stored change so that the change stays with its road when the network is edited.</summary>
/// <remarks>
/// A link with an id of its own is named by that. An id that is only the row's number passes to another road when a row is added
/// or removed before it, so such a link is named by its ends. The other fields say which link was meant where several fit, and
/// are part of the stored formats.
/// </remarks>
internal sealed class LastingLinkNames(RoadNetwork network, RoadFinder find)
{
    private const string FormerLink = "formerLink";
    private const string FormerFrom = "formerFrom";

    // A link's place among those with the same ends, from 0, and how many they were. They are left out if it was the only one.
    private const string Parallel = "parallel";
    private const string Parallels = "parallels";

    public static bool IsField(string name) => name is FormerLink or FormerFrom or Parallel or Parallels;

    public Fact[] Write(int link)
    {
        Road road = network.Roads[link];
        if (!HasRowNumberForId(link))
            return road.SharesId ? network.Naming(link) : [.. network.Naming(link), new(FormerFrom, network.Nodes[road.From])];

        Fact[] byEnds =
            [new(FormerLink, network.IdOf(link)), new("from", network.Nodes[road.From]), new("to", network.Nodes[road.To])];
        int[] parallels = find.AllBetween(road.From, road.To);
        return parallels is [_] ? byEnds : [.. byEnds, new(Parallel, parallels.IndexOf(link)), new(Parallels, parallels.Length)];
    }

    /// <summary>The links that a change names, whether it is a stored one or a user's.</summary>
    public int[] Read(Record change)
    {
        if (change.OptionalId(FormerLink) is { } formerId)
            return [ReadByEnds(change, formerId)];

        // A one-way road may have become a two-way one under the same id.
        int[] links = find.Links(change);
        if (change.OptionalId(FormerFrom) is not { } formerFrom || links.Length == 1)
            return links;
        int from = network.Nodes.IndexOf(formerFrom);
        return Array.FindAll(links, link => network.Roads[link].From == from) is [_, ..] same ? same : links;
    }

    private bool HasRowNumberForId(int link) => network.IdOf(link).Number == network.Roads[link].Row + 1;

    private int ReadByEnds(Record change, string formerId)
    {
        int from = find.Node(change, "from");
        int to = find.Node(change, "to");
        int place = change.OptionalWhole(Parallel, 0, int.MaxValue) ?? 0;
        int formerCount = change.OptionalWhole(Parallels, 1, int.MaxValue) ?? 1;
        int[] parallels = find.AllBetween(from, to);
        if (parallels is [])
            return find.Between(change, from, to);

        // If the ids are no longer the rows' numbers, they have stayed with their roads.
        int formerRow = network.Rows.IndexOf(formerId);
        int withId = Array.FindIndex(parallels, link => network.Roads[link].Row == formerRow);
        if (withId >= 0 && !Array.TrueForAll(parallels, HasRowNumberForId))
            return parallels[withId];

        bool hasKeptPlace = parallels.Length == formerCount || (parallels.Length > formerCount && withId == place);
        if (hasKeptPlace && place < parallels.Length)
            return parallels[place];
        throw change.Fault("the links between these nodes have changed, so it is not clear which is meant");
    }
}
