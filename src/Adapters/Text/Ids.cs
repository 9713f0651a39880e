using System.Globalization;
using ViRealtime.Adapters.Models;

namespace ViRealtime.Adapters.Text;

/// <summary>Translates between positions and the ids that users give, which are written as numbers if they all are.</summary>
internal sealed class Ids(int count, Func<int, Cell> at, Func<string, int> find)
{
    public int Count => count;

    public Cell this[int index] => at(index);

    /// <summary>The ids 1, 2, 3 and so on.</summary>
    public static Ids Counting(int count) => new(count, index => index + 1, id => Whole(id) is { } n && n >= 1 && n <= count ? (int)n - 1 : -1);

    public static Ids Of(long[] ids, Dictionary<long, int> positions) =>
        new(ids.Length, index => ids[index], id => Whole(id) is { } number ? positions.GetValueOrDefault(number, -1) : -1);

    /// <summary>The ids of a table, which must be in their <see cref="Normal"/> form.</summary>
    public static Ids Of(IdTable table)
    {
        // A browser rounds a number beyond 2⁵³.
        bool areNumbers = Enumerable.Range(0, table.Count).All(row => table[row].Length < 16 && $"{Whole(table[row])}" == table[row]);
        return new(table.Count, index => areNumbers ? Whole(table[index])!.Value : table[index], id => table.TryFind(Normal(id)) ?? -1);
    }

    /// <summary>An id without the ".0" that a data frame puts after a whole number.</summary>
    public static string Normal(string id) => id is [.., '.' or ',', '0'] && Whole(id[..^2]) is not null ? id[..^2] : id;

    /// <summary>An id's position, or -1.</summary>
    public int IndexOf(string id) => find(Normal(id));

    private static long? Whole(string id) => long.TryParse(id, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out long number) ? number : null;
}
