using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using ViRealtime.Memory;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace ViRealtime.Simd;

/// <summary>
/// Eight numbers worked on together: one cache line, two AVX2 registers or four NEON registers, and plain arithmetic where
/// there is neither. Loops are written once against this type.
/// </summary>
internal readonly struct Lanes
{
    public const int Count = 8;

    private const int Half = Count / 2;

    private readonly Vector256<double> _low;
    private readonly Vector256<double> _high;

    [MethodImpl(AggressiveInlining)]
    public Lanes(double value) => _low = _high = Vector256.Create(value);

    [MethodImpl(AggressiveInlining)]
    private Lanes(Vector256<double> low, Vector256<double> high)
    {
        _low = low;
        _high = high;
    }

    /// <summary>Bit i is set where lane i is above zero.</summary>
    public uint PositiveBits
    {
        [MethodImpl(AggressiveInlining)]
        get => GreaterThan(this, default).Bits;
    }

    /// <summary>Bit i is set where lane i of a comparison holds.</summary>
    public uint Bits
    {
        [MethodImpl(AggressiveInlining)]
        get => _low.ExtractMostSignificantBits() | (_high.ExtractMostSignificantBits() << Half);
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes operator +(Lanes a, Lanes b) => new(a._low + b._low, a._high + b._high);

    [MethodImpl(AggressiveInlining)]
    public static Lanes operator -(Lanes a, Lanes b) => new(a._low - b._low, a._high - b._high);

    [MethodImpl(AggressiveInlining)]
    public static Lanes operator *(Lanes a, Lanes b) => new(a._low * b._low, a._high * b._high);

    [MethodImpl(AggressiveInlining)]
    public static Lanes operator /(Lanes a, Lanes b) => new(a._low / b._low, a._high / b._high);

    [MethodImpl(AggressiveInlining)]
    public static Lanes operator &(Lanes a, Lanes b) => new(a._low & b._low, a._high & b._high);

    [MethodImpl(AggressiveInlining)]
    public static Lanes operator |(Lanes a, Lanes b) => new(a._low | b._low, a._high | b._high);

    [MethodImpl(AggressiveInlining)]
    public static Lanes operator +(Lanes a, double b) => a + new Lanes(b);

    [MethodImpl(AggressiveInlining)]
    public static Lanes operator *(Lanes a, double b) => a * new Lanes(b);

    /// <summary>One lane of a value in memory, to read or write.</summary>
    [MethodImpl(AggressiveInlining)]
    public static ref double At(ref Lanes lanes, int lane)
    {
        Debug.Assert((uint)lane < Count, "No such lane.");
        return ref Unsafe.Add(ref Unsafe.As<Lanes, double>(ref lanes), (uint)lane);
    }

    /// <summary>One lane of a value in memory that may only be read.</summary>
    [MethodImpl(AggressiveInlining)]
    public static double Of(in Lanes lanes, int lane) => At(ref Unsafe.AsRef(in lanes), lane);

    /// <summary>A value in one lane, and zeros in the others.</summary>
    public static Lanes Only(int lane, double value)
    {
        Lanes lanes = default;
        At(ref lanes, lane) = value;
        return lanes;
    }

    /// <summary>A comparison that holds from the given lane on.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Lanes From(int lane)
    {
        var first = Vector256.Create((long)lane);
        return new Lanes(
            Vector256.GreaterThan(Vector256.Create(1L, 2, 3, 4), first).AsDouble(),
            Vector256.GreaterThan(Vector256.Create(5L, 6, 7, 8), first).AsDouble());
    }

    /// <summary>The smaller of each pair. Neither may be NaN.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Lanes Min(Lanes a, Lanes b) => new(Vector256.MinNative(a._low, b._low), Vector256.MinNative(a._high, b._high));

    /// <summary>The larger of each pair. Neither may be NaN.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Lanes Max(Lanes a, Lanes b) => new(Vector256.MaxNative(a._low, b._low), Vector256.MaxNative(a._high, b._high));

    /// <summary>Holds each lane between two bounds. NaN stays NaN.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Lanes Clamp(Lanes a, Lanes lower, Lanes upper) =>
        Select(GreaterThan(lower, a), lower, Select(GreaterThan(a, upper), upper, a));

    /// <summary>a·b + c, fused where the processor can.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Lanes MultiplyAdd(Lanes a, Lanes b, Lanes c) =>
        new(Vector256.MultiplyAddEstimate(a._low, b._low, c._low), Vector256.MultiplyAddEstimate(a._high, b._high, c._high));

    /// <summary>The exact a·b less its rounded value, on any processor.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Lanes ProductError(Lanes a, Lanes b, Lanes rounded) => new(
        Vector256.FusedMultiplyAdd(a._low, b._low, -rounded._low), Vector256.FusedMultiplyAdd(a._high, b._high, -rounded._high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes Ceiling(Lanes a) => new(Vector256.Ceiling(a._low), Vector256.Ceiling(a._high));

    /// <summary>Raises positive numbers to any powers.</summary>
    public static Lanes Pow(Lanes a, Lanes power) =>
        new(Vector256.Exp(power._low * Vector256.Log(a._low)), Vector256.Exp(power._high * Vector256.Log(a._high)));

    [MethodImpl(AggressiveInlining)]
    public static Lanes GreaterThan(Lanes a, Lanes b) =>
        new(Vector256.GreaterThan(a._low, b._low), Vector256.GreaterThan(a._high, b._high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes Equal(Lanes a, Lanes b) => new(Vector256.Equals(a._low, b._low), Vector256.Equals(a._high, b._high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes Select(Lanes comparison, Lanes whenTrue, Lanes whenFalse) => new(
        Vector256.ConditionalSelect(comparison._low, whenTrue._low, whenFalse._low),
        Vector256.ConditionalSelect(comparison._high, whenTrue._high, whenFalse._high));

    /// <summary>Adds the lanes in a fixed order, so that every instruction set gives the same bits.</summary>
    [MethodImpl(AggressiveInlining)]
    public double Sum()
    {
        Vector256<double> four = _low + _high;
        Vector128<double> two = four.GetLower() + four.GetUpper();
        return two.ToScalar() + two.GetElement(1);
    }

    /// <summary>The largest of the lanes, none of which may be NaN.</summary>
    [MethodImpl(AggressiveInlining)]
    public double Largest()
    {
        var four = Vector256.MaxNative(_low, _high);
        var two = Vector128.MaxNative(four.GetLower(), four.GetUpper());
        return double.MaxNative(two.ToScalar(), two.GetElement(1));
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes Abs(Lanes a) => new(Vector256.Abs(a._low), Vector256.Abs(a._high));

    /// <summary>The values at eight positions of a table.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Lanes Gather(Buffer<double> table, Buffer<int> positions, int first) => new(
        Vector256.Create(
            table[positions[first]], table[positions[first + 1]], table[positions[first + 2]], table[positions[first + 3]]),
        Vector256.Create(
            table[positions[first + 4]], table[positions[first + 5]], table[positions[first + 6]], table[positions[first + 7]]));

    /// <inheritdoc cref="Gather(Buffer{double}, Buffer{int}, int)"/>
    [MethodImpl(AggressiveInlining)]
    public static Lanes Gather(Buffer<double> table, int[] positions, int first) => new(
        Vector256.Create(
            table[positions.At(first)],
            table[positions.At(first + 1)],
            table[positions.At(first + 2)],
            table[positions.At(first + 3)]),
        Vector256.Create(
            table[positions.At(first + 4)],
            table[positions.At(first + 5)],
            table[positions.At(first + 6)],
            table[positions.At(first + 7)]));

    /// <summary>Subtracts the lanes from the values at eight positions of a table.</summary>
    [MethodImpl(AggressiveInlining)]
    public void SubtractFrom(Buffer<double> table, int[] positions, int first)
    {
        table[positions.At(first)] -= _low.GetElement(0);
        table[positions.At(first + 1)] -= _low.GetElement(1);
        table[positions.At(first + 2)] -= _low.GetElement(2);
        table[positions.At(first + 3)] -= _low.GetElement(3);
        table[positions.At(first + 4)] -= _high.GetElement(0);
        table[positions.At(first + 5)] -= _high.GetElement(1);
        table[positions.At(first + 6)] -= _high.GetElement(2);
        table[positions.At(first + 7)] -= _high.GetElement(3);
    }

    /// <summary>The first lane that holds the largest number.</summary>
    public static int IndexOfMax(Lanes lanes)
    {
        int best = 0;
        for (int lane = 1; lane < Count; lane++)
        {
            if (At(ref lanes, lane) > At(ref lanes, best))
                best = lane;
        }

        return best;
    }

    /// <summary>How many values of this type hold <paramref name="length"/> numbers.</summary>
    public static int BlocksFor(int length) => (length + Count - 1) / Count;
}
