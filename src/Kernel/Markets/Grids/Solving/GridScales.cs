namespace ViRealtime.Markets.Grids;

/// <summary>
/// A typical price and a typical quantity. The methods' constants are relative to them, so units do not matter.
/// </summary>
internal readonly record struct GridScales(double Price, double Quantity)
{
    // The errors of a solve on a large grid come down to about a thousandth of this fraction of the scales.
    private const double RoundingFraction = 1e-9;

    // No cost counts for more than this many times their geometric mean.
    private const double DearestCost = 1e4;

    /// <summary>The typical slope of a price over a quantity.</summary>
    public double Slope => Price / Quantity;

    /// <summary>An error that rounding alone may cause.</summary>
    public double Rounding => RoundingFraction * (Price + Quantity);

    /// <summary>
    /// Takes them from the units' costs and capacities and from the loads, or failing that from the demand curves.
    /// </summary>
    public static GridScales Of(GridProgram program)
    {
        GridVariables variables = program.Variables;
        TypicalSize otherPrices = default, quantities = default, consumptions = default;
        double demand = 0;
        for (int variable = variables.StepsEnd; variable < program.Count; variable++)
        {
            double atNoPrice = -program.Cost[variable] / program.Curvature[variable];
            otherPrices.Add(program.Cost[variable]);
            consumptions.Add(atNoPrice);
            demand += double.IsFinite(atNoPrice) ? Math.Abs(atNoPrice) : 0;
        }

        for (int period = 0; period < program.Data.Layout.Periods; period++)
        {
            foreach (int zone in variables.FixedZones)
            {
                double load = program.Right[2 * program.Rows.Zone(zone, period)];
                quantities.Add(load);
                demand += Math.Abs(load);
            }
        }

        // A capacity beyond all demand only stands for "no limit", and a cost far above the others for "never".
        var typicalCost = default(TypicalSize);
        foreach (double cost in program.Cost.Span[variables.StepsStart..variables.StepsEnd])
            typicalCost.Add(cost);
        double dearest = DearestCost * typicalCost.Or(1);
        double costs = 0, mostUseful = demand > 0 ? demand / program.Data.Layout.Periods : double.PositiveInfinity;
        for (int step = variables.StepsStart; step < variables.StepsEnd; step++)
        {
            double range = program.Upper[step] - program.Lower[step];
            range = double.IsFinite(range) ? Math.Min(range, mostUseful) : 0;
            costs += Math.Min(Math.Abs(program.Cost[step]), dearest) + (program.Curvature[step] * range);
            quantities.Add(range);
        }

        double price = costs > 0 ? costs / (variables.StepsEnd - variables.StepsStart) : otherPrices.Or(1);
        return new GridScales(price, quantities.Or(consumptions.Or(1)));
    }
}
