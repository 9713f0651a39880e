using System.Runtime.CompilerServices;
using ViRealtime.Simd;

namespace ViRealtime.LinearAlgebra.Sparse;

/// <summary>
/// Successive columns of L that are stored with the same rows: a supernode, or a slice of a wide one. Its rows are its own
/// columns, then those below. They are stored in blocks of <see cref="Lanes.Count"/>, and each block column after column.
/// </summary>
/// <param name="First">Its first column.</param>
/// <param name="Width">How many columns it has.</param>
/// <param name="Height">How many rows it has, without those that pad the last block.</param>
/// <param name="RowStart">Where its rows start in <see cref="FactorLayout.Rows"/>.</param>
/// <param name="Start">The slot of its first entry.</param>
internal readonly record struct Panel(int First, int Width, int Height, int RowStart, int Start)
{
    /// <summary>Wide enough to hide the cost of adding up a product, while a block stays small beside the first cache.</summary>
    public const int MostWidth = 64;

    public int Blocks => (int)((uint)(Height + Lanes.Count - 1) / Lanes.Count);

    public int PaddedHeight => (Height + Lanes.Count - 1) & -Lanes.Count;

    /// <summary>How far a row's entry is from the first of its column, where the blocks are so many columns wide.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int OffsetOfRow(int index, int width) => ((index & -Lanes.Count) * width) + (index & (Lanes.Count - 1));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int BlockStart(int block) => Start + (block * Width * Lanes.Count);
}
