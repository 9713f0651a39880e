using ViRealtime.Memory;

namespace ViRealtime.LinearAlgebra.Sparse;

/// <summary>
/// Solves with the finished columns of L for a sparse right side, in time proportional to the arithmetic (Gilbert and Peierls,
/// 1988). A depth-first search finds the indices that can be nonzero, in an order fit for substitution. Both parts can pause.
/// </summary>
/// <param name="pool">Owns the work memory.</param>
/// <param name="columns">The column of each index that has been a pivot.</param>
/// <param name="isPivoted">Which indices those are.</param>
internal sealed class SparseTriangularSolve(BufferPool pool, Buffer<PivotedColumn> columns, Buffer<bool> isPivoted)
{
    /// <summary>The operations after which a step ends.</summary>
    public const int WorkPerStep = 1 << 15;

    private readonly Buffer<int> _marks = pool.RentUninitialized<int>(columns.Length);
    private readonly Buffer<Visit> _path = pool.RentUninitialized<Visit>(columns.Length);
    private readonly Buffer<int> _seeds = pool.RentUninitialized<int>(columns.Length);
    private readonly Buffer<int> _pivoted = pool.RentUninitialized<int>(columns.Length);
    private readonly Buffer<int> _candidates = pool.RentUninitialized<int>(columns.Length);
    private int _mark;
    private int _depth;
    private int _seedCount;
    private int _pivotedCount;
    private int _candidateCount;
    private int _substituted;

    /// <summary>The solution. It must be all zeros at <see cref="Begin"/>.</summary>
    public Buffer<double> X { get; } = pool.RentUninitialized<double>(columns.Length);

    /// <summary>The solution's indices that have been pivots.</summary>
    public ReadOnlySpan<int> Pivoted => _pivoted.Slice(0, _pivotedCount);

    /// <summary>Its other indices.</summary>
    public ReadOnlySpan<int> Candidates => _candidates.Slice(0, _candidateCount);

    public bool IsDone => _seedCount == 0 && _depth == 0 && _substituted == _pivotedCount;

    public void Reset()
    {
        _marks.Span.Clear();
        X.Span.Clear();
        _mark = 0;
    }

    public void Begin()
    {
        _mark++;
        _depth = _seedCount = _pivotedCount = _candidateCount = _substituted = 0;
    }

    /// <summary>Sets an entry of the right side. Each index may come once.</summary>
    public void Set(int index, double value)
    {
        X[index] = value;
        _seeds[_seedCount++] = index;
    }

    /// <summary>Takes a step, and returns the work that it took.</summary>
    public long Advance() => _seedCount > 0 || _depth > 0 ? Search() : Substitute();

    private long Search()
    {
        Buffer<int> marks = _marks;
        int mark = _mark, work = 0;
        while (work++ < WorkPerStep)
        {
            if (_depth == 0)
            {
                if (_seedCount == 0)
                    break;
                int seed = _seeds[--_seedCount];
                if (marks[seed] != mark)
                    Reach(seed);
                continue;
            }

            ref Visit visit = ref _path[_depth - 1];
            Buffer<EntryStore.Entry> entries = columns[visit.Index].Entries;
            int left = visit.Left;
            while (left > 0 && (marks[entries[left - 1].Index] == mark || !Reach(entries[left - 1].Index)))
                left--;
            work += visit.Left - left;
            visit.Left = left;
            if (left > 0)
                continue;
            _pivoted[_pivotedCount++] = visit.Index;
            _depth--;
        }

        return work;
    }

    /// <summary>Notes a new index, and says whether the search goes on from it.</summary>
    private bool Reach(int index)
    {
        _marks[index] = _mark;
        if (isPivoted[index])
            _path[_depth++] = new Visit { Index = index, Left = columns[index].SearchCount };
        else
            _candidates[_candidateCount++] = index;
        return isPivoted[index];
    }

    private long Substitute()
    {
        Buffer<double> x = X;
        int work = 0;
        while (_substituted < _pivotedCount && work++ < WorkPerStep)
        {
            _substituted++;
            int index = _pivoted[_pivotedCount - _substituted];
            double known = x[index];
            if (known == 0)
                continue;
            foreach (ref EntryStore.Entry entry in columns[index].Lower)
                x[entry.Index] -= entry.Value * known;
            work += columns[index].LowerCount;
        }

        return work;
    }

    /// <summary>An index on the search's path, and how many entries of its column are still to be followed.</summary>
    private struct Visit
    {
        public int Index;
        public int Left;
    }
}
