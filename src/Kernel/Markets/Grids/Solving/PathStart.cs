using ViRealtime.Methods;
using ViRealtime.Simd;

namespace ViRealtime.Markets.Grids;

/// <summary>Places the variables and their barriers' multipliers where a <see cref="GridPath"/> can start from.</summary>
internal sealed class PathStart(GridProgram program, GridPoint point, BoundBarrier barrier)
{
    // The start lies up to so many typical quantities inside its bounds, and has about this gap, relative to the scales.
    private const double FirstMargin = 10;
    private const double FirstGap = 30;

    // A variable that would start with so many times that gap gets a start of its own.
    private const double OutOfProportion = 1e3;

    // A variable that joins later starts this fraction of its range inside its bounds.
    private const double NewMargin = 0.25;

    /// <summary>Moves to a point that is well inside the bounds, with the typical price in every zone.</summary>
    /// <param name="scales">The market's scales.</param>
    /// <param name="boldness">A factor on the first multipliers. A larger one costs a few steps, but jams less often.</param>
    public void PlaceAll(GridScales scales, double boldness)
    {
        barrier.Count = program.Count;
        point.Y.Span.Clear();
        point.Nu.Span.Clear();
        for (int period = 0; period < program.Data.Layout.Periods; period++)
        {
            for (int zone = 0; zone < program.Data.Layout.Zones; zone++)
                point.Y[2 * program.Rows.Zone(zone, period)] = scales.Price;
        }

        double product = FirstGap * boldness * scales.Price * scales.Quantity;
        int count = program.Blocks * Lanes.Count;
        for (int i = 0; i < count; i++)
            point.X[i] = FirstValueOf(i, product, scales);
        point.Evaluate();
        for (int i = 0; i < count; i++)
        {
            bool isFixed = program.Lower[i] == program.Upper[i];
            double below = point.X[i] - program.Lower[i], above = program.Upper[i] - point.X[i], reduced = point.ReducedCost[i];
            (double, double) lower = isFixed ? default : FirstBarrier(below, reduced, product, scales);
            (double, double) upper = isFixed ? default : FirstBarrier(above, -reduced, product, scales);
            barrier.Start(i, lower, upper);
        }
    }

    /// <summary>
    /// Places the variables that the program has gained, so that their slacks and multipliers have a given gap.
    /// </summary>
    public void PlaceNew(GridScales scales, double gap)
    {
        for (int i = barrier.Count; i < program.Blocks * Lanes.Count; i++)
        {
            double lower = program.Lower[i], upper = program.Upper[i];
            double margin = Math.Min(NewMargin * scales.Quantity, (upper - lower) * NewMargin);
            double x = Math.Clamp(point.X[i], lower + margin, upper - margin);
            point.X[i] = x;
            barrier.Start(i, (x - lower, gap / (x - lower)), (upper - x, gap / (upper - x)));
        }

        barrier.Count = program.Count;
    }

    // A consumption starts halfway along its curve. A variable whose cost is out of all proportion, such as a backstop's, starts
    // next to the bound that the cost points to, or it would be all of the gap.
    private double FirstValueOf(int variable, double product, GridScales scales)
    {
        double lower = program.Lower[variable], upper = program.Upper[variable];
        double cost = program.Cost[variable], curvature = program.Curvature[variable];
        double margin = Math.Min(FirstMargin * scales.Quantity, (upper - lower) / 2);
        if (curvature == 0 && Math.Abs(cost) * margin > OutOfProportion * product && double.IsFinite(cost > 0 ? lower : upper))
            return (cost > 0 ? lower : upper) + (product / cost);
        bool isConsumption = variable >= program.Variables.StepsEnd && curvature > 0;
        double wanted = isConsumption ? -cost / curvature / 2 : 0;
        return Math.Min(Math.Max(wanted, lower + margin), upper - margin);
    }

    // The multiplier balances the reduced cost that pushes on its bound, unless that is far away. A slack may have been lost in
    // rounding, if it is tiny beside its bound.
    private static (double Slack, double Multiplier) FirstBarrier(double slack, double push, double product, GridScales scales)
    {
        double multiplier = product / Math.Max(slack, scales.Quantity);
        multiplier += Math.Clamp(push, 0, OutOfProportion * product / slack);
        return (slack > 0 ? slack : product / multiplier, multiplier);
    }
}
