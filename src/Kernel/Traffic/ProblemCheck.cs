using ViRealtime.Traffic.Network;

namespace ViRealtime.Traffic;

/// <summary>Validates a <see cref="TrafficProblem"/>.</summary>
internal static class ProblemCheck
{
    /// <summary>The first thing that is wrong with the problem, or null.</summary>
    public static string? FindFault(this TrafficProblem problem) =>
        InSize(problem) ?? InLinks(problem) ?? InClasses(problem) ?? InInfluences(problem) ?? InTurns(problem);

    private static string? InSize(TrafficProblem problem) =>
        Math.Min(problem.ZoneCount, problem.FirstThroughNode) < 0 || Math.Max(problem.ZoneCount, problem.FirstThroughNode) > problem.NodeCount
            ? "ZoneCount and FirstThroughNode must lie between 0 and NodeCount"
            : TrafficLimits.SizeFault(problem.NodeCount, problem.Links.Length, problem.ZoneCount, problem.ClassCount);

    private static string? InLinks(TrafficProblem problem)
    {
        ReadOnlySpan<Link> links = problem.Links.Span;
        DelayFunction[] functions = [.. problem.DelayFunctions];
        for (int i = 0; i < links.Length; i++)
        {
            ref readonly Link link = ref links[i];
            string? fault = (uint)link.From >= problem.NodeCount || (uint)link.To >= problem.NodeCount ? "there is no such node"
                : (uint)link.DelayFunction >= functions.Length || functions[link.DelayFunction] is null ? "there is no such delay function"
                : link.Fault ?? functions[link.DelayFunction].FaultOn(link);
            fault ??= Rebates.KeepsCostFromZero(problem, link) ? null : Rebates.CostIsNegative;
            if (fault is not null)
                return $"Links[{i}]: {fault}";
        }

        return null;
    }

    private static string? InClasses(TrafficProblem problem)
    {
        if (problem.Classes.Count > 0 && !problem.Demand.IsEmpty)
            return "with Classes, each class has its own demand, and Demand must be empty";
        if (!TrafficLimits.Allows(problem.TollFactor) || !TrafficLimits.Allows(problem.DistanceFactor))
            return "each of the toll and distance factors" + TrafficLimits.Range;
        foreach ((int index, VehicleClass vehicles) in problem.AllClasses.Index())
        {
            if (InClass(problem, vehicles) is { } fault)
                return problem.Classes.Count > 0 ? $"Classes[{index}]: {fault}" : fault;
        }

        return null;
    }

    private static string? InClass(TrafficProblem problem, VehicleClass vehicles)
    {
        ReadOnlySpan<PairDemand> demand = vehicles.Demand.Span;
        for (int i = 0; i < demand.Length; i++)
        {
            if ((uint)demand[i].Origin >= problem.ZoneCount || (uint)demand[i].Destination >= problem.ZoneCount)
                return $"Demand[{i}]: there is no such zone";
            if (!TrafficLimits.Allows(demand[i].Trips))
                return $"Demand[{i}]: the trips{TrafficLimits.Range}";
        }

        return vehicles.Pce is not (>= 1e-3 and <= 1e3) ? "the PCE must be from 0.001 to 1000"
            : !TrafficLimits.Allows(vehicles.TollFactor ?? 0) || !TrafficLimits.Allows(vehicles.DistanceFactor ?? 0)
                ? "each of the toll and distance factors" + TrafficLimits.Range
            : vehicles.BannedLinks.Span.ContainsAnyExceptInRange(0, problem.Links.Length - 1) ? "a banned link does not exist"
            : null;
    }

    private static string? InInfluences(TrafficProblem problem)
    {
        foreach ((int i, Influence influence) in problem.Influences.ToArray().Index())
        {
            string? fault = (uint)influence.Link >= problem.Links.Length || (uint)influence.By >= problem.Links.Length ? "there is no such link"
                : influence.Link == influence.By ? "a link cannot influence itself"
                : !TrafficLimits.Allows(influence.Weight) ? "the weight" + TrafficLimits.Range
                : null;
            if (fault is not null)
                return $"Influences[{i}]: {fault}";
        }

        return problem.SystemOptimum && !problem.Influences.IsEmpty ? "the system optimum cannot be found with asymmetric costs" : null;
    }

    private static string? InTurns(TrafficProblem problem)
    {
        var seen = new HashSet<(int, int)>();
        foreach ((int i, Turn turn) in problem.Turns.ToArray().Index())
        {
            string? fault = (uint)turn.From >= problem.Links.Length || (uint)turn.To >= problem.Links.Length ? "there is no such link"
                : problem.Links.Span[turn.From].To != problem.Links.Span[turn.To].From ? "the links do not meet"
                : !TrafficLimits.AllowsTime(turn.Penalty) ? "the penalty" + TrafficLimits.Range
                : !seen.Add((turn.From, turn.To)) ? "the turn is given twice"
                : null;
            if (fault is not null)
                return $"Turns[{i}]: {fault}";
        }

        return null;
    }
}
