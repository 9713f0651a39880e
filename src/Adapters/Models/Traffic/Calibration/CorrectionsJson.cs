using System.Text.Json;
using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Traffic;
using ViRealtime.Traffic.Calibration;

namespace ViRealtime.Adapters.Models.Traffic.Calibration;

/// <summary>
/// The <c>corrections</c> of a JSON model: factors on the capacities, free-flow times and trips of its files, applied at load.
/// </summary>
internal static class CorrectionsJson
{
    public const string FieldName = "corrections";

    private const int MostFits = 100;

    // A factor with more digits would only make the file longer.
    private const int Decimals = 6;

    /// <summary>Applies each fit in the model's list, if it has one.</summary>
    public static RoadNetwork Read(JsonObject model, RoadNetwork network, RoadFinder find)
    {
        TrafficProblem problem = network.Problem;
        foreach (JsonObject fit in model.Has(FieldName) ? model.Objects(FieldName, MostFits) : [])
        {
            problem = WithTrips(fit, problem with { Links = CorrectLinks(fit, problem, find) }, network, find);
            fit.RefuseUnread();
        }

        return network with { Problem = problem };
    }

    /// <summary>Writes one fit, as a member of the list.</summary>
    public static void Write(Utf8JsonWriter json, RoadNetwork network, Corrections corrections)
    {
        bool HasRebate(int link) => network.Problem.Links.Span[link].Toll < 0;

        // As in the solver, a link with a rebate gets no faster.
        double TimeFactorOf(int link) =>
            Math.Max(Math.Round(corrections.TimeFactorsOf(link).ByCounts, Decimals), HasRebate(link) ? 1 : 0);

        json.WriteStartObject();
        json.WriteNumber("capacityFactor", Math.Round(corrections.CapacityFactor, Decimals));
        json.WritePropertyName("links");
        json.WriteObjects(
            Enumerable.Range(0, network.Roads.Length).Where(link => TimeFactorOf(link) != 1),
            (_, link) => json.WriteFacts([.. network.Naming(link), new("timeFactor", TimeFactorOf(link))]));
        json.WritePropertyName("trips");
        IEnumerable<(int Class, int Origin, TripFactor[] Factors)> rows =
            corrections.Trips.SelectMany((ofClass, one) => ofClass.Select((factors, origin) => (one, origin, factors)));
        json.WriteObjects(rows.Where(row => row.Factors is not []), (_, row) =>
        {
            json.WriteFacts(network.Classes is [] ? [] : [new("class", network.Classes[row.Class])]);
            json.WriteFacts(new Fact("origin", network.Zones[row.Origin]));
            json.WriteList("destinations", row.Factors.Select(pair => network.Zones[pair.Destination]));
            json.WriteList("factors", row.Factors.Select(pair => (Cell)Math.Round((double)pair.Factor, Decimals)));
        });
        json.WriteEndObject();
    }

    private static Link[] CorrectLinks(JsonObject fit, TrafficProblem problem, RoadFinder find)
    {
        double capacityFactor = fit.OptionalFactor("capacityFactor") ?? 1;
        Link[] links = Array.ConvertAll(problem.Links.ToArray(), link => link with { Capacity = link.Capacity * capacityFactor });
        foreach (JsonObject entry in fit.Has("links") ? fit.Objects("links", TrafficLimits.Links) : [])
        {
            double factor = entry.OptionalFactor("timeFactor") ?? throw entry.Missing("timeFactor");
            foreach (int link in find.Links(entry))
                links[link] = links[link] with { FreeFlowTime = links[link].FreeFlowTime * factor };
            entry.RefuseUnread();
        }

        return links;
    }

    private static TrafficProblem WithTrips(JsonObject fit, TrafficProblem problem, RoadNetwork network, RoadFinder find)
    {
        var factors = new Dictionary<(int Class, int Origin, int Destination), double>();
        foreach (JsonObject entry in fit.Has("trips") ? fit.Objects("trips", problem.ZoneCount * problem.ClassCount) : [])
        {
            int origin = find.Zone(entry, "origin");
            int[] classes = find.Classes(entry);
            string[] destinations = entry.OptionalIds("destinations") ?? throw entry.Missing("destinations");
            foreach ((string id, double factor) in destinations.Zip(entry.Numbers("factors", destinations.Length)))
            {
                int destination = network.Zones.IndexOf(id);
                if (destination < 0)
                    throw entry.Fault("destinations", $"there is no zone {InputException.Quote(id)}");
                if (!TrafficLimits.Allows(factor))
                    throw entry.Fault("factors", "a factor" + TrafficLimits.Range);
                if (!Array.TrueForAll(classes, one => factors.TryAdd((one, origin, destination), factor)))
                    throw entry.Fault("destinations", $"the pair with zone {InputException.Quote(id)} is given twice");
            }

            entry.RefuseUnread();
        }

        PairDemand[] Correct(ReadOnlyMemory<PairDemand> demand, int one) => Array.ConvertAll(
            demand.ToArray(),
            pair => pair with { Trips = pair.Trips * factors.GetValueOrDefault((one, pair.Origin, pair.Destination), 1) });

        return problem with
        {
            Demand = Correct(problem.Demand, 0),
            Classes = [.. problem.Classes.Select((vehicles, one) => vehicles with { Demand = Correct(vehicles.Demand, one) })],
        };
    }
}
