using ViRealtime.Memory;

namespace ViRealtime.LinearAlgebra.Sparse;

/// <summary>
/// The approximate minimum degree order of Amestoy, Davis and Duff (1996). It eliminates on a quotient graph, in which a pivot
/// becomes an element that stands for the clique of its neighbors. It can also choose pivots by their approximate mean fill,
/// as in Rothberg and Eisenstat (1998).
/// </summary>
internal sealed class MinimumDegree
{
    // A vertex goes last if its degree passes these multiples of both the root of the size and the mean degree. Otherwise
    // most steps would scan its list.
    private const int DenseByRoot = 3;
    private const int DenseByMean = 2;

    private readonly BufferPool _pool;
    private readonly bool _byFill;
    private readonly Buffer<int> _order;
    private Buffer<QuotientNode> _nodes;
    private ScoreQueue _queue;
    private Supervariables _supervariables;
    private Buffer<int> _lists;
    private int _used;
    private int _ordered;
    private int _remaining;
    private int _lastDegree;
    private long _entries;

    private MinimumDegree(BufferPool pool, SparsePattern graph, bool byFill, Buffer<int> order)
    {
        int size = graph.Size;
        _pool = pool;
        _byFill = byFill;
        _order = order;
        _nodes = pool.RentUninitialized<QuotientNode>(size);
        _queue = new ScoreQueue(pool, size);
        _supervariables = new Supervariables(pool, _nodes);

        // Room for the graph and one more element, and a half to spare so that compaction is rare.
        _lists = pool.RentUninitialized<int>(graph.Count + size + (graph.Count / 2));

        double denseDegree = Math.Max(DenseByRoot * Math.Sqrt(size), DenseByMean * (double)graph.Count / size);
        _remaining = size;
        for (int vertex = 0; vertex < size; vertex++)
        {
            bool isDense = graph.Row(vertex).Length > denseDegree;
            _nodes[vertex] = new QuotientNode { Weight = isDense ? 0 : 1, Stamp = -1 };
            if (isDense)
                order[--_remaining] = vertex;
        }

        for (int vertex = 0; vertex < size; vertex++)
        {
            ref QuotientNode node = ref _nodes[vertex];
            if (node.Weight == 0)
                continue;
            node.Start = _used;
            node.Length = node.Degree = ListNeighbors(ref node, graph.Row(vertex));
            _used += node.Length;
            _queue.Add(vertex, _byFill ? MeanFillScore(node, 0) : node.Degree);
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
        _queue.ReturnTo(_pool);
        _supervariables.ReturnTo(_pool);
        _pool.Return(ref _lists);
    }

    // The pairs of its neighbors that the latest clique has not joined, for each vertex that it stands for. The root of that
    // is less than the degree, so it fits the same queues.
    private static int MeanFillScore(in QuotientNode node, long joined) =>
        (int)Math.Sqrt((double)((node.Degree * (node.Degree - 1L)) - (joined * (joined - 1))) / node.Weight);

    // Those of weight 0 are left out: the dense ones, and for this moment the vertex itself.
    private int ListNeighbors(ref QuotientNode node, ReadOnlySpan<int> neighbors)
    {
        Buffer<QuotientNode> nodes = _nodes;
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
        int pivot = _queue.Take(), orderedBefore = _ordered;
        if (_lists.Length - _used < _remaining)
            Compact();
        Emit(pivot);
        Span<int> clique = FormElement(pivot);
        MeasureElements(pivot, clique);
        UpdateVariables(pivot, clique);
        if (clique.Length > 1)
            _supervariables.Merge(clique, _lists);
        Requeue(pivot, clique);

        long width = _ordered - orderedBefore;
        _lastDegree = _nodes[pivot].Degree;
        _entries += (width * _lastDegree) + (width * (width - 1) / 2);
    }

    /// <summary>Puts a variable, and all that were merged into it, next in the order.</summary>
    private void Emit(int variable)
    {
        for (int member = variable; member != Supervariables.None; member = _supervariables.NextMember(member))
        {
            _order[_ordered++] = member;
            _remaining--;
        }

        _nodes[variable].Weight = 0;
    }

    /// <summary>Lists the pivot's neighbors, marked by a negative weight, and absorbs its elements.</summary>
    private Span<int> FormElement(int pivot)
    {
        Buffer<QuotientNode> nodes = _nodes;
        Buffer<int> lists = _lists;
        ref QuotientNode node = ref nodes[pivot];
        int start = node.Elements == 0 ? node.Start : _used, end = start;
        for (int i = 0; i <= node.Elements; i++)
        {
            ref QuotientNode source = ref i < node.Elements ? ref nodes[lists[node.Start + i]] : ref node;
            for (int at = source.Start + source.Elements, last = source.Start + source.Length; at < last; at++)
            {
                int variable = lists[at], weight = nodes[variable].Weight;
                if (weight <= 0)
                    continue;
                nodes[variable].Weight = -weight;
                lists[end++] = variable;
                _queue.Remove(variable);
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
        Buffer<QuotientNode> nodes = _nodes;
        foreach (int variable in clique)
        {
            int negativeWeight = nodes[variable].Weight;
            foreach (int index in _lists.Slice(nodes[variable].Start, nodes[variable].Elements))
            {
                ref QuotientNode element = ref nodes[index];
                element.Outside = (element.Stamp == pivot ? element.Outside : element.Degree) + negativeWeight;
                element.Stamp = pivot;
            }
        }
    }

    /// <summary>Prunes the lists of the clique's variables, bounds their degrees outside it, and hashes them.</summary>
    private void UpdateVariables(int pivot, Span<int> clique)
    {
        Buffer<QuotientNode> nodes = _nodes;
        Buffer<int> lists = _lists;
        foreach (int variable in clique)
        {
            ref QuotientNode node = ref nodes[variable];
            int start = node.Start, at = start, kept = start, hash = 0;
            long degree = 0;
            for (int end = start + node.Elements; at < end; at++)
            {
                int index = lists[at];
                ref QuotientNode element = ref nodes[index];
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
            if (clique.Length > 1)
                _supervariables.Offer(variable, hash);
        }
    }

    /// <summary>Completes the new element, and queues its variables by their new degrees.</summary>
    private void Requeue(int pivot, Span<int> clique)
    {
        Buffer<QuotientNode> nodes = _nodes;
        int count = 0, cliqueWeight = 0;
        foreach (int variable in clique)
        {
            clique[count] = variable;
            count += nodes[variable].Weight != 0 ? 1 : 0;
            cliqueWeight -= nodes[variable].Weight;
        }

        foreach (int variable in clique[..count])
        {
            ref QuotientNode node = ref nodes[variable];
            node.Weight = -node.Weight;
            node.Degree = Math.Min(node.Degree + cliqueWeight, _remaining) - node.Weight;
            _queue.Add(variable, _byFill ? MeanFillScore(node, cliqueWeight - node.Weight) : node.Degree);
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
        foreach (ref QuotientNode node in _nodes.Span)
        {
            _lists.Slice(node.Start, node.Length).CopyTo(fresh.Slice(_used, node.Length));
            node.Start = _used;
            _used += node.Length;
        }

        _pool.Return(ref _lists);
        _lists = fresh;
    }
}
