namespace ViRealtime.Tests.Support;

/// <summary>
/// A grid that can be solved by hand, over two half-hours. At first the hill's unit supplies the port and charges its battery,
/// at a price of 20. Then the line is full, the battery gives 16 and the port's unit 84, at a price of 66.8.
/// </summary>
internal static class Harbour
{
    public const string Json = """
        {"kind": "market", "periods": 2, "periodHours": 0.5, "region": "all",
         "zones": [{"id": "hill", "demand": {"curve": "fixed", "quantity": 0}},
                   {"id": "port", "demand": {"curve": "fixed", "quantity": [50, 200]}}],
         "firms": [{"id": "Upper", "conduct": 0}, {"id": "Lower", "conduct": 0}],
         "units": [{"id": "dam", "zone": "hill", "firm": "Upper", "max": 300,
                    "offers": [{"upTo": 60, "price": 10}, {"upTo": 90, "price": 20}]},
                   {"id": "gas", "zone": "port", "firm": "Lower", "cost": 50, "costSlope": 0.2, "max": 200}],
         "stores": [{"id": "battery", "zone": "port", "firm": "Lower", "power": 20, "energy": 100, "efficiency": 0.8}],
         "lines": [{"id": "tie", "from": "hill", "to": "port", "min": -100, "max": 100, "reactance": 0.01}]}
        """;

    /// <summary>Writes the model, with further fields of the whole market, each followed by a comma.</summary>
    public static string Write(Scratch scratch, string settings = "") => scratch.Write("harbour.json", Json.Insert(1, settings));
}
