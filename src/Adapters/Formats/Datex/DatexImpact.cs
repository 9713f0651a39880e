using ViRealtime.Adapters.Formats.RoadEvents;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Formats.Xml;

namespace ViRealtime.Adapters.Formats.Datex;

/// <summary>Works out what a situation record does to traffic, from its type of measure, its impact and its lanes.</summary>
internal sealed class DatexImpact(Element record, List<string> doubts)
{
    private const double Percent = 100;

    // Publishers write a limit such as 1 km/h where their form needs one and they have none.
    private const double LeastSpeedLimit = 5;

    private static readonly string[] MeasureFields =
        ["roadOrCarriagewayOrLaneManagementType", "generalNetworkManagementType", "drivingConditionType"];

    private static readonly string[] Closures = Names.Split(
        "roadClosed, carriagewayClosures, closedPermanentlyForTheWinter, bridgeSwingInOperation, trafficHeld, impossible");

    private static readonly string[] TakingTurns =
        Names.Split("singleAlternateLineTraffic, temporaryTrafficLights, trafficBeingManuallyDirected, convoyService");

    private static readonly string[] LaneClosures =
        Names.Split("laneClosures, doNotUseSpecifiedLanesOrCarriageways, lanesBlocked");

    private static readonly string[] Obstructions =
        Names.Split("contraflow, carriagewayPartiallyObstructed, lanesPartiallyObstructed, roadPartiallyObstructed");

    // These leave the capacity as it is, as far as anyone can say. Any other measure gets a warning.
    private static readonly string[] Harmless = Names.Split(
        "other, lanesDeviated, narrowLanes, newRoadworksLayout, keepToTheLeft, keepToTheRight, roadCleared, obstacleSignalling, "
        + "useOfSpecifiedLanesOrCarriagewaysAllowed, hardShoulderRunningNotInOperation, tollGatesOpen, normal, hazardous, "
        + "passableWithCare, veryHazardous, winterConditions, unknown");

    private readonly Element _impact = record["impact"] ?? new Element("impact");

    /// <param name="schedule">The record's schedule, which tells whether it says when its nights are.</param>
    /// <exception cref="InputException">A number is wrong.</exception>
    public Impact Read(Schedule schedule)
    {
        Element[] vehicles = [.. record.All("forVehiclesWithCharacteristicsOf")];
        if (vehicles is not [] && vehicles.All(DatexFile.IsForSomeVehicles))
            return PassOver("it is only for some vehicles, such as high or heavy ones, and is not applied");
        if (record["impactOnOppositeDirection"] is not null)
            doubts.Add("its impact on the opposite direction is not applied");

        string? constriction = DatexFile.Word(_impact["trafficConstrictionType"] ?? record["trafficConstrictionType"]);
        string? measure = MeasureFields.Select(field => DatexFile.Word(record[field])).FirstOrDefault(word => word is not null);
        if (measure is "overnightClosures" && !schedule.IsOnePeriod)
            return Impact.Closed;
        Impact impact = ReadCapacity(measure, constriction);
        if (TakingTurns.Contains(measure))
            impact = impact with { OpenShare = Math.Min(impact.OpenShare, Impact.Half) };

        double? limit = record.NumberOf("temporarySpeedLimit");
        if (limit is null or >= LeastSpeedLimit)
            return impact with { SpeedLimit = limit };
        Impact implausible = PassOver($"its speed limit is under {LeastSpeedLimit} km/h, and is taken for a mistake");
        return impact == new Impact() ? implausible : impact;
    }

    private Impact ReadCapacity(string? measure, string? constriction)
    {
        if (Closures.Contains(measure))
            return Impact.Closed;
        if (_impact.NumberOf("capacityRemaining") is { } remaining)
        {
            if (remaining < 0)
                throw _impact.Fault("'capacityRemaining' is a percentage from 0");
            return remaining < Percent ? new Impact(remaining / Percent) : Impact.None("all the capacity remains");
        }

        bool closesLanes = LaneClosures.Contains(measure) || LaneClosures.Contains(constriction);
        bool isBlocked = constriction is "roadBlocked" or "carriagewayBlocked";
        if (isBlocked && LaneCount("numberOfOperationalLanes") is null or 0)
            return Impact.Closed;
        if (ReadLaneCounts(closesLanes) is { } counted)
            return counted;
        if (closesLanes)
            return ReadListedLanes();
        if (Obstructions.Contains(measure) || Obstructions.Contains(constriction))
        {
            bool sparesTravelLanes = ListedLanes() is [_, ..] listed && !listed.Any(DatexLanes.IsTravelLane);
            return Impact.OfLanes(closed: sparesTravelLanes ? 0 : null, open: null, doubts);
        }

        if (measure is null || Harmless.Contains(measure) || TakingTurns.Contains(measure))
            return new Impact();
        return PassOver($"the measure {InputException.Quote(measure)} is not applied");
    }

    // A restricted lane may be only narrowed, so that count alone closes lanes only where the record says that it does.
    private Impact? ReadLaneCounts(bool closesLanes)
    {
        int? restricted = LaneCount("numberOfLanesRestricted");
        int? open = LaneCount("numberOfOperationalLanes");
        int? original = OriginalLanes();
        if (restricted == 0 || (open > 0 && open == original))
            return Impact.OfLanes(closed: 0, open, doubts);

        // The restricted lanes may include a hard shoulder, which the original ones do not.
        if (open is not null)
            return Impact.OfLanes(original > open ? original - open : restricted, open, doubts);
        if (restricted is null || (!closesLanes && DatexFile.Word(record[MeasureFields[0]]) is "narrowLanes" or "lanesDeviated"))
            return null;
        return OfClosedLanes(restricted.Value);
    }

    private Impact ReadListedLanes()
    {
        string[] listed = ListedLanes();
        if (listed.Contains(DatexLanes.WholeCarriageway))
            return Impact.Closed;
        if (listed is [])
            return Impact.OfLanes(closed: null, open: null, doubts);
        return OfClosedLanes(listed.Count(DatexLanes.IsTravelLane));
    }

    private Impact OfClosedLanes(int closed) =>
        Impact.OfLanes(closed, OriginalLanes() is { } original && original >= closed ? original - closed : null, doubts);

    /// <summary>The lanes that its location names.</summary>
    private string[] ListedLanes() =>
        [.. (DatexLocation.Of(record)?.FindAll("lane") ?? []).Select(DatexLanes.NameOf).Where(lane => lane is not "").Distinct()];

    private int? LaneCount(string field) => _impact.WholeOf(field, 0, Impact.MostLanes);

    private int? OriginalLanes()
    {
        Element? lanes = _impact["originalNumberOfLanes"] ?? DatexLocation.Of(record)?.Find("originalNumberOfLanes");
        return lanes is { Text: not "" } && lanes.ToWhole(0, Impact.MostLanes) is > 0 and var count ? count : null;
    }

    private Impact PassOver(string reason)
    {
        doubts.Add(reason);
        return Impact.None(reason);
    }
}
