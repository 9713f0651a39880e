namespace ViRealtime.Markets.Grids;

/// <summary>
/// A typical price and a typical quantity. The methods' constants are relative to them, so units do not matter.
/// </summary>
internal readonly record struct GridScales(double Price, double Quantity)
{
    /// <summary>The typical slope of a price over a quantity.</summary>
    public double Slope => Price / Quantity;

    /// <summary>
    /// Takes them from the units' costs and capacities and from the loads, or failing that from the demand curves.
    /// </summary>
    public static GridScales Of(GridProgram program)
    {
        GridVariables variables = program.Variables;
        double costs = 0;
        TypicalSize otherPrices = default, quantities = default, consumptions = default;
        for (int step = variables.StepsStart; step < variables.StepsEnd; step++)
        {
            double range = program.Upper[step] - program.Lower[step];
            costs += Math.Abs(program.Cost[step]) + (double.IsFinite(range) ? program.Curvature[step] * range : 0);
            quantities.Add(range);
        }

        for (int variable = variables.StepsEnd; variable < program.Count; variable++)
        {
            otherPrices.Add(program.Cost[variable]);
            consumptions.Add(program.Cost[variable] / program.Curvature[variable]);
        }

        foreach (double load in program.Right.Span)
            quantities.Add(load);
        double price = costs > 0 ? costs / (variables.StepsEnd - variables.StepsStart) : otherPrices.Or(1);
        return new GridScales(price, quantities.Or(consumptions.Or(1)));
    }
}
