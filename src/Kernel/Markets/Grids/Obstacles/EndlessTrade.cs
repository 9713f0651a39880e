using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;

namespace ViRealtime.Markets.Grids;

/// <summary>
/// Finds a trade that gains without end: a step of the variables that keeps every row and every line's angles as they are, meets
/// no bound and no curvature, and lowers the cost. The program is then unbounded, and the market has no equilibrium.
/// </summary>
internal sealed class EndlessTrade(GridProgram program, GridSystem system)
{
    // Only a step of this many typical quantities is worth testing.
    private const double LongStep = 1e3;

    // A part of the step under this fraction of its length counts as zero.
    private const double Negligible = 1e-7;

    private readonly MarketLayout _layout = program.Data.Layout;
    private readonly GridVariables _variables = program.Variables;
    private readonly Buffer<double> _rowChanges = program.RentRows();

    /// <summary>
    /// The unit that sells most in the last step, or else the zone that buys most, if it is such a trade; or null.
    /// </summary>
    public Obstacle? FromStep(GridScales scales)
    {
        double length = Vectors.Largest(system.Step.Slice(0, program.Count)), negligible = Negligible * length;
        bool isEndless = length > LongStep * scales.Quantity && AlwaysGains(negligible) && KeepsRows(negligible);
        return isEndless ? Name(negligible) : null;
    }

    private bool AlwaysGains(double negligible)
    {
        double cost = 0, magnitudes = 0;
        for (int i = 0; i < program.Count; i++)
        {
            double step = system.Step[i];
            if (Math.Abs(step) <= negligible)
                continue;
            if (program.Curvature[i] > 0 || double.IsFinite(step > 0 ? program.Upper[i] : program.Lower[i]))
                return false;
            cost += program.Cost[i] * step;
            magnitudes += Math.Abs(program.Cost[i] * step);
        }

        return cost < -Negligible * magnitudes;
    }

    private bool KeepsRows(double negligible)
    {
        _rowChanges.Span.Clear();
        for (int flow = 0; flow < _variables.Flows; flow++)
        {
            (int from, int to, _) = program.Branches[flow];
            double step = system.Step[flow], turn = system.RowStep[(2 * from) + 1] - system.RowStep[(2 * to) + 1];
            if (Math.Abs(turn - (program.Reactance[flow] * step)) * program.AngleWeights[flow] > negligible)
                return false;
            _rowChanges[2 * from] -= step;
            _rowChanges[2 * to] += step;
        }

        program.AddProduct(1, system.Step, _rowChanges);
        return Vectors.Largest(_rowChanges) <= negligible;
    }

    private Obstacle? Name(double negligible)
    {
        var units = new Heaviest(negligible);
        Heaviest zones = units;
        for (int period = 0; period < _layout.Periods; period++)
        {
            for (int output = 0; output < _layout.Units; output++)
            {
                double step = _variables.OutputAt(system.Step, output, period);
                units.Offer(step, ObstacleKind.UnboundedOutput, _layout.UnitAt[output], period);
            }

            foreach (int zone in _variables.ElasticZones)
                zones.Offer(system.Step[_variables.Consumption(zone, period)], ObstacleKind.UnboundedConsumption, zone, period);
        }

        return units.Found ?? zones.Found;
    }
}
