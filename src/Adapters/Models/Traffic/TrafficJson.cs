using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Models.Traffic.Calibration;
using ViRealtime.Traffic;

namespace ViRealtime.Adapters.Models.Traffic;

/// <summary>Reads a JSON model of kind <c>traffic</c>: the files of a network, and what they cannot say.</summary>
internal static class TrafficJson
{
    public static TrafficModel Read(JsonObject json, string name, string folder, ModelOptions options, ReadingReport report)
    {
        IReadOnlyList<JsonObject> entries = json.Has("classes") ? json.Objects("classes", TrafficLimits.Classes) : [];
        if (entries.Count > 0 && options.Trips is not null)
            throw json.Fault("classes", "each class has its own trips, so 'trips' and --trips cannot be given too");

        var names = new IdTable("class");
        TravelClass[] classes = [.. entries.Select(entry => ReadClass(entry, folder, names))];
        string path = json.OptionalPath("network", folder) ?? throw json.Missing("network");
        RoadNetwork network = TrafficFiles.Read(path, options, classes, report);
        var find = new RoadFinder(network);
        TrafficProblem problem = network.Problem;
        if (entries.Count > 0)
        {
            problem =
                problem with { Classes = [.. entries.Zip(problem.Classes, (entry, vehicles) => AddBans(entry, vehicles, find))] };
        }

        problem = WithTurns(problem, json, find);
        network = CostsJson.Read(json, network with { Problem = problem }, find);
        network = CorrectionsJson.Read(json, network, find);
        if (network.Problem.FindFault() is { } fault)
            throw json.Fault(fault);
        return new TrafficModel(name, network, report);
    }

    private static TravelClass ReadClass(JsonObject json, string folder, IdTable names)
    {
        int index = names.Define(json, "name");
        return new TravelClass(names[index], json.OptionalPath("trips", folder) ?? throw json.Missing("trips"))
        {
            Use = json.OptionalId("use"),
            Pce = json.OptionalFactor("pce"),
            TollFactor = json.OptionalFactor("tollFactor"),
            DistanceFactor = json.OptionalFactor("distanceFactor"),
        };
    }

    private static VehicleClass AddBans(JsonObject json, VehicleClass vehicles, RoadFinder find)
    {
        int[] banned = [.. json.OptionalIds("bannedLinks")?.SelectMany(id => find.Links(json, "bannedLinks", id)) ?? []];
        json.RefuseUnread();
        return vehicles with { BannedLinks = (int[])[.. banned, .. vehicles.BannedLinks.Span] };
    }

    // A turn in the model counts over the same one in a movement table.
    private static TrafficProblem WithTurns(TrafficProblem problem, JsonObject json, RoadFinder find)
    {
        var turns = new OrderedDictionary<(int From, int To), double>();
        foreach (JsonObject turn in json.Has("turns") ? json.Objects("turns", TrafficLimits.Links) : [])
        {
            bool namesLinks = turn.Has("fromLink") || turn.Has("toLink");
            (int, int) links = namesLinks ? find.Turn(turn, "fromLink", "toLink", "via") : ByNodes(turn, find);
            double penalty = (turn.OptionalTruth("banned"), turn.OptionalFactor("penalty")) switch
            {
                (true, null) => double.PositiveInfinity,
                (false, null) => 0,
                (not true, { } time) => time,
                _ => throw turn.Fault("give either 'penalty' or 'banned'"),
            };
            turn.RefuseUnread();
            if (!turns.TryAdd(links, penalty))
                throw turn.Fault("the turn is given twice");
        }

        VehicleClass[] classes =
        [
            .. problem.Classes.Select(
                one => one with { BannedTurns = [.. one.BannedTurns.Where(ban => !turns.ContainsKey((ban.From, ban.To)))] }),
        ];
        foreach (Turn turn in problem.Turns.Span)
            turns.TryAdd((turn.From, turn.To), turn.Penalty);
        Turn[] all = [.. turns.Select(turn => new Turn(turn.Key.From, turn.Key.To, turn.Value))];
        return problem with { Classes = classes, Turns = all };
    }

    private static (int, int) ByNodes(JsonObject turn, RoadFinder find)
    {
        int via = find.Node(turn, "via");
        return (find.Between(turn, find.Node(turn, "from"), via), find.Between(turn, via, find.Node(turn, "to")));
    }
}
