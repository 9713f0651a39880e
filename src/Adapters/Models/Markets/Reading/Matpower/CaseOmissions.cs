using ViRealtime.Adapters.Formats.Matpower;
using ViRealtime.Adapters.Formats.Text;

namespace ViRealtime.Adapters.Models.Markets;

/// <summary>Says, in one warning, what a MATPOWER case has that a market does not.</summary>
internal static class CaseOmissions
{
    // MATPOWER takes an angle's limit of 0, or of a whole turn or more, for none.
    private const double WholeTurn = 360;

    private static readonly NameList HarmlessFields =
        new(NameList.Remarks, "version, areas, name, *_name, *_names, gentype, genfuel, f, et, success");

    public static void Warn(CaseScript script, string path, ReadingReport report)
    {
        static bool IsSet(double value) => value != 0;
        static bool LimitsAngle(double degrees) => degrees != 0 && Math.Abs(degrees) < WholeTurn;
        CaseTable branches = script["branch"], dcLines = script["dcline"], costs = script["gencost"];

        List<string> omitted = ["voltage", "reactive power"];
        if (branches.Any("BR_R", IsSet))
            omitted.Add("losses");
        if (dcLines.Any("LOSS0", IsSet) || dcLines.Any("LOSS1", IsSet))
            omitted.Add("the losses of DC lines");
        if (script["dclinecost"].Rows > 0)
            omitted.Add("the costs of DC lines");
        if (branches.Any("ANGMIN", LimitsAngle) || branches.Any("ANGMAX", LimitsAngle))
            omitted.Add("angle-difference limits");
        if (costs.Any("STARTUP", IsSet) || costs.Any("SHUTDOWN", IsSet))
            omitted.Add("start-up and shut-down costs");
        if (script["gen"].Any("RAMP_10", IsSet) || script["gen"].Any("RAMP_30", IsSet) || script["gen"].Any("RAMP_AGC", IsSet))
            omitted.Add("ramp rates");
        string[] fields = [.. script.OtherFields.Where(field => !HarmlessFields.Contains(field)).Distinct()];
        if (fields.Length > 0)
            omitted.Add($"its {(fields.Length > 1 ? "fields" : "field")} {ReadingReport.List(fields)}");
        report.Warn($"{path}: the case is read as a DC power flow, without {string.Join(", ", omitted[..^1])} or {omitted[^1]}");
    }
}
