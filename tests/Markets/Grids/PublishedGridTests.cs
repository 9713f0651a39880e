using ViRealtime.Adapters;
using ViRealtime.Adapters.Models;
using ViRealtime.Adapters.Models.Markets;
using ViRealtime.Markets;
using ViRealtime.Perf.Markets;

namespace ViRealtime.Tests.Markets.Grids;

/// <summary>
/// PGLib's cases and RTS-GMLC. The costs and objectives are those that PIQP finds for each as a quadratic program.
/// </summary>
public class PublishedGridTests
{
    [Theory]
    [InlineData("pglib_opf_case5_pjm", 17479.8969)]
    [InlineData("pglib_opf_case30_ieee", 7504.4405)]
    [InlineData("pglib_opf_case118_ieee", 93132.6793)]
    [InlineData("pglib_opf_case118_ieee__api", 234168.6344)]
    [InlineData("pglib_opf_case300_ieee", 517585.5349)]
    [InlineData("pglib_opf_case1354_pegase", 1218096.8558)]
    [InlineData("pglib_opf_case1803_snem", 88005.2945)]
    [InlineData("pglib_opf_case2000_goc", 943643.9700)]
    [InlineData("pglib_opf_case10000_goc", 1347123.0505)]
    [InlineData("RTS_GMLC", 225806.0714)]
    public void A_case_has_its_least_cost_and_follows_its_loads(string name, double cost)
    {
        MarketModel model = Load($"{name}.m");
        using var solver = new MarketSolver(model.Market);
        Assert.Equal(cost, solver.Clears(model.Market).Cost + model.FixedCost, 1e-3);
        solver.ClearsAfter(model.Market, SyntheticGrids.MoveLoads(model.Market, new Random(1)));
    }

    // With linear costs, many of these ramps bind, and they do so together with the lines.
    [Theory]
    [InlineData("pglib_opf_case118_ieee__api")]
    [InlineData("pglib_opf_case300_ieee")]
    public void A_case_with_slow_units_follows_a_cycle_of_loads(string name)
    {
        const int Periods = 8;
        Market market = Load($"{name}.m").Market;
        IEnumerable<MarketChange> loads =
            from period in Enumerable.Range(0, Periods)
            let cycle = 0.85 - (0.15 * Math.Cos(Math.Tau * period / Periods))
            from zone in market.Zones.Index()
            select new MarketChange(MarketField.Quantity, zone.Index, cycle * zone.Item.First) { Period = period };
        Unit[] slow = [.. market.Units.Select(unit => unit with { RampUp = unit.Max / 10, RampDown = unit.Max / 10 })];
        (market with { Periods = Periods, Series = [.. loads], Units = slow, PriceCap = 3000 }).Solved().Dispose();
    }

    [Fact]
    public void Every_five_minutes_of_the_rts_stream_are_an_equilibrium()
    {
        MarketModel model = Load("rts.json");
        Market market = model.Market;
        using LiveModel live = model.Start();
        var solver = (MarketSolver)live.Solver;
        Assert.Equal(-250497.598, solver.Clears(market).Objective, 1e-2);
        double[] prices = [.. market.Zones.Select((_, zone) => solver.Price(zone))];
        Near.Equal([25.7697, 28.9005], [prices.Min(), prices.Max()], 1e-4);

        string[] stream = File.ReadAllLines(Folders.Data("grid/rts-5min.jsonl"));
        Assert.Equal(24 * 12, stream.Length);
        foreach (string line in stream)
            market = solver.ClearsAfter(market, ((Update<MarketChange>)live.Read(line)).Changes);
    }

    [Fact]
    public void The_rts_day_is_an_equilibrium_and_follows_its_forecasts()
    {
        Market market = Load("rts-day.json").Market;
        using var solver = new MarketSolver(market);
        Assert.Equal(-9451987.372, solver.Clears(market).Objective, 1e-2);
        var random = new Random(1);
        for (int step = 0; step < 5; step++)
            market = solver.ClearsAfter(market, SyntheticGrids.ChangeForecast(market, random));
    }

    private static MarketModel Load(string name) => (MarketModel)Model.Load(Folders.Data($"grid/{name}"));
}
