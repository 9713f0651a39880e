using ViRealtime.Memory;

namespace ViRealtime.Markets.Grids;

/// <summary>Where a grid market has many equilibria, moves to the one that a reader would expect.</summary>
internal sealed class GridChoices(BufferPool pool, GridProgram program, GridPoint point, Buffer<double> z)
{
    // A move of under this fraction of the tolerance is not worth making, and may breach a bound by as much.
    private const double NegligibleMove = 0.25;

    private readonly TieSharing _ties = new(pool, program, point, z);
    private readonly IslandPrices _prices = new(pool, program, point);

    /// <summary>Chooses at an optimum that was just evaluated, and returns whether the point has moved.</summary>
    /// <param name="tolerance">The solve's tolerance.</param>
    /// <param name="choosesPrices">
    /// Whether an interior point or an outage led here. Otherwise the last choice stands, as Newton steps move a price no further
    /// than they must.
    /// </param>
    public bool Choose(double tolerance, bool choosesPrices)
    {
        bool hasMoved = choosesPrices && _prices.Choose(tolerance);
        if (hasMoved)
            point.Evaluate();
        hasMoved |= _ties.Share(tolerance, NegligibleMove * tolerance);
        hasMoved |= NetLosslessStores();
        return hasMoved;
    }

    // A store that loses nothing gains nothing by charging and discharging at once.
    private bool NetLosslessStores()
    {
        MarketData data = program.Data;
        bool hasMoved = false;
        for (int store = 0; store < data.Layout.Stores; store++)
        {
            for (int period = 0; period < data.Layout.Periods && data.Column(data.Places.StoreEfficiency)[store] == 1; period++)
            {
                int charge = program.Variables.Charge(store, period), discharge = program.Variables.Discharge(store, period);
                double both = Math.Min(point.X[charge], point.X[discharge]);
                if (both == 0)
                    continue;
                Lower(charge, both);
                Lower(discharge, both);
                hasMoved = true;
            }
        }

        return hasMoved;
    }

    private void Lower(int variable, double amount)
    {
        point.X[variable] -= amount;
        z[variable] = point.X[variable];
    }
}
