using ViRealtime.Markets;

namespace ViRealtime.Adapters.Models.Markets;

/// <summary>A market with its solver.</summary>
internal sealed class LiveMarket(MarketSolver solver, MarketChanges format, MarketData loaded, MarketIds ids)
    : LiveModel<MarketChange>(format, solver, solver, () => loaded.Copy(solver.Data.InfiniteBoundFault))
{
    public override Solution Capture(Summary summary)
    {
        var outcome = new MarketOutcome(solver.Report(), summary.Result, ids);
        return new MarketSolution(summary, outcome, solver.Obstacle);
    }
}
