using System.Runtime.CompilerServices;
using ViRealtime.Memory;
using ViRealtime.Simd;

namespace ViRealtime.LinearAlgebra.Sparse;

/// <summary>Four columns of one block of rows: as many sums as stay in registers and keep the multipliers busy.</summary>
internal struct Tile
{
    public const int Width = 4;

    public Lanes A;
    public Lanes B;
    public Lanes C;
    public Lanes D;

    /// <summary>The products of a block of rows with four single rows, each of which is one lane of a block.</summary>
    /// <param name="block">The block's first entry.</param>
    /// <param name="depth">How many columns are summed over.</param>
    /// <param name="rows">Holds the single rows.</param>
    /// <param name="starts">Where each of them starts.</param>
    /// <param name="product">The result.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Multiply(
        Buffer<double> block, int depth, Buffer<double> rows, (int A, int B, int C, int D) starts, out Tile product)
    {
        ref double left = ref block[0];
        ref double a = ref rows[starts.A], b = ref rows[starts.B], c = ref rows[starts.C], d = ref rows[starts.D];
        Lanes sumA = default, sumB = default, sumC = default, sumD = default;
        for (nint at = 0, end = depth * Lanes.Count; at < end; at += Lanes.Count)
        {
            Lanes column = Unsafe.As<double, Lanes>(ref Unsafe.Add(ref left, at));
            sumA = Lanes.MultiplyAdd(column, new Lanes(Unsafe.Add(ref a, at)), sumA);
            sumB = Lanes.MultiplyAdd(column, new Lanes(Unsafe.Add(ref b, at)), sumB);
            sumC = Lanes.MultiplyAdd(column, new Lanes(Unsafe.Add(ref c, at)), sumC);
            sumD = Lanes.MultiplyAdd(column, new Lanes(Unsafe.Add(ref d, at)), sumD);
        }

        product.A = sumA;
        product.B = sumB;
        product.C = sumC;
        product.D = sumD;
    }
}
