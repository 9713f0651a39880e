namespace ViRealtime.Traffic;

/// <summary>The BPR function, one link at a time.</summary>
internal sealed record BprDelay : DelayFunction
{
    /// <summary>Under a power of 1 the slope at zero flow is infinite, and no Newton step would leave it.</summary>
    public const double LeastRatio = 1e-100;

    public override double Time(in LinkLoad load, out double slope)
    {
        ref readonly Link link = ref load.Link;
        double scale = link.FreeFlowTime * link.Alpha;
        slope = 0;
        if (scale == 0 || link.Power == 0)
            return link.FreeFlowTime + scale;
        double ratio = load.Flow / link.Capacity, rise = scale * Math.Pow(Math.Max(ratio, LeastRatio), link.Power - 1);
        slope = rise * link.Power / link.Capacity;
        return link.FreeFlowTime + (rise * ratio);
    }

    public override double Integral(in LinkLoad load) =>
        load.Flow * (load.Link.FreeFlowTime + ((Time(load, out _) - load.Link.FreeFlowTime) / (load.Link.Power + 1)));
}
