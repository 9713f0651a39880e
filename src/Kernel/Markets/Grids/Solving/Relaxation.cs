using ViRealtime.Memory;

namespace ViRealtime.Markets.Grids;

/// <summary>
/// The two ways in which the program at first differs from the market, each undone only when an answer shows that it matters.
/// Ramps are left out, as each one that is enforced makes the factor denser. And a zone may shed no more than its own load, so
/// that among equally good answers none has a zone export power that it never had.
/// </summary>
internal sealed class Relaxation(GridProgram program, GridPoint point, Buffer<double> z)
{
    private readonly MarketData _data = program.Data;
    private readonly MarketLayout _layout = program.Data.Layout;
    private readonly GridVariables _variables = program.Variables;

    /// <summary>The most by which the point breaches a ramp that is left out, or a price exceeds the cap.</summary>
    public double Measure() => Math.Max(CheckRamps(1, double.PositiveInfinity), ExcessOverCap());

    /// <summary>Enforces the ramps that the point passes a fraction of by more than a margin.</summary>
    /// <returns>Whether there were any.</returns>
    public bool EnforceRamps(double fraction, double margin) => CheckRamps(fraction, margin) > margin;

    /// <summary>
    /// The most by which a price exceeds the cap, because its zone may shed no more; minus infinity if none can.
    /// </summary>
    public double ExcessOverCap()
    {
        double worst = double.NegativeInfinity;
        foreach (double reduced in program.ShedsFreely ? [] : point.ReducedCost.Span[_variables.Sheds])
            worst = double.MaxNative(worst, -reduced);
        return worst;
    }

    /// <summary>Whether any zone sheds more than its own load.</summary>
    public bool ShedsBeyondLoad()
    {
        for (int period = 0; period < _layout.Periods && _variables.HasShedding; period++)
        {
            foreach (int zone in _variables.FixedZones)
            {
                if (point.X[_variables.Shed(zone, period)] > Math.Max(0, program.Right[2 * program.Rows.Zone(zone, period)]))
                    return true;
            }
        }

        return false;
    }

    /// <summary>Leaves out again the ramps that do not bind.</summary>
    public void DropSlackRamps()
    {
        int kept = 0, start = _variables.RampsStart;
        for (int k = 0; k < program.Ramps.Count; k++)
        {
            Ramp ramp = program.Ramps[k];
            int row = program.Rows.Ramp(ramp.Output, ramp.Period);
            if (z[start + k] == point.X[start + k])
            {
                program.IsRampEnforced[row] = false;
                point.Y[2 * row] = 0;
                continue;
            }

            program.Ramps[kept] = ramp;
            z[start + kept] = z[start + k];
            point.X[start + kept] = point.X[start + k];
            kept++;
        }

        program.Ramps.Truncate(kept);
    }

    private double CheckRamps(double fraction, double margin)
    {
        Span<double> up = _data.Column(_data.Places.RampUp), down = _data.Column(_data.Places.RampDown);
        double worst = double.NegativeInfinity;
        for (int output = 0; output < _layout.Units && _layout.Periods > 1; output++)
        {
            if (double.IsInfinity(up[output]) && double.IsInfinity(down[output]))
                continue;
            double last = _variables.OutputAt(point.X, output, 0);
            for (int period = 1; period < _layout.Periods; period++)
            {
                double next = _variables.OutputAt(point.X, output, period), change = next - last;
                last = next;
                if (program.IsRampEnforced[program.Rows.Ramp(output, period)])
                    continue;
                double breach = double.MaxNative(change - (fraction * up[output]), -change - (fraction * down[output]));
                worst = double.MaxNative(worst, breach);
                if (breach > margin)
                    Enforce(new Ramp(output, period), change);
            }
        }

        return worst;
    }

    private void Enforce(Ramp ramp, double change)
    {
        z[program.Count] = change;
        point.X[program.Count] = change;
        program.IsRampEnforced[program.Rows.Ramp(ramp.Output, ramp.Period)] = true;
        program.Ramps.Add(ramp);
    }
}
