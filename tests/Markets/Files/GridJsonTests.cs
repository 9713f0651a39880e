using System.Text.Json;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Models.Markets;
using ViRealtime.Markets;

namespace ViRealtime.Tests.Markets.Files;

public sealed class GridJsonTests : IDisposable
{
    private const double Infinity = double.PositiveInfinity;

    private const string Split = """
        {"kind": "market",
         "zones": [{"id": 1, "demand": {"intercept": 100, "slope": 2}}, {"id": 2, "demand": {"intercept": 100, "slope": 4}}],
         "units": [{"id": "u", "zone": 1, "cost": 20, "firm": "A"}],
         "lines": [{"id": "l", "from": 1, "to": 2, "min": -20, "max": 20}]}
        """;

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Every_field_of_a_grid_is_read_and_fits_the_schema()
    {
        MarketModel model = Load(Triangle.Json);
        Market market = model.Market;
        var data = new MarketData(market);
        Assert.Empty(model.Warnings);
        Assert.True(MarketFileTests.Schema.Evaluate(JsonElement.Parse(Triangle.Json)).IsValid);
        Assert.Equal([3, 0.5, 900, -50], [market.Periods, market.PeriodHours, market.PriceCap, market.PriceFloor]);
        Assert.Equal(12, model.FixedCost);
        Assert.Equal([0, 1], Assert.Single(market.Regions));
        Assert.Equal([-5, 0, 10], data.Series(MarketField.Quantity, 0));
        Assert.Equal([0.5, 0.5, 0.5], data.Series(MarketField.Slope, 1));
        Assert.Equal([0, 20, 10], data.Series(MarketField.Contract, 0, column: 1));
        Assert.Equal([60, 10, 25], data.Series(MarketField.UnitMax, 1));
        Assert.Equal([70, 70, 65], data.Series(MarketField.LimitMax, 0));
        Assert.Equal([new Offer(50, 20), new Offer(80, 28.5)], market.Units[0].Offers);
        Assert.Equal([30, 25, 40], [market.Units[0].RampUp, market.Units[0].RampDown, market.Units[0].InitialOutput.Value]);
        Assert.Equal(new Store(1, 10, 20) { Firm = 0, Efficiency = 0.8, Initial = 5, Final = 8 }, market.Stores[0]);
        Assert.Equal(new Line(0, 1, -60, 60) { Reactance = 0.1, Shift = 0.02 }, market.Lines[0]);
        Assert.Equal(new Line(2, 0, -Infinity, Infinity) { Reactance = -0.05, Outage = true }, market.Lines[2]);
        Assert.Equal(new Dictionary<int, double> { [0] = 1, [3] = 0.5 }, market.Limits[0].Flows);
    }

    [Theory]
    [InlineData("[60, 10, 25]", "[60, 10]", "max: the list of unit 'wind' has a length of 2, and periods is 3")]
    [InlineData("[0, 20, 10]", "[0]", "contracts.Port: the list of firm 'Ash' has a length of 1")]
    [InlineData("\"rampUp\": 30", "\"rampUp\": [1, 2, 3]", "unit 'coal' has one rampUp for all periods")]
    [InlineData("\"slope\": 0.5", "\"slope\": [1, -1, 1]", "for zone 'Port' in period 1, the value must not be negative")]
    [InlineData("[30, 40, 35]", "[30, 40, 0]", "zone 'Source': quantity must be positive in period 2")]
    [InlineData("[60, 10, 25]", "[60, -1, 25]", "unit 'wind': min is above max in period 1")]
    [InlineData("[60, 50, 60]", "[60, 50, -61]", "line 'a': min is above max in period 2")]
    [InlineData("28.5", "19", "offers[1].price: the offers of unit 'coal' fall from 20 to 19")]
    [InlineData("\"upTo\": 80", "\"upTo\": 30", "offers[1].upTo: the offers of unit 'coal' fall from 50 to 30")]
    [InlineData("\"Hill\", \"region\": \"land\"", "\"Hill\"", "firm 'Ash': its conduct is above 0, and it sells in zone 'Hill'")]
    [InlineData("{\"quantity\": [30", "{\"curve\": \"isoelastic\", \"quantity\": [30", "zone 'Source': isoelastic demand cannot")]
    [InlineData("\"costSlope\"", "\"costPower\"", "unit 'gas': a costPower other than 1 cannot be combined with regions")]
    [InlineData("\"max\": 15", "\"max\": 15, \"shift\": 1", "line 'cable' has no reactance")]
    [InlineData(", \"max\": 15", "", "lines[3]: the field 'max' is missing")]
    [InlineData("\"final\": 8", "\"final\": 21", "final: this level is above the energy of store 'pond'")]
    [InlineData("\"fixed\",", "\"fixed\", \"price\": 3,", "demand.price: a fixed demand has a quantity, and no other field")]
    [InlineData("-50", "901", "priceFloor is above priceCap")]
    [InlineData("\"periods\": 3", "\"periods\": 1e9", "periods: a whole number from 1 to 8784")]
    [InlineData("\"fixedCost\": 12", "\"region\": \"area\"", "region: 'area' is not all, each or, with a MATPOWER case, area")]
    public void A_refusal_names_the_row_and_the_field(string good, string bad, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Load(Triangle.Json.Edit(good, bad))).Message);

    [Theory]
    [InlineData("\"max\": 80, ", "", "unit 'coal' has no max, so its last offer does not end at 80")]
    [InlineData("\"curve\": \"fixed\", \"quantity\": [-5, 0, 10]", "\"intercept\": 1, \"slope\": 1", "priceCap and priceFloor")]
    [InlineData("{\"Port\": [", "{\"Source\": [", "firm 'Ash' has no unit in zone 'Source', so its contract there has no effect")]
    [InlineData("\"Source\", \"demand", "\"Source\", \"region\": \"Land\", \"demand", "the regions 'land', 'Land' are taken")]
    public void What_has_no_effect_or_a_surprising_one_is_warned_of(string good, string odd, string warning) =>
        Assert.Contains(warning, Assert.Single(Load(Triangle.Json.Edit(good, odd)).Warnings));

    [Theory]
    [InlineData("\"min\": -20, \"max\": 20", "", false)]
    [InlineData("\"min\": null, \"max\": null", "", true)]
    [InlineData("\"min\": -75, \"max\": 75", "", true)]
    [InlineData("\"min\": null, \"max\": null, \"outage\": true", "", false)]
    [InlineData("\"min\": null, \"max\": null", "\"region\": \"all\",", false)]
    [InlineData("\"min\": null, \"max\": null", "\"region\": \"each\",", false)]
    [InlineData("\"min\": null, \"max\": null", "\"firms\": [{\"id\": \"A\", \"conduct\": 0}],", false)]
    [InlineData("\"max\": 9, \"reactance\": 1", "", false)]
    [InlineData("\"max\": 9, \"reactance\": 1}, {\"id\": \"m\", \"from\": 1, \"to\": 2, \"max\": 9, \"reactance\": 2", "", true)]
    public void Cournot_zones_that_act_as_one_are_said_to_need_a_region(string line, string setting, bool warns)
    {
        string json = Split.Edit("\"min\": -20, \"max\": 20", line).Edit("\"market\",", $"\"market\",{setting}");
        Assert.Equal(warns, Load(json).Warnings.Any(warning => warning.Contains("prices may be far too high")));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Falling_offers_become_the_highest_of_their_lines(int seed)
    {
        var random = new Random(seed);
        for (int trial = 0; trial < 100; trial++)
        {
            double least = -10 * random.Next(3);
            Offer[] given = [.. Enumerable.Range(1, 6).Select(step => new Offer(least + (7 * step), random.Next(1, 9)))];
            var stack = new OfferStack();
            Array.ForEach(given, stack.Add);
            Offer[] envelope = stack.Envelope(least, out double lift);
            Assert.Equal(envelope.OrderBy(offer => offer.Price).ThenBy(offer => offer.UpTo), envelope);
            for (double output = least; output <= given[^1].UpTo; output += 0.5)
            {
                double highest = given.Max(offer => CostOf(given, offer.UpTo) + (offer.Price * (output - offer.UpTo)));
                Assert.Equal(highest, lift + CostOf(envelope, output), 1e-9);
            }
        }
    }

    [Fact]
    public void Each_new_number_changes_the_fingerprint_and_its_form_does_not()
    {
        (string Old, string New)[] edits =
        [
            ("0.5, \"priceCap", "1, \"priceCap"), ("900", "901"), ("\"fixedCost\": 12", "\"fixedCost\": 13"),
            ("[-5, 0, 10]", "[-5, 10, 0]"), ("[0, 20, 10]", "[0, 10, 20]"), ("\"Source\", \"demand\"", "\"Source\", "
                + "\"region\": \"land\", \"demand\""),
            ("28.5", "29"), ("\"rampUp\": 30, ", ""), ("\"pond\"", "\"lake\""), ("\"Port\", \"firm\": \"Ash\"", "\"Port\""),
            ("\"final\": 8", "\"final\": 7"), ("true", "false"), ("0.02", "0"), ("\"cable\": 0.5", "\"b\": 0.5"),
        ];
        string original = Load(Triangle.Json).Fingerprint;
        Assert.Distinct([original, .. edits.Select(edit => Load(Triangle.Json.Edit(edit.Old, edit.New)).Fingerprint)]);
        string reworded = Triangle.Json.Edit("\"slope\": 0.5", "\"slope\": [0.5, 0.5, 0.5]").Edit("land", "main")
            .Edit("\"a\": 1, \"cable\": 0.5", "\"cable\": 0.5, \"a\": 1");
        Assert.Equal(original, Load(reworded).Fingerprint);
    }

    [Fact]
    public void A_model_in_memory_keeps_a_copy_of_every_new_field()
    {
        Market loaded = Load(Triangle.Json).Market;
        Offer[] offers = [.. loaded.Units[0].Offers];
        List<MarketChange> series = [.. loaded.Series];
        Market own = loaded with { Units = [loaded.Units[0] with { Offers = offers }, .. loaded.Units.Skip(1)], Series = series };
        var model = (MarketModel)own.ToModel("triangle");
        offers[0] = default;
        series.Clear();
        Assert.Equal(MarketFields.Of(loaded), MarketFields.Of(model.Market));
        Assert.Equal(loaded.Regions, model.Market.Regions);
        Assert.Equal(1, model.Changes.Read("""{"set":[{"store":0,"power":3}]}""").Size);
    }

    [Theory]
    [InlineData("grid/rts.json")]
    [InlineData("grid/rts-day.json")]
    [InlineData("market/nem.json")]
    public void The_published_markets_load_strictly_and_fit_the_schema(string path)
    {
        Assert.Empty(Model.Load(Folders.Data(path), new ModelOptions { Strict = true }).Warnings);
        Assert.True(MarketFileTests.Schema.Evaluate(JsonElement.Parse(File.ReadAllText(Folders.Data(path)))).IsValid);
    }

    /// <summary>The area under the offers from no output, by adding up each step's part of it.</summary>
    private static double CostOf(Offer[] offers, double output) => offers.Index().Sum(step =>
    {
        double start = step.Index == 0 ? -Infinity : offers[step.Index - 1].UpTo;
        double end = step.Index == offers.Length - 1 ? Infinity : step.Item.UpTo;
        return step.Item.Price * (Math.Clamp(output, start, end) - Math.Clamp(0, start, end));
    });

    private MarketModel Load(string json) => Triangle.Load(_scratch, "m.json", json);
}
