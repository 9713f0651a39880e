using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Markets;

namespace ViRealtime.Adapters.Models.Markets;

/// <summary>Reads a zone's demand in any of its forms.</summary>
internal static class DemandForms
{
    private static readonly MarketField[] Fields =
        Array.FindAll(Enum.GetValues<MarketField>(), field => MarketFields.Table[field].Rows == MarketTable.Zones);

    public static Demand Read(Record demand, RowReader numbers)
    {
        string name = demand.OptionalId("curve") ?? "linear";

        // Every field is asked for, which is how a table of CSV learns that its column is used.
        MarketFieldSpec[] given = Array.ConvertAll(Array.FindAll(Fields, numbers.Has), field => MarketFields.Table[field]);
        Curve curve = name.ToLowerInvariant() switch
        {
            "linear" => Array.Exists(given, spec => spec.IsOfPlainLine) ? Curve.Linear : Curve.LinearThrough,
            "isoelastic" => Curve.Isoelastic,
            "fixed" => Curve.Fixed,
            _ => throw demand.Fault("curve", $"{InputException.Quote(name)} is not linear, isoelastic or fixed"),
        };
        if (Array.Find(given, spec => !spec.Fits(curve)) is { } stray)
        {
            throw curve == Curve.Fixed
                ? demand.Fault(stray.Name, "a fixed demand has a quantity, and no other field")
                : demand.Fault("give a linear demand's intercept and slope, or a quantity, a price and an elasticity, not both");
        }

        if (curve == Curve.Linear)
            return Demand.Linear(numbers.Required(MarketField.Intercept), numbers.Required(MarketField.Slope));
        double quantity = numbers.Required(MarketField.Quantity);
        if (curve == Curve.Fixed)
            return Demand.Fixed(quantity);
        if (quantity <= 0)
            throw demand.Fault("quantity", "the value must be positive");
        double price = numbers.Required(MarketField.Price), elasticity = numbers.Required(MarketField.Elasticity);
        return curve == Curve.Isoelastic
            ? Demand.Isoelastic(quantity, price, elasticity)
            : Demand.LinearThrough(quantity, price, elasticity);
    }
}
