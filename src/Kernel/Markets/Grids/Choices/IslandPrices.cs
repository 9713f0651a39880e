using ViRealtime.Memory;

namespace ViRealtime.Markets.Grids;

/// <summary>
/// Chooses the prices of an island in which nothing is marginal, so that they could all rise or fall together: a bus that an
/// outage has cut off, or a load that takes exactly all of an offer. A solve leaves such prices anywhere in their range. This
/// moves them until that of the island's first zone is as near to zero as it can be.
/// </summary>
internal sealed class IslandPrices(BufferPool pool, GridProgram program, GridPoint point)
{
    private readonly MarketLayout _layout = program.Data.Layout;
    private readonly Islands _islands = new(pool, program.Data);

    // By row, and by an island's first zone.
    private readonly Buffer<Leeway> _rows = pool.RentUninitialized<Leeway>(program.Rows.Count);
    private readonly Buffer<Leeway> _ofIslands = pool.RentUninitialized<Leeway>(program.Data.Layout.Zones);

    /// <summary>Chooses at an optimum that was just evaluated, and returns whether any price has moved.</summary>
    public bool Choose(double tolerance)
    {
        FindLeewayOfRows(tolerance);
        _islands.Find(byAngles: false);
        bool hasMoved = false;
        for (int period = 0; period < _layout.Periods; period++)
        {
            _ofIslands.Span.Fill(Leeway.Endless);
            for (int zone = 0; zone < _layout.Zones; zone++)
                _ofIslands[_islands[zone]] = _ofIslands[_islands[zone]].Within(_rows[program.Rows.Zone(zone, period)]);

            // An island's first zone comes last, as the others' shift may depend on its price.
            for (int zone = _layout.Zones - 1; zone >= 0; zone--)
            {
                int island = _islands[zone];
                double shift = _ofIslands[island].Shift(point.Y[2 * program.Rows.Zone(island, period)], tolerance);
                point.Y[2 * program.Rows.Zone(zone, period)] += shift;
                hasMoved |= shift != 0;
            }
        }

        return hasMoved;
    }

    // A variable with the entry a in a row stays put while a·shift is at most its reduced cost if it could rise, and at least
    // that if it could fall. Shedding can always rise, whatever bound it has for now.
    private void FindLeewayOfRows(double tolerance)
    {
        _rows.Span.Fill(Leeway.Endless);
        foreach ((int variable, int row, double value) in program.Entries.Span)
        {
            double x = point.X[variable], end = point.ReducedCost[variable] / value;
            if (x < program.Upper[variable] - tolerance || program.Variables.IsShed(variable))
                _rows[row] = _rows[row].Within(Leeway.Until(end, isUpward: value > 0));
            if (x > program.Lower[variable] + tolerance)
                _rows[row] = _rows[row].Within(Leeway.Until(end, isUpward: value < 0));
        }
    }

    // The least and the most that can be added to a price.
    private readonly record struct Leeway(double Least, double Most)
    {
        public static Leeway Endless => new(double.NegativeInfinity, double.PositiveInfinity);

        public static Leeway Until(double end, bool isUpward) =>
            isUpward ? Endless with { Most = end } : Endless with { Least = end };

        public Leeway Within(Leeway other) => new(double.MaxNative(Least, other.Least), double.MinNative(Most, other.Most));

        public double Shift(double price, double tolerance) => Most - Least > tolerance ? Math.Clamp(-price, Least, Most) : 0;
    }
}
