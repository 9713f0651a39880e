using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Markets;

namespace ViRealtime.Adapters.Models.Markets;

/// <summary>
/// The <c>demand</c> of a JSON model that names a MATPOWER case. It scales each bus's load, and may draw a line through it.
/// </summary>
internal sealed class CaseDemand
{
    private static readonly MarketFieldSpec Positive = MarketFields.Table[MarketField.Price];

    private readonly MarketDraft _draft;
    private readonly double[] _factors;
    private readonly double[]? _prices;
    private readonly double[]? _elasticities;

    public CaseDemand(JsonObject json, MarketDraft draft)
    {
        _draft = draft;
        if (json.OptionalId("curve") is { } curve && !curve.Equals("linear", StringComparison.OrdinalIgnoreCase))
            throw json.Fault("curve", $"{InputException.Quote(curve)} demand cannot be laid on a case; only linear can");
        _factors = Read(json, "factor") ?? Repeat(1);
        _prices = Read(json, "price");
        _elasticities = Read(json, "elasticity");
        json.RefuseUnread();
        if ((_prices is null) != (_elasticities is null))
            throw json.Missing(_prices is null ? "price" : "elasticity");
    }

    /// <summary>Sets a zone's demand from its load. A bus that has none, or that supplies power, keeps a fixed demand.</summary>
    public void ApplyTo(int zone)
    {
        double load = _draft.Zones[zone].First;
        double quantity = Draft(MarketField.Quantity, zone, Array.ConvertAll(_factors, factor => factor * load));
        _draft.Zones[zone] = load > 0 && _prices is not null && _elasticities is not null
            ? Demand.LinearThrough(
                quantity, Draft(MarketField.Price, zone, _prices), Draft(MarketField.Elasticity, zone, _elasticities))
            : Demand.Fixed(quantity);
    }

    private double Draft(MarketField field, int zone, double[] values) => _draft.AddSeries(new(field, zone, 0), values);

    private double[]? Read(JsonObject json, string name)
    {
        if (json.HasList(name))
            return PeriodLists.Read(json, name, Positive, _draft.Periods, "the case's demand");
        return Positive.ReadNumber(json, name) is { } value ? Repeat(value) : null;
    }

    private double[] Repeat(double value) => [.. Enumerable.Repeat(value, _draft.Periods)];
}
