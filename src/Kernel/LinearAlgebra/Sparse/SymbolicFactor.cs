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

    // The order by mean fill often saves a third of the work on meshes, but is worse on other patterns. Twenty
    // factorizations pay for trying it if each takes so many multiply-adds for each entry of the pattern.
    private const int OperationsWorthSecondOrder = 200;

    private SymbolicFactor(BufferPool scratch, SparsePattern pattern, SparsePattern graph, EliminationTree tree)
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
        SparsePattern graph = SymmetricPattern.Of(scratch, pattern);
        if (Order(scratch, graph, byFill: false) is not { } tree)
            return null;
        bool isCostly = tree.Operations > OperationsWorthSecondOrder * ((double)graph.Count + graph.Size);
        if (isCostly && Order(scratch, graph, byFill: true) is { } other && other.Operations < tree.Operations)
            tree = other;
        return new SymbolicFactor(scratch, pattern, graph, tree);
    }

    private static EliminationTree? Order(BufferPool scratch, SparsePattern graph, bool byFill)
    {
        Buffer<int> order = scratch.RentUninitialized<int>(graph.Size);
        if (!MinimumDegree.TryOrder(scratch, graph, byFill, MostEntries, order))
            return null;
        var tree = new EliminationTree(scratch, graph, order);
        return tree.Entries <= MostEntries ? tree : null;
    }
}
