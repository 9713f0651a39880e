using System.Runtime.CompilerServices;
using ViRealtime.Memory;

namespace ViRealtime.LinearAlgebra.Sparse;

/// <summary>Merges variables of a quotient graph that have equal lists, which it finds by hashing.</summary>
internal struct Supervariables
{
    public const int None = -1;

    private readonly Buffer<QuotientNode> _nodes;
    private Buffer<Link> _links;
    private Buffer<int> _firstOfBucket;
    private int _lastMark;

    public Supervariables(BufferPool pool, Buffer<QuotientNode> nodes)
    {
        _nodes = nodes;
        _links = pool.RentUninitialized<Link>(nodes.Length);
        _firstOfBucket = pool.RentUninitialized<int>(2 << int.Log2(nodes.Length));
        _firstOfBucket.Span.Fill(None);
        for (int vertex = 0; vertex < nodes.Length; vertex++)
            _links[vertex] = new Link { NextMember = None, LastMember = vertex };
    }

    /// <summary>The next vertex of a supervariable, which starts with the variable itself; or <see cref="None"/>.</summary>
    public readonly int NextMember(int member) => _links[member].NextMember;

    /// <summary>Offers a variable for the next <see cref="Merge"/>, with the sum of its list as a hash.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void Offer(int variable, int hash)
    {
        int bucket = hash & (_firstOfBucket.Length - 1);
        _links[variable].Bucket = bucket;
        _links[variable].NextInBucket = _firstOfBucket[bucket];
        _firstOfBucket[bucket] = variable;
    }

    /// <summary>Merges the variables of a clique. All those that have a weight must have been offered.</summary>
    public void Merge(ReadOnlySpan<int> clique, Buffer<int> lists)
    {
        foreach (int variable in clique)
        {
            if (_nodes[variable].Weight == 0)
                continue;
            ref int first = ref _firstOfBucket[_links[variable].Bucket];
            for (int keeper = first; keeper != None && _links[keeper].NextInBucket != None; keeper = _links[keeper].NextInBucket)
            {
                if (_nodes[keeper].Weight != 0)
                    MergeInto(keeper, lists);
            }

            first = None;
        }
    }

    public void ReturnTo(BufferPool pool)
    {
        pool.Return(ref _links);
        pool.Return(ref _firstOfBucket);
    }

    private void MergeInto(int keeper, Buffer<int> lists)
    {
        ref QuotientNode node = ref _nodes[keeper];
        _lastMark++;
        foreach (int index in lists.Slice(node.Start, node.Length))
            _nodes[index].Mark = _lastMark;
        for (int other = _links[keeper].NextInBucket; other != None; other = _links[other].NextInBucket)
        {
            ref QuotientNode twin = ref _nodes[other];
            if (twin.Length != node.Length || !AreMarked(lists.Slice(twin.Start, twin.Length)))
                continue;
            node.Weight += twin.Weight;
            twin.Weight = 0;
            twin.Length = 0;
            _links[_links[keeper].LastMember].NextMember = other;
            _links[keeper].LastMember = _links[other].LastMember;
        }
    }

    private readonly bool AreMarked(ReadOnlySpan<int> list)
    {
        foreach (int index in list)
        {
            if (_nodes[index].Mark != _lastMark)
                return false;
        }

        return true;
    }

    private struct Link
    {
        public int Bucket;
        public int NextInBucket;
        public int NextMember;
        public int LastMember;
    }
}
