using System.Runtime.CompilerServices;
using ViRealtime.Memory;

namespace ViRealtime.LinearAlgebra.Sparse;

/// <summary>
/// The approximate minimum degree order of Amestoy, Davis and Duff (1996). It eliminates on a quotient graph, in which a pivot
/// becomes an element that stands for the clique of its neighbors. A variable lists its elements, then its adjacent variables.
/// It can also choose pivots by their approximate mean fill, as in Rothberg and Eisenstat (1998).
/// </summary>
internal sealed class MinimumDegree
{
    private const int None = -1;

    // A vertex goes last if its degree passes these multiples of both the root of the size and the mean degree. Otherwise
    // most steps would scan its list.
    private const int DenseByRoot = 3;
    private const int DenseByMean = 2;

    // Up to this score, a variable queues behind the first of its equals. A chain is then eliminated from both ends in turn,
    // and the processor works on both halves at once.
    private const int LastScoreThatWaits = 4;

    private readonly BufferPool _pool;
    private readonly bool _byFill;
    private Buffer<Node> _nodes;
    private Buffer<Link> _links;
    private Buffer<int> _firstOfScore;
    private Buffer<int> _firstOfHash;
    private readonly Buffer<int> _order;
    private Buffer<int> _lists;
    private int _used;
    private int _ordered;
    private int _remaining;
    private int _leastScore;
    private int _lastMark;
    private int _lastDegree;
    private long _entries;

    private MinimumDegree(BufferPool pool, SparsePattern graph, bool byFill, Buffer<int> order)
    {
        int size = graph.Size;
        _pool = pool;
        _byFill = byFill;
        _order = order;
        _nodes = pool.RentUninitialized<Node>(size);
        _links = pool.RentUninitialized<Link>(size);
        _firstOfScore = pool.RentUninitialized<int>(size + 1);
        _firstOfScore.Span.Fill(None);
        _firstOfHash = pool.RentUninitialized<int>(2 * size);
        _firstOfHash.Span.Fill(None);
        _lists = pool.RentUninitialized<int>((2 * graph.Count) + size);

        double denseDegree = Math.Max(DenseByRoot * Math.Sqrt(size), DenseByMean * (double)graph.Count / size);
        _remaining = size;
        for (int vertex = 0; vertex < size; vertex++)
        {
            bool isDense = graph.Row(vertex).Length > denseDegree;
            _nodes[vertex] = new Node { Weight = isDense ? 0 : 1, Stamp = None };
            _links[vertex] = new Link { NextMember = None, LastMember = vertex };
            if (isDense)
                order[--_remaining] = vertex;
        }

        for (int vertex = 0; vertex < size; vertex++)
        {
            ref Node node = ref _nodes[vertex];
            if (node.Weight == 0)
                continue;
            node.Start = _used;
            node.Length = node.Degree = ListNeighbors(ref node, graph.Row(vertex));
            _used += node.Length;
            Enqueue(vertex, _byFill ? MeanFillScore(node, 0) : node.Degree);
        }
    }

    // Each edge that remains will be an entry too, and no vertex has much fewer than a pivot of least degree.
    private long ExpectedEntries => _entries + (_byFill ? 0 : (long)_remaining * _lastDegree / 2);

    /// <summary>Writes the vertices in their order. Gives up as soon as the factor is set to pass so many entries.</summary>
    public static bool TryOrder(BufferPool pool, SparsePattern graph, bool byFill, long mostEntries, Buffer<int> order)
    {
        var ordering = new MinimumDegree(pool, graph, byFill, order);
        while (ordering._remaining > 0 && ordering.ExpectedEntries <= mostEntries)
            ordering.EliminateNext();
        ordering.ReturnBuffers();
        return ordering.ExpectedEntries <= mostEntries;
    }

    private void ReturnBuffers()
    {
        _pool.Return(ref _nodes);
        _pool.Return(ref _links);
        _pool.Return(ref _firstOfScore);
        _pool.Return(ref _firstOfHash);
        _pool.Return(ref _lists);
    }

    // The pairs of its neighbors that the latest clique has not joined, for each vertex that it stands for. The root of that
    // is less than the degree, so it fits the same queues.
    private static int MeanFillScore(in Node node, long joined) =>
        (int)Math.Sqrt((double)((node.Degree * (node.Degree - 1L)) - (joined * (joined - 1))) / node.Weight);

    // Those of weight 0 are left out: the dense ones, and for this moment the vertex itself.
    private int ListNeighbors(ref Node node, ReadOnlySpan<int> neighbors)
    {
        Buffer<Node> nodes = _nodes;
        Buffer<int> list = _lists.From(node.Start);
        int length = 0;
        node.Weight = 0;
        foreach (int neighbor in neighbors)
        {
            list[length] = neighbor;
            length += nodes[neighbor].Weight;
        }

        node.Weight = 1;
        return length;
    }

    private void EliminateNext()
    {
        while (_firstOfScore[_leastScore] == None)
            _leastScore++;
        int pivot = _firstOfScore[_leastScore], orderedBefore = _ordered;
        if (_lists.Length - _used < _remaining)
            Compact();
        Dequeue(pivot);
        Emit(pivot);
        Span<int> clique = FormElement(pivot);
        MeasureElements(pivot, clique);
        UpdateVariables(pivot, clique);
        if (clique.Length > 1)
            MergeIndistinguishable(clique);
        Requeue(pivot, clique);

        long width = _ordered - orderedBefore;
        _lastDegree = _nodes[pivot].Degree;
        _entries += (width * _lastDegree) + (width * (width - 1) / 2);
    }

    /// <summary>Puts a variable, and all that were merged into it, next in the order.</summary>
    private void Emit(int variable)
    {
        for (int member = variable; member != None; member = _links[member].NextMember)
        {
            _order[_ordered++] = member;
            _remaining--;
        }

        _nodes[variable].Weight = 0;
    }

    /// <summary>Lists the pivot's neighbors, marked by a negative weight, and absorbs its elements.</summary>
    private Span<int> FormElement(int pivot)
    {
        Buffer<Node> nodes = _nodes;
        Buffer<int> lists = _lists;
        ref Node node = ref nodes[pivot];
        int start = node.Elements == 0 ? node.Start : _used, end = start;
        for (int i = 0; i <= node.Elements; i++)
        {
            ref Node source = ref i < node.Elements ? ref nodes[lists[node.Start + i]] : ref node;
            for (int at = source.Start + source.Elements, last = source.Start + source.Length; at < last; at++)
            {
                int variable = lists[at], weight = nodes[variable].Weight;
                if (weight <= 0)
                    continue;
                nodes[variable].Weight = -weight;
                lists[end++] = variable;
                Dequeue(variable);
            }

            source.Length = 0;
        }

        node.Start = start;
        node.Elements = 0;
        return lists.Slice(start, end - start);
    }

    /// <summary>Finds how much of each element that touches the clique lies outside it.</summary>
    private void MeasureElements(int pivot, Span<int> clique)
    {
        Buffer<Node> nodes = _nodes;
        foreach (int variable in clique)
        {
            int negativeWeight = nodes[variable].Weight;
            foreach (int index in _lists.Slice(nodes[variable].Start, nodes[variable].Elements))
            {
                ref Node element = ref nodes[index];
                element.Outside = (element.Stamp == pivot ? element.Outside : element.Degree) + negativeWeight;
                element.Stamp = pivot;
            }
        }
    }

    /// <summary>Prunes the lists of the clique's variables, bounds their degrees outside it, and hashes them.</summary>
    private void UpdateVariables(int pivot, Span<int> clique)
    {
        Buffer<Node> nodes = _nodes;
        Buffer<int> lists = _lists;
        int hashMask = (1 << int.Log2(_firstOfHash.Length)) - 1;
        foreach (int variable in clique)
        {
            ref Node node = ref nodes[variable];
            int start = node.Start, at = start, kept = start, hash = 0;
            long degree = 0;
            for (int end = start + node.Elements; at < end; at++)
            {
                int index = lists[at];
                ref Node element = ref nodes[index];
                if (element.Length == 0 || element.Outside == 0)
                {
                    // Aggressive absorption: an element within the clique says nothing more.
                    element.Length = 0;
                    continue;
                }

                degree += element.Outside;
                hash += index;
                lists[kept++] = index;
            }

            int firstVariable = kept;
            for (int end = start + node.Length; at < end; at++)
            {
                int index = lists[at], weight = nodes[index].Weight;
                if (weight <= 0)
                    continue;
                degree += weight;
                hash += index;
                lists[kept++] = index;
            }

            if (kept == start)
            {
                // Mass elimination: with no neighbor outside the clique, it can follow the pivot without fill.
                node.Length = 0;
                Emit(variable);
                continue;
            }

            // The list has lost the pivot or one of its elements, so there is room for the new element at its front.
            lists[kept] = lists[firstVariable];
            lists[firstVariable] = lists[start];
            lists[start] = pivot;
            node.Elements = firstVariable - start + 1;
            node.Length = kept - start + 1;
            node.Degree = (int)Math.Min(node.Degree, degree);
            if (clique.Length == 1)
                continue;
            node.Outside = hash & hashMask;
            _links[variable].Next = _firstOfHash[node.Outside];
            _firstOfHash[node.Outside] = variable;
        }
    }

    /// <summary>Merges variables with equal lists into supervariables.</summary>
    private void MergeIndistinguishable(Span<int> clique)
    {
        Buffer<Node> nodes = _nodes;
        Buffer<Link> links = _links;
        foreach (int variable in clique)
        {
            if (nodes[variable].Weight == 0)
                continue;
            ref int bucket = ref _firstOfHash[nodes[variable].Outside];
            for (int keeper = bucket; keeper != None && links[keeper].Next != None; keeper = links[keeper].Next)
            {
                if (nodes[keeper].Weight != 0)
                    MergeInto(keeper);
            }

            bucket = None;
        }
    }

    private void MergeInto(int keeper)
    {
        ref Node node = ref _nodes[keeper];
        int mark = ++_lastMark;
        foreach (int index in _lists.Slice(node.Start, node.Length))
            _nodes[index].Mark = mark;
        for (int other = _links[keeper].Next; other != None; other = _links[other].Next)
        {
            ref Node twin = ref _nodes[other];
            if (twin.Length != node.Length || !IsMarked(_lists.Slice(twin.Start, twin.Length), mark))
                continue;
            node.Weight += twin.Weight;
            twin.Weight = 0;
            twin.Length = 0;
            _links[_links[keeper].LastMember].NextMember = other;
            _links[keeper].LastMember = _links[other].LastMember;
        }
    }

    private bool IsMarked(Span<int> list, int mark)
    {
        foreach (int index in list)
        {
            if (_nodes[index].Mark != mark)
                return false;
        }

        return true;
    }

    /// <summary>Completes the new element, and queues its variables by their new degrees.</summary>
    private void Requeue(int pivot, Span<int> clique)
    {
        Buffer<Node> nodes = _nodes;
        int count = 0, cliqueWeight = 0;
        foreach (int variable in clique)
        {
            clique[count] = variable;
            count += nodes[variable].Weight != 0 ? 1 : 0;
            cliqueWeight -= nodes[variable].Weight;
        }

        foreach (int variable in clique[..count])
        {
            ref Node node = ref nodes[variable];
            node.Weight = -node.Weight;
            node.Degree = Math.Min(node.Degree + cliqueWeight, _remaining) - node.Weight;
            Enqueue(variable, _byFill ? MeanFillScore(node, cliqueWeight - node.Weight) : node.Degree);
        }

        nodes[pivot].Length = count;
        nodes[pivot].Degree = cliqueWeight;
        _used = Math.Max(_used, nodes[pivot].Start + count);
    }

    /// <summary>Copies the live lists to a fresh buffer. Together they are never longer than at the start.</summary>
    private void Compact()
    {
        Buffer<int> fresh = _pool.RentUninitialized<int>(_lists.Length);
        _used = 0;
        foreach (ref Node node in _nodes.Span)
        {
            _lists.Slice(node.Start, node.Length).CopyTo(fresh.Slice(_used, node.Length));
            node.Start = _used;
            _used += node.Length;
        }

        _pool.Return(ref _lists);
        _lists = fresh;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Enqueue(int variable, int score)
    {
        int first = _firstOfScore[score];
        bool waits = score <= LastScoreThatWaits && first != None;
        ref int place = ref waits ? ref _links[first].Next : ref _firstOfScore[score];
        int next = place;
        _links[variable].Next = next;
        _links[variable].Previous = waits ? first : ~score;
        if (next != None)
            _links[next].Previous = variable;
        place = variable;
        _leastScore = Math.Min(_leastScore, score);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Dequeue(int variable)
    {
        int next = _links[variable].Next, previous = _links[variable].Previous;
        if (next != None)
            _links[next].Previous = previous;
        if (previous >= 0)
            _links[previous].Next = next;
        else
            _firstOfScore[~previous] = next;
    }

    /// <summary>A variable, or the element that it became.</summary>
    private struct Node
    {
        public int Start;

        /// <summary>Of its list; 0 once it is absorbed or merged.</summary>
        public int Length;

        /// <summary>How many at the front of its list are elements.</summary>
        public int Elements;

        /// <summary>How many vertices a variable stands for; 0 for anything else.</summary>
        public int Weight;

        /// <summary>A bound on the weight of a variable's neighbors, or the weight of an element's variables.</summary>
        public int Degree;

        /// <summary>An element's weight outside the clique of the pivot in <see cref="Stamp"/>, or a variable's hash.</summary>
        public int Outside;
        public int Stamp;
        public int Mark;
    }

    /// <summary>A variable's place among those of its score or hash, and among the members of its supervariable.</summary>
    private struct Link
    {
        public int Next;

        /// <summary>For the first of a score, the complement of that score.</summary>
        public int Previous;
        public int NextMember;
        public int LastMember;
    }
}
