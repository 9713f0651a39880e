using ViRealtime.Adapters;
using ViRealtime.Adapters.Models.Markets;
using ViRealtime.Markets;

namespace ViRealtime.Tests.Markets.Files;

/// <summary>Two markets of three buses: one in JSON with every field of a grid, and one as a MATPOWER case.</summary>
internal static class Triangle
{
    public const string Json = """
        {"kind": "market", "periods": 3, "periodHours": 0.5, "priceCap": 900, "priceFloor": -50, "fixedCost": 12,
         "zones": [
          {"id": "Hill", "region": "land", "demand": {"curve": "fixed", "quantity": [-5, 0, 10]}},
          {"id": "Port", "region": "land", "demand": {"intercept": [90, 120, 100], "slope": 0.5}},
          {"id": "Source", "demand": {"quantity": [30, 40, 35], "price": 50, "elasticity": 0.25}}],
         "firms": [{"id": "Ash", "conduct": 0.5, "contracts": {"Port": [0, 20, 10]}}],
         "units": [
          {"id": "coal", "zone": "Hill", "firm": "Ash", "max": 80, "rampUp": 30, "rampDown": 25, "initialOutput": 40,
           "offers": [{"upTo": 50, "price": 20}, {"upTo": 80, "price": 28.5}]},
          {"id": "wind", "zone": "Source", "cost": 0, "max": [60, 10, 25]},
          {"id": "gas", "zone": "Port", "cost": [40, 45, 40], "costSlope": 0.1, "min": 5}],
         "stores": [{"id": "pond", "zone": "Port", "firm": "Ash", "power": 10, "energy": 20, "efficiency": 0.8, "initial": 5,
                     "final": 8}],
         "lines": [
          {"id": "a", "from": "Hill", "to": "Port", "reactance": 0.1, "shift": 0.02, "min": -60, "max": [60, 50, 60]},
          {"id": "b", "from": "Port", "to": "Source", "reactance": 0.2},
          {"id": "c", "from": "Source", "to": "Hill", "reactance": -0.05, "outage": true},
          {"id": "cable", "from": "Hill", "to": "Source", "min": -15, "max": 15}],
         "limits": [{"id": "export", "max": [70, 70, 65], "flows": {"a": 1, "cable": 0.5}},
                    {"id": "smoke", "max": 100, "weights": {"coal": 1.1}}]}
        """;

    public const string Case = """
        function mpc = triangle
        mpc.version = '2';
        mpc.baseMVA = 50;
        mpc.bus = [
          10 3 0 0 0 0 1 1 0 230 1 1.1 0.9;
          20 1 90 30 2 0 1 1 0 230 1 1.1 0.9;
          30 2 -8 0 0 0 2 1 0 230 1 1.1 0.9;
          40 4 500 0 0 0 2 1 0 230 1 1.1 0.9;
        ];
        mpc.gen = [
          10 0 0 9 -9 1 100 1 Inf 10;
          20 0 0 9 -9 1 100 0 70 0;
          30 0 0 9 -9 1 100 1 60 0;
          40 0 0 9 -9 1 100 1 60 0;
          20 0 0 0 0 1 100 1 0 -20;
        ];
        mpc.branch = [
          10 20 0 0.1 0 40 0 0 0 0 1;
          20 30 0 0.2 0 0 0 0 1.5 -90 1;
          30 10 0 0.4 0 25 0 0 0 0 0;
          30 40 0 0.1 0 0 0 0 0 0 1;
          20 20 0 0.1 0 0 0 0 0 0 1;
        ];
        mpc.gencost = [
          2 0 0 3 0.25 14 100 0 0 0;
          2 0 0 2 1 1000 0 0 0 0;
          1 0 0 3 10 250 30 650 60 1550;
          2 0 0 2 1 1000 0 0 0 0;
          1 0 0 3 -20 -1100 -10 -700 0 0;
        ];
        mpc.dcline = [10 30 1 0 0 0 0 1 1 -5 15 0 0 0 0 0 0];

        """;

    public static MarketModel Load(Scratch scratch, string name, string text) =>
        (MarketModel)Model.Load(scratch.Write(name, text));

    /// <summary>A text with one passage replaced, which must be there.</summary>
    public static string Edit(this string text, string passage, string replacement)
    {
        Assert.Contains(passage, text);
        return text.Replace(passage, replacement);
    }

    /// <summary>One number in each period.</summary>
    public static double[] Series(this MarketData data, MarketField field, int row, int column = 0) =>
    [
        .. Enumerable.Range(0, data.Layout.Periods)
            .Select(period => data.ValueOf(new MarketChange(field, row, 0, column) { Period = period })),
    ];
}
