using ViRealtime.Memory;
using ViRealtime.Simd;

namespace ViRealtime.LinearAlgebra.Sparse;

/// <summary>
/// Gives each entry of L a slot in one array of numbers. The scalar columns come first, each as its diagonal and then the
/// entries below it. The panels follow. Uᵀ has the same layout.
/// </summary>
internal sealed class FactorLayout
{
    public FactorLayout(BufferPool scratch, SparsePattern pattern, SparsePattern graph, EliminationTree tree)
    {
        int size = pattern.Size;
        var partition = new ColumnPartition(scratch, tree);
        Order = GC.AllocateUninitializedArray<int>(size);
        Place = GC.AllocateUninitializedArray<int>(size);
        for (int j = 0; j < size; j++)
        {
            Order[j] = tree.Vertex[partition.Columns[j]];
            Place[Order[j]] = j;
        }

        ColumnStart = GC.AllocateUninitializedArray<int>(partition.Scalars + 1);
        int rows = 0, targets = 0;
        for (int j = 0; j < partition.Scalars; j++)
        {
            int below = tree.Below[partition.Columns[j]];
            ColumnStart[j] = rows;
            rows += below + 1;
            targets += below * (below + 1) / 2;
        }

        ColumnStart[^1] = rows;
        Length = Lanes.BlocksFor(rows) * Lanes.Count;
        Panels = new Panel[partition.Panels];
        PanelOf = new int[size - partition.Scalars];
        for (int index = 0, first = partition.Scalars; index < Panels.Length; index++)
        {
            int end = partition.PanelEnds[index], width = end - first;
            var panel = new Panel(first, width, width + tree.Below[partition.Columns[end - 1]], rows, Length);
            Panels[index] = panel;
            PanelOf.AsSpan(first - Scalars, width).Fill(index);
            rows += panel.PaddedHeight;
            Length = checked(Length + (panel.PaddedHeight * width));
            MostHeight = Math.Max(MostHeight, panel.PaddedHeight);
            MostWidth = Math.Max(MostWidth, width);
            first = end;
        }

        Rows = GC.AllocateUninitializedArray<int>(rows);
        Targets = GC.AllocateUninitializedArray<int>(targets);
        Slots = GC.AllocateUninitializedArray<int>(pattern.Count);
        new LayoutFiller(scratch, this).Fill(pattern, graph);
    }

    /// <summary>The coordinate of each column.</summary>
    public int[] Order { get; }

    /// <summary>The column of each coordinate.</summary>
    public int[] Place { get; }

    public int Size => Order.Length;

    /// <summary>How many columns are scalar.</summary>
    public int Scalars => ColumnStart.Length - 1;

    /// <summary>The first slot of each scalar column, which is also where its rows start, and the end of the last.</summary>
    public int[] ColumnStart { get; }

    public Panel[] Panels { get; }

    /// <summary>The panel of each column, counted from the first that is not scalar.</summary>
    public int[] PanelOf { get; }

    /// <summary>The rows of each scalar column and panel, ascending. Lane i of a block is padded by the row Size + i.</summary>
    public int[] Rows { get; }

    /// <summary>For each scalar column, and each pair of its rows i ≥ j below the diagonal: the slot of (i, j).</summary>
    public int[] Targets { get; }

    /// <summary>The slot of each entry of the pattern; its complement for an entry of U.</summary>
    public int[] Slots { get; }

    /// <summary>How many slots there are: a whole number of blocks.</summary>
    public int Length { get; }

    /// <summary>The largest padded height of a panel.</summary>
    public int MostHeight { get; }

    public int MostWidth { get; }
}
