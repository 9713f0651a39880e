using ViRealtime.LinearAlgebra.Sparse;

namespace ViRealtime.LinearAlgebra.Normal;

/// <summary>
/// Where the entries of a sparse <see cref="NormalMatrix"/> are, and the order in which it is factored. One long row of B would
/// fill BᵀWB, so such rows R are left out of the product, and border what remains of V, which is S:
/// <code>
/// [ S           Rᵀ·√|W|  ]
/// [ √|W|·R     −sign(W)  ]
/// </code>
/// V is the Schur complement of the lower right block. So this matrix solves with V, and is as sparse as B.
/// </summary>
internal sealed class NormalLayout
{
    // A row is long if it has more entries than this, and more than this multiple of the mean.
    private const int LongestShortRow = 32;
    private const int LongRowFactor = 4;

    // The limits on the product's multiply-adds and entries, which keep the analysis to seconds and its memory under a gibibyte.
    private const long MostProducts = 1L << 30;
    private const int MostEntries = 1 << 24;

    // What a scattered multiply-add of the product, one of the factorization, and the rest of a row's work each cost, in the
    // multiply-adds of a dense product.
    private const double ProductCost = 16;
    private const double FactorCost = 3;
    private const double RowCost = 500;

    private readonly bool _hasProduct;
    private readonly int _longestRow;

    private NormalLayout(SparsePattern plain, bool hasProduct)
    {
        Root = new ShiftedPattern(plain);
        SparsePattern root = Root.Pattern;
        _hasProduct = hasProduct;
        _longestRow = (int)Math.Max(LongestShortRow, LongRowFactor * (long)root.Count / root.Size);
        RootByColumn = new ColumnIndex(root);
        BorderPlaces = new int[root.Size];
        List<int> border = [];
        for (int row = 0; row < root.Size && hasProduct; row++)
        {
            if (IsInProduct(row))
                continue;
            BorderPlaces[row] = root.Size + border.Count;
            border.Add(row);
        }

        Border = [.. border];
    }

    /// <summary>B.</summary>
    public ShiftedPattern Root { get; }

    public ColumnIndex RootByColumn { get; }

    /// <summary>The long rows of B.</summary>
    public int[] Border { get; }

    /// <summary>For each long row of B, its row in the bordered matrix; 0 for any other.</summary>
    public int[] BorderPlaces { get; }

    /// <summary>The bordered matrix, with both of its triangles and all of its diagonal.</summary>
    public SparsePattern Pattern { get; private set; } = null!;

    public SymbolicFactor Symbolic { get; private set; } = null!;

    /// <summary>Null if the factor would be too large, or building and factoring would cost more than a limit.</summary>
    /// <param name="plain">M's pattern.</param>
    /// <param name="hasProduct">False if W will always be zero.</param>
    /// <param name="mostCost">The limit, in the multiply-adds of a dense product.</param>
    public static NormalLayout? Of(SparsePattern plain, bool hasProduct, double mostCost = double.PositiveInfinity)
    {
        double cost = RowCost * plain.Size;
        if (cost > mostCost || plain.Count > MostEntries)
            return null;

        var layout = new NormalLayout(plain, hasProduct);
        long products = layout.CountProducts();
        cost += ProductCost * products;
        if (products > MostProducts || cost > mostCost || layout.FindPattern() is not { } pattern)
            return null;
        if (SymbolicFactor.Of(pattern) is not { } symbolic || cost + (FactorCost * symbolic.Operations) > mostCost)
            return null;
        layout.Pattern = pattern;
        layout.Symbolic = symbolic;
        return layout;
    }

    /// <summary>Whether a row of B has its share of BᵀWB in S.</summary>
    public bool IsInProduct(int row) => _hasProduct && Root.Pattern.Row(row).Length <= _longestRow;

    private long CountProducts()
    {
        long count = 0;
        for (int row = 0; row < Root.Pattern.Size; row++)
        {
            long length = Root.Pattern.Row(row).Length;
            count += IsInProduct(row) ? length * length : length;
        }

        return count;
    }

    // Row j of S unites row j of B, column j of B, and the rows of B that meet that column (Gustavson 1978).
    private SparsePattern? FindPattern()
    {
        SparsePattern root = Root.Pattern;
        int size = root.Size + Border.Length, row = 0;
        List<int> columns = [];
        var rowStart = new int[size + 1];
        var lastSeenIn = new int[size];
        Array.Fill(lastSeenIn, -1);
        for (; row < size && columns.Count <= MostEntries; row++)
        {
            Add([row]);
            Add(root.Row(row < root.Size ? row : Border[row - root.Size]));
            foreach (int entry in row < root.Size ? RootByColumn.Entries(row) : [])
            {
                int other = RootByColumn.RowOf(entry);
                Add(IsInProduct(other) ? root.Row(other) : [other]);
                if (BorderPlaces[other] > 0)
                    Add([BorderPlaces[other]]);
            }

            columns.Sort(rowStart[row], columns.Count - rowStart[row], comparer: null);
            rowStart[row + 1] = columns.Count;
        }

        return columns.Count <= MostEntries ? new SparsePattern(rowStart, [.. columns]) : null;

        void Add(ReadOnlySpan<int> candidates)
        {
            foreach (int column in candidates)
            {
                if (lastSeenIn[column] != row)
                    columns.Add(column);
                lastSeenIn[column] = row;
            }
        }
    }
}
