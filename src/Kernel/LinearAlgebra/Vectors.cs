using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using ViRealtime.Simd;

namespace ViRealtime.LinearAlgebra;

/// <summary>Arithmetic on vectors of any length. A result may be written over an argument.</summary>
internal static class Vectors
{
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        ReadOnlySpan<Lanes> left = Blocks(a), right = Blocks(b[..a.Length]);
        Lanes sum = default;
        for (int i = 0; i < left.Length; i++)
            sum = Lanes.MultiplyAdd(left[i], right[i], sum);
        double total = left.IsEmpty ? 0 : sum.Sum();
        for (int i = left.Length * Lanes.Count; i < a.Length; i++)
            total += a[i] * b[i];
        return total;
    }

    public static double Square(ReadOnlySpan<double> a) => Dot(a, a);

    public static double Norm(ReadOnlySpan<double> a) => Math.Sqrt(Square(a));

    public static double Distance(ReadOnlySpan<double> a, ReadOnlySpan<double> b) => TensorPrimitives.Distance(a, b);

    /// <summary>The infinity norm; NaN if any entry is.</summary>
    public static double Largest(ReadOnlySpan<double> a)
    {
        // The processor's maximum may drop a NaN, but a sum keeps it.
        Lanes largestLanes = default, sumLanes = default;
        ReadOnlySpan<Lanes> blocks = Blocks(a);
        for (int i = 0; i < blocks.Length; i++)
        {
            var size = Lanes.Abs(blocks[i]);
            largestLanes = Lanes.Max(largestLanes, size);
            sumLanes += size;
        }

        double largest = blocks.IsEmpty ? 0 : largestLanes.Largest(), sum = blocks.IsEmpty ? 0 : sumLanes.Sum();
        for (int i = blocks.Length * Lanes.Count; i < a.Length; i++)
        {
            largest = double.MaxNative(largest, Math.Abs(a[i]));
            sum += Math.Abs(a[i]);
        }

        return double.IsNaN(sum) ? sum : largest;
    }

    public static bool IsFinite(ReadOnlySpan<double> a) => double.IsFinite(Largest(a));

    /// <summary>result = a + factor · b.</summary>
    public static void AddScaled(ReadOnlySpan<double> a, double factor, ReadOnlySpan<double> b, Span<double> result)
    {
        ReadOnlySpan<Lanes> left = Blocks(a), right = Blocks(b[..a.Length]);
        Span<Lanes> blocks = Blocks(result[..a.Length]);
        var factors = new Lanes(factor);
        for (int i = 0; i < left.Length; i++)
            blocks[i] = Lanes.MultiplyAdd(right[i], factors, left[i]);
        for (int i = left.Length * Lanes.Count; i < a.Length; i++)
            result[i] = double.MultiplyAddEstimate(b[i], factor, a[i]);
    }

    // A product with −1 is exact, so this rounds as a subtraction does.
    public static void Subtract(ReadOnlySpan<double> a, ReadOnlySpan<double> b, Span<double> result) =>
        AddScaled(a, -1, b, result);

    public static void Scale(ReadOnlySpan<double> a, double factor, Span<double> result)
    {
        ReadOnlySpan<Lanes> source = Blocks(a);
        Span<Lanes> blocks = Blocks(result[..a.Length]);
        for (int i = 0; i < source.Length; i++)
            blocks[i] = source[i] * factor;
        for (int i = source.Length * Lanes.Count; i < a.Length; i++)
            result[i] = a[i] * factor;
    }

    /// <summary>Divides entry by entry.</summary>
    public static void Divide(ReadOnlySpan<double> a, ReadOnlySpan<double> b, Span<double> result) =>
        TensorPrimitives.Divide(a, b, result);

    /// <summary>The whole blocks at the start of a vector. The rest is the caller's tail.</summary>
    public static ReadOnlySpan<Lanes> Blocks(ReadOnlySpan<double> a) => MemoryMarshal.Cast<double, Lanes>(a);

    /// <inheritdoc cref="Blocks(ReadOnlySpan{double})"/>
    public static Span<Lanes> Blocks(Span<double> a) => MemoryMarshal.Cast<double, Lanes>(a);
}
