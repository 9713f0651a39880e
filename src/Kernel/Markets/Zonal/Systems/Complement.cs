using System.Runtime.CompilerServices;
using ViRealtime.LinearAlgebra;
using ViRealtime.LinearAlgebra.Sparse;
using ViRealtime.Memory;

namespace ViRealtime.Markets;

/// <summary>
/// Stores and factors the Schur complement of a <see cref="SchurSystem"/>. Its rows are all the zones, and then the limits whose
/// shadow prices are free. Two zones share an entry only if a line joins them, so with many zones it is stored sparse.
/// </summary>
/// <remarks>
/// With linear demand it is a positive definite matrix with scaled rows, so the sparse factor may take its pivots from the
/// diagonal, in an order that is chosen once.
/// </remarks>
internal sealed class Complement
{
    // Up to here a dense factor is the faster.
    private const int MostDenseZones = 16;

    // Either the dense factor is set, or the pattern, its values and the sparse factor.
    private readonly LuFactor? _dense;
    private readonly SparsePattern? _pattern;
    private readonly Buffer<double> _values;
    private readonly StaticLuFactor? _sparse;
    private readonly Pacer _neverPauses = new();

    /// <exception cref="ArgumentException">The factor would be too large.</exception>
    public Complement(BufferPool pool, MarketLayout layout, ZoneGraph graph)
    {
        Right = pool.Rent<double>(layout.Zones + layout.Limits);
        if (layout.Zones <= MostDenseZones)
        {
            _dense = new LuFactor(pool, layout.Zones + layout.Limits);
            return;
        }

        _pattern = PatternOf(layout, graph);
        SymbolicFactor symbolic = SymbolicFactor.Of(_pattern)
            ?? throw new ArgumentException("the lines join the zones so densely that the market's matrix is too large to factor");
        _values = pool.Rent<double>(_pattern.Count);
        _sparse = new StaticLuFactor(pool, symbolic);
    }

    /// <summary>The reduced right side r₂ − C·A⁻¹·r₁, with an entry for each zone and limit. A solve replaces it by y.</summary>
    public Buffer<double> Right { get; }

    /// <summary>How many numbers <see cref="Save"/> needs room for.</summary>
    public int SavedLength => Right.Length + (_pattern?.Count ?? (Right.Length * Right.Length));

    /// <summary>An entry that the lines, the units and the limits can make other than zero.</summary>
    public ref double this[int row, int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref _dense is not null ? ref _dense.Matrix[row, column] : ref _values[_pattern!.IndexOf(row, column)];
    }

    /// <summary>Starts a system with so many rows in use, and a right side of zero.</summary>
    public void SetToIdentity(int size)
    {
        Right.Span.Clear();
        if (_dense is not null)
        {
            _dense.Matrix.SetToIdentity(size);
            return;
        }

        _values.Span.Clear();
        for (int row = 0; row < _pattern!.Size; row++)
            this[row, row] = 1;
    }

    /// <summary>Copies the system, which must not have been solved.</summary>
    public void Save(Span<double> saved)
    {
        Right.Span.CopyTo(saved);
        Span<double> entries = saved[Right.Length..];
        if (_dense is null)
        {
            _values.Span.CopyTo(entries);
            return;
        }

        for (int row = 0; row < _dense.Matrix.Size; row++)
            _dense.Matrix.Row(row).CopyTo(entries[(row * _dense.Matrix.Size)..]);
    }

    /// <summary>Goes back to a system that was saved since the last <see cref="SetToIdentity"/>.</summary>
    public void Restore(ReadOnlySpan<double> saved)
    {
        saved[..Right.Length].CopyTo(Right);
        if (_dense is null)
            saved[Right.Length..].CopyTo(_values);
        else
            _dense.Matrix.Load(_dense.Matrix.Size, saved[Right.Length..]);
    }

    /// <returns>False if the matrix is singular.</returns>
    public bool Solve()
    {
        if (!Factor())
            return false;
        _dense?.Solve(Right);
        _sparse?.Solve(Right);
        return true;
    }

    private static SparsePattern PatternOf(MarketLayout layout, ZoneGraph graph)
    {
        int size = layout.Zones + layout.Limits;
        List<int> rows = [], columns = [];
        void Join(int first, int second)
        {
            rows.AddRange(first, second);
            columns.AddRange(second, first);
        }

        foreach ((int from, int to) in layout.Ends)
            Join(from, to);
        for (int row = 0; row < size; row++)
        {
            Join(row, row);
            bool meetsLimits = row >= layout.Zones || graph.UnitsIn(row).End > graph.UnitsIn(row).Start;
            for (int limit = Math.Max(layout.Zones, row + 1); meetsLimits && limit < size; limit++)
                Join(row, limit);
        }

        return Patterns.Of(size, [.. rows], [.. columns], out _);
    }

    private bool Factor()
    {
        if (_dense is not null)
            return _dense.Factor();
        _sparse!.Load(_values);
        _sparse.Start(shift: [], isKept: [], leastPivots: []);
        return _sparse.Continue(_neverPauses) == FactorStatus.Done;
    }
}
