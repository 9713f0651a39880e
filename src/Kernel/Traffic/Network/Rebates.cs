namespace ViRealtime.Traffic.Network;

/// <summary>
/// The rules for negative tolls. Shortest paths need costs from 0, and a link is cheapest when it is empty, so a rebate is
/// allowed as long as the empty link costs no class less than nothing.
/// </summary>
internal static class Rebates
{
    public const string CostIsNegative = "with its negative toll, the link would cost less than nothing";

    /// <summary>
    /// Whether a link's cost is from 0 under the highest toll factor and the lowest distance factor of any class.
    /// </summary>
    public static bool KeepsCostFromZero(TrafficProblem problem, in Link link)
    {
        if (link.Toll >= 0)
            return true;
        var worst = CostWeights.Of(problem);
        for (int i = 0; i < problem.Classes.Count; i++)
        {
            var weights = CostWeights.Of(problem, problem.Classes[i]);
            worst = new CostWeights(Math.Max(worst.Toll, weights.Toll), Math.Min(worst.Distance, weights.Distance));
        }

        return worst.Cost(link, link.FreeFlowTime) >= 0;
    }

    /// <summary>
    /// Why a change to a link's toll or time could make its cost negative, or null. Each is judged against the link as it was
    /// created, and no toll may go below that one's rebate, so changes that pass are safe in any order and combination.
    /// </summary>
    public static string? FaultOf(in TrafficChange change, TrafficProblem problem)
    {
        ref readonly Link created = ref problem.Links.Span[change.Target];
        if (change.Field == TrafficField.FreeFlowTime)
            return KeepsCostFromZero(problem, created with { FreeFlowTime = change.Value }) ? null : CostIsNegative;
        if (change.Value >= Math.Min(created.Toll, 0) && change.Value <= TrafficLimits.Largest)
            return null;
        return created.Toll < 0
            ? "the toll must be from the one that the link was loaded with to 1e30"
            : "the toll" + TrafficLimits.Range;
    }
}
