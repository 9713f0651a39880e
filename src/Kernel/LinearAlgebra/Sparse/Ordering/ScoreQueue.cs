using System.Runtime.CompilerServices;
using ViRealtime.Memory;

namespace ViRealtime.LinearAlgebra.Sparse;

/// <summary>A priority queue of variables, with a doubly linked list for each score from 0 to their number.</summary>
internal struct ScoreQueue
{
    private const int None = -1;

    // Up to this score, a variable queues behind the first of its equals. A chain is then eliminated from both ends in turn,
    // and the processor works on both halves at once.
    private const int LastScoreThatWaits = 4;

    private Buffer<Link> _links;
    private Buffer<int> _first;
    private int _leastScore;

    public ScoreQueue(BufferPool pool, int size)
    {
        _links = pool.RentUninitialized<Link>(size);
        _first = pool.RentUninitialized<int>(size + 1);
        _first.Span.Fill(None);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int variable, int score)
    {
        int first = _first[score];
        bool waits = score <= LastScoreThatWaits && first != None;
        ref int place = ref waits ? ref _links[first].Next : ref _first[score];
        int next = place;
        _links[variable] = new Link { Next = next, Previous = waits ? first : ~score };
        if (next != None)
            _links[next].Previous = variable;
        place = variable;
        _leastScore = Math.Min(_leastScore, score);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void Remove(int variable)
    {
        int next = _links[variable].Next, previous = _links[variable].Previous;
        if (next != None)
            _links[next].Previous = previous;
        if (previous >= 0)
            _links[previous].Next = next;
        else
            _first[~previous] = next;
    }

    /// <summary>Removes a variable of least score. There must be one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Take()
    {
        while (_first[_leastScore] == None)
            _leastScore++;
        int variable = _first[_leastScore];
        Remove(variable);
        return variable;
    }

    public void ReturnTo(BufferPool pool)
    {
        pool.Return(ref _links);
        pool.Return(ref _first);
    }

    private struct Link
    {
        public int Next;

        /// <summary>For the first of a score, the complement of that score.</summary>
        public int Previous;
    }
}
