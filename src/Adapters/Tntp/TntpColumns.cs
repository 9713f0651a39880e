using ViRealtime.Adapters.Text;

namespace ViRealtime.Adapters.Tntp;

/// <summary>Where each value stands in a row of a network file: as a heading says, or else in TNTP's usual order.</summary>
internal sealed class TntpColumns
{
    public const int From = 0, To = 1, Capacity = 2, Length = 3, Time = 4, Alpha = 5, Power = 6, Toll = 7, Type = 8;

    private const int UsualTollPosition = 8;

    // Each value's name in messages, and then the headings that it goes by.
    private static readonly string[][] Known =
    [
        ["from node", "initnode", "init", "tail", "tailnode", "from", "fromnode", "anode"],
        ["to node", "termnode", "term", "head", "headnode", "to", "tonode", "bnode"],
        ["capacity", "capacity", "totalcapacity", "cap"],
        ["length", "length", "distance"],
        ["free-flow time", "freeflowtime", "fft", "fftt", "ftime"],
        ["B", "b", "alpha"],
        ["power", "power", "beta"],
        ["toll", "toll", "tolls"],
        ["type", "type", "linktype"],
    ];

    private readonly int[] _positions;

    private TntpColumns(int[] positions) => _positions = positions;

    /// <summary>How many fields a row needs.</summary>
    public int Needed => _positions[..Toll].Max() + 1;

    public static TntpColumns Of(IEnumerable<string> headings)
    {
        int[] usual = [From, To, Capacity, Length, Time, Alpha, Power, UsualTollPosition, UsualTollPosition + 1];
        foreach (string heading in headings.Reverse())
        {
            char[] separators = heading.Count(letter => letter is '\t' or ',' or ';') >= Power ? ['\t', ',', ';'] : [' ', '\t'];
            string[] keys = [.. heading.Split(separators).Select(Names.Key).Where(key => key.Length > 0)];
            int[] positions = [.. Known.Select(names => Array.FindIndex(keys, key => names.AsSpan(1).Contains(key)))];
            if (!positions.AsSpan(0, Toll).Contains(-1))
                return new TntpColumns(positions);
        }

        return new TntpColumns(usual);
    }

    public static string NameOf(int value) => Known[value][0];

    /// <summary>Which value stands at a position, or -1 for one that is not used.</summary>
    public int ValueAt(int position) => _positions.AsSpan().IndexOf(position);
}
