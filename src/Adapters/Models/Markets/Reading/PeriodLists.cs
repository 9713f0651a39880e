using System.Text.Json;
using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Markets;

namespace ViRealtime.Adapters.Models.Markets;

/// <summary>Reads a field that has a number for each period, in a model or in a change.</summary>
internal static class PeriodLists
{
    /// <param name="json">The object.</param>
    /// <param name="name">Its field, which holds a list.</param>
    /// <param name="spec">What the numbers are.</param>
    /// <param name="periods">How many periods the market has.</param>
    /// <param name="owner">Whose field it is, for a complaint.</param>
    public static double[] Read(JsonObject json, string name, MarketFieldSpec spec, int periods, string owner)
    {
        JsonElement list = json.Required(name);
        if (!spec.IsSeries)
            throw json.Fault(name, $"a number is needed, as {owner} has one {spec.Name} for all periods");
        if (list.GetArrayLength() != periods)
            throw json.Fault(name, $"the list of {owner} has a length of {list.GetArrayLength()}, and periods is {periods}");

        double[] values = JsonObject.ToNumbers(list, json.PathOf(name), periods, spec.Unbounded);
        for (int period = 0; period < periods; period++)
        {
            if (spec.FaultOf(values[period]) is { } fault)
                throw json.Fault(name, $"for {owner} in period {period}, {fault}");
        }

        return values;
    }
}
