using System.Runtime.CompilerServices;
using ViRealtime.Memory;
using ViRealtime.Simd;

namespace ViRealtime.LinearAlgebra.Sparse;

/// <summary>
/// The numbers of a factorization with diagonal pivots, and what its parts share. It has two sides of one layout, L and Uᵀ,
/// or only L if the matrix is symmetric.
/// </summary>
internal sealed class FactorStorage
{
    private readonly PivotRule _rule;
    private readonly Buffer<double> _shift;
    private readonly Buffer<double> _leastPivots;

    public FactorStorage(BufferPool pool, FactorLayout layout, PivotRule rule, ReadOnlySpan<sbyte> signs, bool isSymmetric)
    {
        _rule = rule;
        _shift = pool.RentUninitialized<double>(layout.Size);
        _leastPivots = pool.RentUninitialized<double>(layout.Size);
        Layout = layout;
        Sides = isSymmetric ? 1 : 2;

        // A product's padding may reach a block past either end of the sums, where it adds zeros.
        int sideLength = checked(layout.Length + (layout.MostHeight * layout.MostWidth) + Lanes.Count);
        UpperStart = isSymmetric ? 0 : sideLength;
        Numbers = pool.RentUninitialized<double>(checked(Sides * sideLength));
        HugePages.Prefer(Numbers.Span);
        Pivots = pool.RentUninitialized<double>(layout.Size);
        Inverses = pool.RentUninitialized<double>(layout.Size);
        IsKept = pool.RentUninitialized<bool>(layout.Size);
        IsPanelKept = pool.RentUninitialized<bool>(layout.Panels.Length);
        Signs = pool.RentUninitialized<double>(layout.Size);
        for (int i = 0; i < layout.Size; i++)
            Signs[i] = signs.IsEmpty ? 1 : signs[i];
    }

    public FactorLayout Layout { get; }

    public int Sides { get; }

    /// <summary>Each side's slots, followed by room for the sums of products that update one panel.</summary>
    public Buffer<double> Numbers { get; }

    /// <summary>Where the side of Uᵀ starts.</summary>
    public int UpperStart { get; }

    /// <summary>Where the sums start within a side.</summary>
    public int SumsStart => Layout.Length;

    /// <summary>D, for the columns of panels; 0 for one that is not kept.</summary>
    public Buffer<double> Pivots { get; }

    /// <summary>The same for D⁻¹. A scalar column holds its own, in the slot of its diagonal.</summary>
    public Buffer<double> Inverses { get; }

    /// <summary>For each coordinate.</summary>
    public Buffer<bool> IsKept { get; }

    /// <summary>Whether any column of a panel is kept. The others are never factored or read.</summary>
    public Buffer<bool> IsPanelKept { get; }

    /// <summary>For each coordinate, the sign by which its row of A is multiplied.</summary>
    public Buffer<double> Signs { get; }

    public void Restart(ReadOnlySpan<double> shift, ReadOnlySpan<bool> isKept, ReadOnlySpan<double> leastPivots)
    {
        CopyOrFill(shift, _shift, 0);
        CopyOrFill(leastPivots, _leastPivots, 0);
        CopyOrFill(isKept, IsKept, true);
    }

    /// <summary>The entry of D for a coordinate whose diagonal has had all its updates, but not yet its shift.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Pivot(int coordinate, double diagonal)
    {
        double sign = Signs[coordinate], pivot = diagonal + (sign * _shift[coordinate]), least = _leastPivots[coordinate];
        return _rule.IsOrdinary(sign * pivot, least) ? pivot : sign * _rule.Accept(sign * pivot, least);
    }

    private static void CopyOrFill<T>(ReadOnlySpan<T> source, Buffer<T> destination, T filler)
        where T : unmanaged
    {
        if (source.IsEmpty)
            destination.Span.Fill(filler);
        else
            source[..destination.Length].CopyTo(destination);
    }
}
