using ViRealtime.LinearAlgebra;
using ViRealtime.LinearAlgebra.Sparse;
using ViRealtime.Memory;

namespace ViRealtime.Markets.Grids;

/// <summary>
/// Numbers the rows of a <see cref="GridProgram"/> in the order in which a factorization eliminates them: period by period, so
/// that the work grows with the periods and no faster. In a period the zones and portfolios come first, by minimum degree.
/// The limits follow, and last the rows that reach into the next period: those of stores, and of ramps.
/// </summary>
internal sealed class GridRows
{
    private readonly MarketLayout _layout;

    // The row in the first period of each zone, and then of each portfolio.
    private readonly int[] _place;
    private readonly int _firstStore;

    /// <exception cref="ArgumentException">The grid is too densely meshed.</exception>
    public GridRows(MarketLayout layout)
    {
        _layout = layout;
        _place = Order(Graph(layout));
        _firstStore = _place.Length + layout.Limits;
        FirstRamp = _firstStore + layout.Stores;
        PerPeriod = FirstRamp + (layout.Periods > 1 ? layout.Units : 0);
        Count = PerPeriod * layout.Periods;
    }

    public int PerPeriod { get; }

    public int Count { get; }

    /// <summary>The first period's first ramp row. Those before it are always in use.</summary>
    public int FirstRamp { get; }

    public int Zone(int zone, int period) => (period * PerPeriod) + _place[zone];

    public int Portfolio(int portfolio, int period) => (period * PerPeriod) + _place[_layout.Zones + portfolio];

    public int Limit(int limit, int period) => (period * PerPeriod) + _place.Length + limit;

    public int Store(int store, int period) => (period * PerPeriod) + _firstStore + store;

    /// <summary>The row of the ramp into a period, for an output's position in the layout.</summary>
    public int Ramp(int output, int period) => (period * PerPeriod) + FirstRamp + output;

    private static SparsePattern Graph(MarketLayout layout)
    {
        List<int> rows = [], columns = [];
        void Join(int one, int other)
        {
            rows.AddRange([one, other]);
            columns.AddRange([other, one]);
        }

        void JoinOwner(int zone, int firm)
        {
            if (firm != Group.NoFirm)
                Join(zone, layout.Zones + layout.Regions.FindPortfolio(firm, zone));
        }

        foreach ((int from, int to) in layout.Ends)
            Join(from, to);
        foreach (Group group in layout.Groups)
            JoinOwner(group.Zone, group.Firm);
        foreach ((int zone, int firm) in layout.StoreAt)
            JoinOwner(zone, firm);
        return Patterns.Of(layout.Zones + layout.Regions.Portfolios.Length, [.. rows], [.. columns], out _);
    }

    // Any order that keeps children before their parents in the elimination tree gives the same factor. Going level by level from
    // the leaves, and by length within a level, puts independent columns of equal length side by side, which processors like.
    private static int[] Order(SparsePattern graph)
    {
        const int Lengths = 8;
        using var scratch = new BufferPool();
        Buffer<int> order = scratch.RentUninitialized<int>(graph.Size);
        bool isOrdered = MinimumDegree.TryOrder(scratch, graph, byFill: false, GridProgram.MostBlocks, order);
        Guard.That(isOrdered, "the lines are too densely meshed to be factored");

        var tree = new EliminationTree(scratch, graph, order);
        Buffer<int> level = scratch.Rent<int>(graph.Size + 1), key = scratch.RentUninitialized<int>(graph.Size);
        for (int column = 0; column < graph.Size; column++)
        {
            level[tree.Parent[column]] = Math.Max(level[tree.Parent[column]], level[column] + 1);
            key[column] = (level[column] * Lengths) + Math.Min(tree.Below[column], Lengths - 1);
        }

        Buffer<int> columns = scratch.GroupBy(key, level[graph.Size] * Lengths).Members;
        var place = new int[graph.Size];
        for (int k = 0; k < graph.Size; k++)
            place[tree.Vertex[columns[k]]] = k;
        return place;
    }
}
