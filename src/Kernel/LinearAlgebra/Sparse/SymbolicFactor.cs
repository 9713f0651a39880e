using ViRealtime.Memory;

namespace ViRealtime.LinearAlgebra.Sparse;

/// <summary>
/// What all factorizations of one pattern share: an order that keeps the factor L of A + Aᵀ sparse, and the places of its
/// entries. It is made at create and never changes.
/// </summary>
internal sealed class SymbolicFactor
{
    /// <summary>The most entries that L may have: a gibibyte of numbers.</summary>
    public const long MostEntries = 1 << 27;

    private SymbolicFactor(BufferPool scratch, SparsePattern pattern, Graph graph, EliminationTree tree)
    {
        Pattern = pattern;
        Entries = tree.Entries;
        Operations = tree.Operations;
        Layout = new FactorLayout(scratch, pattern, graph, tree);
    }

    public SparsePattern Pattern { get; }

    /// <summary>The entries of L below its diagonal.</summary>
    public long Entries { get; }

    /// <summary>The multiply-adds of one LDLᵀ factorization. LU takes twice as many.</summary>
    public double Operations { get; }

    public FactorLayout Layout { get; }

    /// <summary>Null, before anything of L's size is allocated, if L would pass <see cref="MostEntries"/>.</summary>
    public static SymbolicFactor? Of(SparsePattern pattern)
    {
        using var scratch = new BufferPool();
        var graph = Graph.Of(scratch, pattern);
        Buffer<int> order = scratch.RentUninitialized<int>(pattern.Size);
        if (!MinimumDegree.TryOrder(scratch, graph, MostEntries, order))
            return null;
        var tree = new EliminationTree(scratch, graph, order);
        return tree.Entries > MostEntries ? null : new SymbolicFactor(scratch, pattern, graph, tree);
    }
}
