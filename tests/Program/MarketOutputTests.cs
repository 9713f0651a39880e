using System.Text.Json.Nodes;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Models;
using ViRealtime.Adapters.Models.Markets;
using ViRealtime.Markets;

namespace ViRealtime.Tests.Program;

public sealed class MarketOutputTests : IDisposable
{
    private const double Tolerance = 1e-6;
    private const string HighLoad = """{"set":[{"zone":"port","quantity":[50,400]}]}""";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("zones", "period", new double[] { 0, 0, 1, 1 })]
    [InlineData("zones", "price", new double[] { 20, 20, 20, 66.8 })]
    [InlineData("zones", "angle", new double[] { 0, -0.7, 0, -1 })]
    [InlineData("zones", "hhi", new double[] { 10_000, 10_000, 5_000, 5_000 })]
    [InlineData("zones", "markup", new double[] { 0, 0, 0, 0 })]
    [InlineData("lines", "shadowPrice", new double[] { 0, 46.8 })]
    [InlineData("lines", "congestionRent", new double[] { 0, 2_340 })]
    [InlineData("stores", "charge", new double[] { 20, 0 })]
    [InlineData("stores", "discharge", new double[] { 0, 16 })]
    [InlineData("stores", "level", new double[] { 8, 0 })]
    [InlineData("stores", "profit", new double[] { -200, 534.4 })]
    [InlineData("firms", "output", new double[] { 70, -20, 100, 100 })]
    [InlineData("firms", "profit", new double[] { 300, -200, 300, 887.2 })]
    [InlineData("market", "price", new double[] { 20, 66.8 })]
    public void A_column_has_the_values_worked_out_by_hand(string table, string column, double[] expected) =>
        Near.Equal(expected, Solve(Harbour.Write(_scratch)).GetColumn(table, column), Tolerance);

    [Fact]
    public void The_summary_adds_up_the_periods_and_names_the_line_that_binds()
    {
        string model = Harbour.Write(_scratch);
        JsonNode summary = JsonNode.Parse(Solve(model).SummaryJson);
        string[] fields = ["cost", "lowestPrice", "averagePrice", "highestPrice", "congestionRent", "bindingLines", "shed"];
        Near.Equal([3_552.8, 20, 57.44, 66.8, 2_340, 1, 0], [.. fields.Select(field => (double)summary[field])], Tolerance);
        Assert.Null(summary["warning"]);

        string text = Virealtime.Run("solve", model, "--out", _scratch["out.csv"]).Succeeds().Output;
        Assert.Matches("line tie +shadow price 46.8 in period 1, flow 100 from 'hill' to 'port'", text);
        Assert.Matches("mean price port +43.4", text);
        Assert.StartsWith(
            "table,id,price,consumption,hhi,competitive_price,markup,output,flow,min,max,shadow_price,profit,period,",
            File.ReadAllText(_scratch["out.csv"]));
    }

    [Fact]
    public void A_zonal_market_keeps_its_columns_in_place_and_has_no_period()
    {
        string[] outputs = ["--out", _scratch["out.csv"], "--history", _scratch["history.csv"]];
        string updates = Folders.Sample("market/evening.jsonl");
        Virealtime.Run(["replay", Folders.Sample("market/isles"), "--updates", updates, .. outputs]).Succeeds();
        string[] rows = File.ReadAllLines(_scratch["out.csv"]);
        Assert.Equal(
            "table,id,price,consumption,hhi,competitive_price,markup,output,flow,min,max,shadow_price,profit,"
                + "congestion_rent,binding,outage",
            rows[0]);
        Assert.Equal(["table", "zones", "units", "lines", "limits", "firms"], rows.Select(row => row.Split(',')[0]).Distinct());
        Assert.Equal(
            "sequence,id,status,residual,solveMilliseconds,price_North,price_Capital,price_South,price_Isle,cost",
            File.ReadLines(_scratch["history.csv"]).First());
    }

    [Fact]
    public void Markups_and_concentration_are_those_of_a_duopoly_over_its_region()
    {
        // Together the zones have p = 100 − D, so the firms sell 35 and 20 at 45. Competition would bring the price to 10.
        using var solver = new MarketSolver(new Market
        {
            Zones = [Demand.Linear(100, 2), Demand.Linear(100, 2)],
            Regions = [[0, 1]],
            Firms = [new Firm(), new Firm()],
            Units = [new Unit(0, 10) { Firm = 0, Max = 500 }, new Unit(1, 25) { Firm = 1, Max = 500 }],
            Lines = [new Line(0, 1, -500, 500) { Reactance = 0.1 }],
        });
        Assert.True(solver.Solve().Converged);
        MarketReport report = solver.Report();
        double concentration = 10_000 * ((35.0 * 35) + (20 * 20)) / (55 * 55);
        double[] found = [report.Markup(1), report.Concentration(0), report.Concentration(1), report.Profit(0)];
        Near.Equal([3.5, concentration, concentration, 35 * 35, 850], [.. found, report.TotalCost()], Tolerance);
        Assert.Throws<ArgumentOutOfRangeException>(() => report.Measure(MarketMeasure.Markup, 0, period: 1));
    }

    [Fact]
    public void An_answer_that_is_no_equilibrium_is_not_taken_for_the_competitive_case()
    {
        using LiveModel live = Model.Load(Harbour.Write(_scratch)).Start();
        SolveResult result = live.Solver.Solve(new SolveOptions { MaxIterations = 0 });
        Assert.False(result.Converged);
        Solution unfinished = live.Capture(new Summary(0, result, default, 0));
        Near.Equal([20, 20, 20, 66.8], unfinished.GetColumn("zones", "competitivePrice"), Tolerance);
    }

    [Theory]
    [InlineData(-30, (-10 * 8) + (-20 * 5))]
    [InlineData(-4, -4 * 8)]
    [InlineData(25, (10 * 8) + (15 * 12))]
    public void Offers_are_costed_from_no_output_in_either_direction(double output, double cost)
    {
        Offer[] offers = [new(-10, 5), new(10, 8), new(20, 12)];
        using var solver = new MarketSolver(new Market
        {
            Zones = [Demand.Fixed(output)],
            Units = [new Unit(0, 0) { Min = -50, Max = 50, Offers = offers }],
        });
        Assert.True(solver.Solve().Converged);
        Assert.Equal(cost, solver.Report().TotalCost(), Tolerance);
    }

    [Fact]
    public void A_shortfall_names_its_period_and_its_remedy_and_a_cap_turns_it_into_shed_load()
    {
        Solution refused = Solve(Harbour.Write(_scratch), HighLoad);
        Assert.Matches("^there is no equilibrium in period 1: .*a priceCap", refused.Warning);
        Assert.Null(JsonNode.Parse(refused.ToJson())["cost"]);
        Assert.All(refused.Headlines, headline => Assert.Null(headline.Value.Number));

        Solution capped = Solve(Harbour.Write(_scratch, "\"priceCap\": 1000,"), HighLoad);
        Assert.Equal("load is shed at the price cap: an energy of 42, all in zone 'port' in period 1", capped.Warning);
        Near.Equal([0, 0, 0, 84], capped.GetColumn("zones", "shed"), Tolerance);
    }

    [Theory]
    [InlineData(0, "an energy of 80, all in zone 'a'; zone 'a' sheds more than its own load")]
    [InlineData(200, "power is spilled at the price floor: an energy of 80, all in zone 'a'")]
    public void Power_that_nobody_makes_or_takes_is_warned_of(int mustRun, string warning) => Assert.Contains(
        warning,
        Solve(_scratch.Write("m.json", $$$"""
            {"kind": "market", "priceCap": 30, "priceFloor": -10,
             "zones": [{"id": "a", "demand": {"curve": "fixed", "quantity": 10}},
                       {"id": "b", "demand": {"curve": "linear", "intercept": 100, "slope": 1}}],
             "units": [{"id": "u", "zone": "a", "cost": 90, "min": {{{mustRun}}}, "max": 200}],
             "lines": [{"id": "l", "from": "a", "to": "b", "min": -500, "max": 500}]}
            """)).Warning);

    [Theory]
    [InlineData("pglib_opf_case5_pjm.m", 17_479.8969)]
    [InlineData("pglib_opf_case300_ieee.m", 517_585.5349)]
    [InlineData("pglib_opf_case2000_goc.m", 943_643.9700)]
    [InlineData("RTS_GMLC.m", 225_806.0714)]
    public void A_published_case_has_its_known_cost(string file, double cost) =>
        Assert.Equal(cost, (double)JsonNode.Parse(Solve(Folders.Data($"grid/{file}")).SummaryJson)["cost"], 1e-3);

    [Fact]
    public void The_sample_day_is_the_same_in_JSON_and_CSV_and_its_battery_earns()
    {
        var json = (MarketModel)Model.Load(Folders.Sample("market/isles-day.json"));
        var folder = (MarketModel)Model.Load(Folders.Sample("market/isles-day"));
        Assert.Equal(MarketFields.Of(json.Market), MarketFields.Of(folder.Market));
        Assert.Equal(json.Market.Units, folder.Market.Units);
        Assert.Equal(json.Market.Stores, folder.Market.Stores);
        Assert.Equal(json.Market.Lines, folder.Market.Lines);
        Assert.True(Solve(Folders.Sample("market/isles-day.json")).GetColumn("stores", "profit").Sum() > 0);
    }

    [Fact]
    public void The_sample_study_finds_market_power_where_its_case_has_none()
    {
        Assert.Equal([0], Solve(Folders.Sample("market/valley.m")).GetColumn("market", "markup"));
        Assert.InRange(Solve(Folders.Sample("market/valley-study.json")).GetColumn("market", "markup").Single(), 0.1, 1);
    }

    private static Solution Solve(string path, params string[] updates)
    {
        using LiveModel live = Model.Load(path).Start();
        Layers inForce = live.Recover([]);
        foreach (string update in updates)
            live.Apply(inForce.Apply(live.Read(update)));
        return live.Capture(new Summary(0, live.Solver.Solve(), default, 0));
    }
}
