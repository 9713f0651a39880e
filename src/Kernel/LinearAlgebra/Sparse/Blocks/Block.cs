using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using ViRealtime.Memory;
using static System.Runtime.CompilerServices.MethodImplOptions;
using Pair = System.Runtime.Intrinsics.Vector128<double>;

namespace ViRealtime.LinearAlgebra.Sparse.Blocks;

/// <summary>A 2 × 2 matrix, as two columns that each fill a vector register.</summary>
internal readonly struct Block(Pair left, Pair right)
{
    public Pair Left { get; } = left;

    public Pair Right { get; } = right;

    public Block Transposed
    {
        [MethodImpl(AggressiveInlining)]
        get => new(Vector128.Create(Left[0], Right[0]), Vector128.Create(Left[1], Right[1]));
    }

    [MethodImpl(AggressiveInlining)]
    public static Block operator +(Block a, Block b) => new(a.Left + b.Left, a.Right + b.Right);

    [MethodImpl(AggressiveInlining)]
    public static Block operator -(Block a, Block b) => new(a.Left - b.Left, a.Right - b.Right);

    [MethodImpl(AggressiveInlining)]
    public static Pair operator *(Block a, Pair x) => Vector128.MultiplyAddEstimate(a.Left, x.Firsts(), a.Right * x.Seconds());

    /// <summary>The block with these entries, given row by row.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Block Of(double topLeft, double topRight, double bottomLeft, double bottomRight) =>
        new(Vector128.Create(topLeft, bottomLeft), Vector128.Create(topRight, bottomRight));

    /// <summary>sum + this·x, for an x whose two numbers are each spread over a register.</summary>
    [MethodImpl(AggressiveInlining)]
    public Pair MultiplyAdd(Pair firsts, Pair seconds, Pair sum) =>
        Vector128.MultiplyAddEstimate(Left, firsts, Vector128.MultiplyAddEstimate(Right, seconds, sum));
}

/// <summary>The vectors that a <see cref="Block"/> multiplies.</summary>
internal static class Pairs
{
    /// <summary>Numbers 2·index and 2·index + 1 of a buffer.</summary>
    [MethodImpl(AggressiveInlining)]
    public static ref Pair PairAt(this Buffer<double> numbers, int index) => ref Unsafe.As<double, Pair>(ref numbers[2 * index]);

    [MethodImpl(AggressiveInlining)]
    public static Pair Firsts(this Pair pair) => Vector128.Shuffle(pair, Vector128.Create(0L, 0L));

    [MethodImpl(AggressiveInlining)]
    public static Pair Seconds(this Pair pair) => Vector128.Shuffle(pair, Vector128.Create(1L, 1L));
}
