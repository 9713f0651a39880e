using ViRealtime.Adapters.Json;
using ViRealtime.Adapters.Text;
using ViRealtime.Traffic;

namespace ViRealtime.Adapters.Traffic;

/// <summary>Reads a JSON model of kind <c>traffic</c>: the files of a network, and what they cannot say.</summary>
internal static class TrafficJson
{
    public static TrafficModel Read(JsonObject json, string name, string folder, ModelOptions options, ReadingReport report)
    {
        string? FileOf(JsonObject owner, string field) => owner.OptionalId(field) is { } path ? Path.Combine(folder, path.Replace('\\', '/')) : null;
        IReadOnlyList<JsonObject> classes = json.Has("classes") ? json.Objects("classes", TrafficLimits.Classes) : [];
        (string? trips, string? nodes) = (FileOf(json, "trips"), FileOf(json, "nodes"));
        (double? toll, double? distance) = (Factor(json, "tollFactor"), Factor(json, "distanceFactor"));
        (string? length, string? speed, string? capacity) = (json.OptionalId("lengthUnit"), json.OptionalId("speedUnit"), json.OptionalId("capacityPer"));
        options = options with
        {
            Trips = options.Trips ?? trips,
            Nodes = options.Nodes ?? nodes,
            TollFactor = options.TollFactor ?? toll,
            DistanceFactor = options.DistanceFactor ?? distance,
            LengthUnit = options.LengthUnit ?? length,
            SpeedUnit = options.SpeedUnit ?? speed,
            CapacityPer = options.CapacityPer ?? capacity,
        };
        if (classes.Count > 0 && options.Trips is not null)
            throw json.Fault("classes", "each class has its own trips, so 'trips' and --trips cannot be given too");

        string[] classTrips = [.. classes.Select(one => FileOf(one, "trips") ?? throw one.Missing("trips"))];
        RoadNetwork network = TrafficFiles.Read(FileOf(json, "network") ?? throw json.Missing("network"), options, classTrips, report);
        var find = new RoadFinder(network);
        var names = new IdTable("class");
        network = network with
        {
            Problem = network.Problem with
            {
                Classes = [.. classes.Zip(network.Problem.Classes, (one, vehicles) => ReadClass(one, vehicles, names, find))],
                Turns = ReadTurns(json, network, find),
            },
        };
        network = CostsJson.Read(json, network with { Classes = [.. classes.Select((_, i) => names[i])] }, find);
        return network.Problem.FindFault() is { } fault ? throw json.Fault(fault) : new TrafficModel(name, network, report);
    }

    public static double? Factor(JsonObject json, string field) =>
        json.OptionalNumber(field) is var value && TrafficLimits.Allows(value ?? 0) ? value : throw json.Fault(field, "it" + TrafficLimits.Range);

    private static VehicleClass ReadClass(JsonObject json, VehicleClass vehicles, IdTable names, RoadFinder find)
    {
        names.Define(json, "name");
        vehicles = vehicles with
        {
            Pce = Factor(json, "pce") ?? 1,
            TollFactor = Factor(json, "tollFactor"),
            DistanceFactor = Factor(json, "distanceFactor"),
            BannedLinks = json.OptionalIds("bannedLinks")?.SelectMany(id => find.Links(json, "bannedLinks", id)).ToArray(),
        };
        json.RefuseUnread();
        return vehicles;
    }

    // A turn in the model counts over the same one in a movement table.
    private static Turn[] ReadTurns(JsonObject json, RoadNetwork network, RoadFinder find)
    {
        var turns = new OrderedDictionary<(int From, int To), double>();
        foreach (JsonObject turn in json.Has("turns") ? json.Objects("turns", TrafficLimits.Links) : [])
        {
            (int, int) links = turn.Has("fromLink") || turn.Has("toLink") ? find.Turn(turn, "fromLink", "toLink", "via") : ByNodes(turn, find);
            double penalty = (turn.OptionalTruth("banned"), Factor(turn, "penalty")) switch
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

        foreach (Turn turn in network.Problem.Turns.Span)
            turns.TryAdd((turn.From, turn.To), turn.Penalty);
        return [.. turns.Select(turn => new Turn(turn.Key.From, turn.Key.To, turn.Value))];
    }

    private static (int, int) ByNodes(JsonObject turn, RoadFinder find)
    {
        int via = find.Node(turn, "via");
        return (find.Between(turn, find.Node(turn, "from"), via), find.Between(turn, via, find.Node(turn, "to")));
    }
}
