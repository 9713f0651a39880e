namespace ViRealtime.Traffic;

/// <summary>
/// Akçelik's function: FreeFlowTime + ¼ · T · (x − 1 + √((x − 1)² + 8·J·x / (Capacity · T))) hours, with x = flow / Capacity, both
/// by the hour. A link whose <see cref="Link.Alpha"/> is zero never slows.
/// </summary>
/// <param name="J">The delay parameter: about 0.1 on a freeway, and up to 1.6 on a street with many signals.</param>
/// <param name="PeriodHours">T, the time for which the flow lasts.</param>
/// <param name="UnitsPerHour">How many of the network's units of time make an hour.</param>
public sealed record AkcelikDelay(double J = 0.1, double PeriodHours = 1, double UnitsPerHour = 60) : DelayFunction
{
    private double Scale => PeriodHours * UnitsPerHour / 4;

    /// <inheritdoc/>
    public override double Time(in LinkLoad load, out double slope)
    {
        ref readonly Link link = ref load.Link;
        slope = 0;
        if (link.Alpha == 0)
            return link.FreeFlowTime;
        double x = load.Flow / link.Capacity, spread = Spread(link), rise = PlusRoot(x - 1, spread * x, out double root);
        slope = Scale * (root > 0 ? (rise + (spread / 2)) / root : 1) / link.Capacity;
        return link.FreeFlowTime + (Scale * rise);
    }

    /// <inheritdoc/>
    public override double Integral(in LinkLoad load)
    {
        ref readonly Link link = ref load.Link;
        if (link.Alpha == 0)
            return link.FreeFlowTime * load.Flow;
        double x = load.Flow / link.Capacity, start = (Spread(link) / 2) - 1, k = (1 - start) * (1 + start);
        double curve = RootIntegral(start + x, k) - RootIntegral(start, k);
        return (link.FreeFlowTime * load.Flow) + (Scale * link.Capacity * ((x * ((x / 2) - 1)) + curve));
    }

    internal override string? FaultOn(in Link link) =>
        TrafficLimits.Allows(J) && TrafficLimits.AllowsPositive(PeriodHours) && TrafficLimits.AllowsPositive(UnitsPerHour)
            ? null
            : "Akçelik's function needs a J from 0, and a period and units for an hour above 0";

    private double Spread(in Link link) => 8 * J / (link.Capacity * PeriodHours);
}
