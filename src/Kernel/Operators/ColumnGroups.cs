using ViRealtime.LinearAlgebra.Sparse;
using ViRealtime.Memory;

namespace ViRealtime.Operators;

/// <summary>
/// A pattern's columns in groups that share no row, so that one evaluation of F gives the finite differences of a whole group
/// (Curtis, Powell and Reid 1974). Each column in turn takes the first group, or colour, that it fits.
/// </summary>
internal sealed class ColumnGroups
{
    // Searching a row for the colours in use costs the square of its length. A row with more entries than this multiple of the
    // root of the size is not searched: each of its columns takes a colour above those of the columns before it.
    private const int DenseRowFactor = 10;

    private readonly int[] _colours;
    private readonly int[] _order;
    private readonly int[] _groupStart;

    public ColumnGroups(SparsePattern pattern)
    {
        ByColumn = new ColumnIndex(pattern);
        _colours = new int[pattern.Size];
        Count = Colour(pattern);
        (_groupStart, _order) = Grouping.GroupBy(_colours, Count);
    }

    public int Count { get; }

    public ColumnIndex ByColumn { get; }

    /// <summary>All the columns, group after group.</summary>
    public ReadOnlySpan<int> Order => _order;

    /// <summary>Where in <see cref="Order"/> the group ends that holds a given place in it.</summary>
    public int EndOfGroup(int place) => _groupStart[_colours[_order[place]] + 1];

    // Returns the number of colours.
    private int Colour(SparsePattern pattern)
    {
        int count = 0, longestToSearch = (int)(DenseRowFactor * Math.Sqrt(pattern.Size));

        // For each colour, the last column that found it taken.
        var takenFor = new int[pattern.Size];
        Array.Fill(takenFor, -1);
        for (int column = 0; column < pattern.Size; column++)
        {
            int colour = 0;
            foreach (int entry in ByColumn.Entries(column))
            {
                int row = ByColumn.RowOf(entry);
                ReadOnlySpan<int> earlier = pattern.Columns[pattern.RowStart[row]..entry];
                if (pattern.Row(row).Length > longestToSearch)
                {
                    colour = Math.Max(colour, earlier.IsEmpty ? 0 : _colours[earlier[^1]] + 1);
                    continue;
                }

                foreach (int other in earlier)
                    takenFor[_colours[other]] = column;
            }

            while (takenFor[colour] == column)
                colour++;
            _colours[column] = colour;
            count = Math.Max(count, colour + 1);
        }

        return count;
    }
}
