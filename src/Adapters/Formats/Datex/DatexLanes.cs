using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Formats.Xml;

namespace ViRealtime.Adapters.Formats.Datex;

/// <summary>The lanes of DATEX II. In version 2 a lane is a word, and in version 3 a use, a number or both.</summary>
internal static class DatexLanes
{
    public const string WholeCarriageway = "allLanesCompleteCarriageway";

    private static readonly string[] OutsideTravelLanes = Names.Split(
        "hardShoulder, emergencyLane, verge, layBy, centralReservation, busStop, busLane, cycleLane, escapeLane, setDownArea, "
        + "leftHandTurningLane, rightHandTurningLane, turningLane");

    /// <summary>Whether a lane, by its <see cref="NameOf"/>, is one that through traffic normally uses.</summary>
    public static bool IsTravelLane(string lane) => !OutsideTravelLanes.Contains(lane);

    /// <summary>A lane's word in version 2; blank if it says nothing.</summary>
    public static string NameOf(Element lane)
    {
        string use = DatexFile.Word(lane["laneUsage"]) ?? DatexFile.Word(lane) ?? "";
        bool isOneTravelLane = use is not WholeCarriageway && IsTravelLane(use);
        return isOneTravelLane && lane.TextOf("laneNumber") is { } number ? $"lane{number}" : use;
    }
}
