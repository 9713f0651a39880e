using ViRealtime.Memory;
using ViRealtime.Simd;

namespace ViRealtime.Methods;

/// <summary>The lower (sign 1) or the upper (sign −1) bounds of a <see cref="BoundBarrier"/>.</summary>
internal sealed class BarrierSide
{
    public BarrierSide(BufferPool pool, int size, double sign)
    {
        Sign = sign;
        Slack = pool.RentColumn(size);
        Multiplier = pool.RentColumn(size);
        MultiplierStep = pool.RentColumn(size);
        Slack.Span.Fill(1);
    }

    public double Sign { get; }

    /// <summary>Whether no coordinate has a barrier on this side, so that the loops over it can be skipped.</summary>
    public bool IsEmpty { get; set; }

    /// <summary>s. It is stored, as x − bound would round a slack far smaller than the bound to zero.</summary>
    public Buffer<double> Slack { get; }

    /// <summary>z.</summary>
    public Buffer<double> Multiplier { get; }

    /// <summary>dz. Until dx is known, it holds only its first term, τ/s.</summary>
    public Buffer<double> MultiplierStep { get; }

    /// <summary>Starts a coordinate. It has no barrier if its slack is zero or infinite.</summary>
    public void Set(int i, double slack, double multiplier)
    {
        bool hasBarrier = slack is > 0 and < double.PositiveInfinity;
        Slack[i] = hasBarrier ? slack : 1;
        Multiplier[i] = hasBarrier ? multiplier : 0;
        MultiplierStep[i] = 0;
    }
}
