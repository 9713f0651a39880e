using ViRealtime.Memory;

namespace ViRealtime.Markets;

/// <summary>
/// Chooses among the equilibria that differ only in <see cref="TiedBids"/> or in prices that could be lower
/// (<see cref="LeastPrices"/>), so that these do not depend on the path that led there.
/// </summary>
internal sealed class Choice(BufferPool pool, MarketData data, Conditions conditions, ZoneGraph graph)
{
    private readonly TiedBids _ties = new(pool, data, conditions);
    private readonly LeastPrices _prices = new(data, conditions, graph);

    /// <summary>Moves an equilibrium that has just been evaluated to the chosen one.</summary>
    /// <returns>Whether it moved, and so must be evaluated again.</returns>
    public bool Make(double tolerance)
    {
        bool haveOutputsMoved = _ties.Share(tolerance);
        bool havePricesMoved = _prices.Lower(tolerance);
        return haveOutputsMoved || havePricesMoved;
    }
}
