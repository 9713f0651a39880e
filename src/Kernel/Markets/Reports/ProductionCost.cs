namespace ViRealtime.Markets;

/// <summary>What production costs: the integral of each unit's marginal cost, from no output.</summary>
internal static class ProductionCost
{
    /// <summary>The cost of all units over all periods.</summary>
    public static double Total(MarketData data, MarketValues values)
    {
        double hourly = 0;
        for (int period = 0; period < data.Layout.Periods; period++)
        {
            for (int unit = 0; unit < data.Layout.Units; unit++)
                hourly += Hourly(data, unit, period, values[MarketValue.Output, unit, period]);
        }

        return hourly * data.PeriodHours;
    }

    /// <summary>The cost of an hour at an output, for the unit at a position in the market.</summary>
    public static double Hourly(MarketData data, int unit, int period, double output)
    {
        int position = data.Layout.PositionOf[unit];
        double cost = data.Column(data.Places.Cost, period)[position];
        double slope = data.Column(data.Places.CostSlope, period)[position];
        if (!data.Layout.IsZonal)
            return ((cost + (slope * output / 2)) * output) + OfSteps(data.Offers(unit), output);

        // In a zonal market, the rising part applies only above zero.
        double sale = Math.Max(output, 0), power = data.CostPower[position] + 1;
        return (cost * output) + (slope == 0 ? 0 : slope * Math.Pow(sale, power) / power);
    }

    // Each step is paid for its overlap with the way from zero to the output. The first has no start, and the last no end.
    private static double OfSteps(OfferSteps offers, double output)
    {
        int count = offers.Count;
        double sum = 0, start = double.NegativeInfinity;
        for (int step = 0; step < count; step++)
        {
            double end = step == count - 1 ? double.PositiveInfinity : offers[step].UpTo;
            sum += offers[step].Price * (Math.Clamp(output, start, end) - Math.Clamp(0, start, end));
            start = end;
        }

        return sum;
    }
}
