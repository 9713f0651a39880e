using ViRealtime.Memory;

namespace ViRealtime.LinearAlgebra.Sparse;

/// <summary>The scalar columns whose coordinates are kept, in their order, and the runs of equal length among them.</summary>
internal sealed class KeptColumns(BufferPool pool, FactorLayout layout)
{
    private readonly Buffer<Column> _columns = pool.RentUninitialized<Column>(layout.Scalars + 1);
    private readonly Buffer<int> _runStart = pool.RentUninitialized<int>(layout.Scalars + 1);
    private bool _listsAll;

    public int Count { get; private set; }

    public int Runs { get; private set; }

    public Span<Column> All => _columns.Slice(0, Count);

    public Span<Column> Run(int run) => _columns.Slice(_runStart[run], _runStart[run + 1] - _runStart[run]);

    public void List(Buffer<bool> isKept, bool keepsAll)
    {
        if (keepsAll && _listsAll)
            return;
        _listsAll = keepsAll;
        ListColumns(isKept);
        ListRuns();
    }

    private void ListColumns(Buffer<bool> isKept)
    {
        int[] starts = layout.ColumnStart, order = layout.Order;
        Buffer<Column> columns = _columns;
        int count = 0;
        for (int j = 0, targets = 0; j < starts.Length - 1; j++)
        {
            int start = starts.At(j), below = starts.At(j + 1) - start - 1;
            columns[count] = new Column(j, start, below, targets);
            count += isKept[order.At(j)] ? 1 : 0;
            targets += (below * (below + 1)) >> 1;
        }

        Count = count;
    }

    private void ListRuns()
    {
        Buffer<int> runStart = _runStart;
        Span<Column> columns = All;
        int runs = 0;
        for (int i = 0, before = -1; i < columns.Length; i++)
        {
            runStart[runs] = i;
            runs += columns[i].Below != before ? 1 : 0;
            before = columns[i].Below;
        }

        runStart[runs] = columns.Length;
        Runs = runs;
    }

    /// <summary>A column, the slot of its diagonal, how many entries it has below that, and where its targets start.</summary>
    public readonly record struct Column(int Index, int Start, int Below, int Targets);
}
