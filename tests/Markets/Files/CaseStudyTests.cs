using System.Text.Json;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Models.Markets;
using ViRealtime.Markets;

namespace ViRealtime.Tests.Markets.Files;

/// <summary>JSON models that name a MATPOWER case.</summary>
public sealed class CaseStudyTests : IDisposable
{
    private const string Elastic = """ "demand": {"price": 30, "elasticity": 0.3}, """;

    private readonly Scratch _scratch = new();

    public CaseStudyTests() => _scratch.Write("cases/triangle.m", Triangle.Case);

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void A_study_follows_its_case_and_is_the_case_itself_but_for_its_region()
    {
        string Alone() => Model.Load(_scratch["cases/triangle.m"]).Fingerprint;
        string first = Load(""" "region": "each" """).Fingerprint;
        Assert.Equal(Alone(), first);
        _scratch.Write("cases/triangle.m", Triangle.Case.Edit("20 1 90", "20 1 95"));
        Assert.NotEqual(first, Load(""" "region": "each" """).Fingerprint);
        Assert.Equal([[0, 1, 2]], Load(""" "periods": 1 """).Market.Regions);
        Assert.Equal([[0], [1, 2]], Load(""" "region": "area", "zones": [{"id": 20, "region": 2}] """).Market.Regions);
    }

    // The third generator is at its 60, so the first meets the rest, 84 + 20 − 60, at 14 + 0.5 · 44. Without the DC line it can
    // send only 40, and the dispatchable load sets the price beyond. With 10 less load, it sends 34.
    [Fact]
    public async Task A_served_study_keeps_its_changes_over_a_restart_and_follows_its_case_on_a_reload()
    {
        Load(""" "periods": 1 """);
        Task<Service> StartAsync() => Service.StartAsync(_scratch["study.json"], "--state", _scratch["state"]);
        using (Service first = await StartAsync())
        {
            Near.Equal([36, 36, 36], [.. await first.ColumnAsync<double>("study", "zones", "price")], 1e-7);
            await first.UpdateAsync("study", """{"set":[{"line":"dc1","outage":true}]}""");
        }

        using Service service = await StartAsync();
        Near.Equal([34, 40, 40], [.. await service.ColumnAsync<double>("study", "zones", "price")], 1e-7);
        _scratch.Write("cases/triangle.m", Triangle.Case.Edit("20 1 90", "20 1 80"));
        await service.PostAsync("v1/reload", "");
        Near.Equal([31, 31, 31], [.. await service.ColumnAsync<double>("study", "zones", "price")], 1e-7);
        Assert.Equal("dc1", (string)(await service.GetAsync("v1/models/study/changes"))["set"][0]["line"]);
    }

    [Fact]
    public void Demand_goes_through_each_positive_load_in_each_period()
    {
        Market market = Load("""
            "periods": 2, "demand": {"factor": [1, 0.5], "price": [30, 20], "elasticity": 0.3},
            "zones": [{"id": 10, "demand": {"curve": "fixed", "quantity": 7}}]
            """).Market;
        var data = new MarketData(market);
        Assert.Equal([Demand.Fixed(7), Demand.LinearThrough(92, 30, 0.3), Demand.Fixed(-8)], market.Zones);
        Assert.Equal([7, 7, 92, 46, -8, -4], Enumerable.Range(0, 3).SelectMany(zone => data.Series(MarketField.Quantity, zone)));
        Assert.Equal([30, 20], data.Series(MarketField.Price, 1));
    }

    // The units are generator 1 at bus 10 in area 1, generator 3 at bus 30 in area 2, and a dispatchable load at bus 20.
    [Theory]
    [InlineData(""" "firms": [{"id": "A", "units": ["3", 2, 5.0]}] """, "-00")]
    [InlineData(""" "firms": [{"id": "A", "areas": [1, 2]}] """, "00-")]
    [InlineData(""" "firms": [{"id": "A", "buses": [30]}, {"id": "B", "areas": [1, 2]}] """, "10-")]
    [InlineData(""" "firms": [{"id": "A", "units": [1]}, {"id": "B", "buses": [10, 30]}] """, "01-")]
    [InlineData(""" "firms": [{"id": "A", "areas": [1, 2]}], "units": [{"id": 3, "firm": null}] """, "0--")]
    [InlineData(""" "firms": [{"id": "A", "units": ["new"]}], "units": [{"id": "new", "zone": 10, "cost": 1}] """, "---0")]
    public void The_narrowest_claim_to_a_unit_wins(string fields, string owners)
    {
        MarketModel model = Load(Elastic + fields);
        Assert.Equal(owners, string.Concat(model.Market.Units.Select(unit => $"{unit.Firm}".PadLeft(1, '-'))));
        Assert.Single(model.Warnings);
    }

    [Fact]
    public void A_row_amends_only_the_fields_that_it_gives_or_is_added()
    {
        Market market = Load("""
            "zones": [{"id": "isle", "demand": {"curve": "fixed", "quantity": 3}}],
            "units": [{"id": 3, "max": 45, "rampUp": 5}, {"id": 1, "max": 99, "offers": [{"upTo": 99, "price": 8}]}],
            "lines": [{"id": 3, "outage": false}, {"id": "tie", "from": 10, "to": "isle", "reactance": 0.01}],
            "stores": [{"id": "s", "zone": 20, "power": 1, "energy": 2}],
            "limits": [{"id": "cut", "max": 30, "flows": {"1": 1, "tie": -1}}]
            """).Market;
        Assert.Equal(new Unit(0, 0) { Min = 10, Max = 99 }, market.Units[0] with { Offers = null });
        Assert.Equal(new Unit(2, 0) { Max = 45, RampUp = 5 }, market.Units[1] with { Offers = null });
        Assert.Equal([1, 2], market.Units.Take(2).Select(unit => unit.Offers.Count));
        Assert.Equal(new Line(2, 0, -25, 25) { Reactance = 0.4 / 50 }, market.Lines[2]);
        Assert.Equal([0, 3, 1], [market.Lines[4].From, market.Lines[4].To, market.Stores[0].Zone]);
        Assert.Equal([0, 4], market.Limits[0].Flows.Keys);
    }

    [Theory]
    [InlineData(""" "firms": [{"id": "A", "units": [1]}] """, "firm 'A': its conduct is above 0, and it sells in region 'all'")]
    [InlineData(""" "firms": [{"id": "A", "units": [9]}] """, "firm 'A' lists unit '9', and there is no such unit")]
    [InlineData(""" "firms": [{"id": "A", "areas": [3]}] """, "firms[0].areas: there is no area '3'")]
    [InlineData(""" "firms": [{"id": "A", "buses": [10]}, {"id": "B", "buses": [10]}] """, "firm 'A' also lists '10'")]
    [InlineData(""" "firms": [{"id": "A", "units": [1]}], "units": [{"id": 1, "firm": "B"}] """, "gives it another firm")]
    [InlineData(""" "units": [{"id": 2, "max": 5}] """, "generator 2 is out of service in the case")]
    [InlineData(""" "units": [{"id": 9, "max": 5}] """, "units[0]: the case has no unit '9', and a new one needs 'zone'")]
    [InlineData(""" "units": [{"id": 3, "cost": 5}] """, "unit '3' has offers")]
    [InlineData(""" "units": [{"id": 1}, {"id": 1}] """, "units[1].id: there is already a unit '1'")]
    [InlineData(""" "demand": {"price": 30} """, "demand: the field 'elasticity' is missing")]
    [InlineData(""" "demand": {"factor": [1, 2]} """, "demand.factor: the list of the case's demand has a length of 2")]
    [InlineData(""" "demand": {"curve": "isoelastic"} """, "only linear")]
    [InlineData(""" "demnad": {}, "firms": [{"id": "A", "units": [1]}] """, "the field 'demnad' is unknown")]
    public void A_bad_study_is_refused_by_name(string fields, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Load(fields, checksSchema: false)).Message);

    [Fact]
    public void A_study_with_too_many_periods_is_refused_before_its_series_are_made()
    {
        string buses = string.Concat(Enumerable.Range(100, 1000).Select(bus => $"{bus} 1 9 0 0 0 1 1 0 230 1 1.1 0.9;"));
        _scratch.Write("cases/triangle.m", Triangle.Case.Edit("mpc.bus = [", $"mpc.bus = [{buses}"));
        InputException refusal = Assert.Throws<InputException>(() => Load(Elastic + """ "periods": 8000 """));
        Assert.Contains("(zones + units + lines + limits) × periods", refusal.Message);
    }

    private MarketModel Load(string fields, bool checksSchema = true)
    {
        string json = $$"""{"kind": "market", "case": "cases\\triangle.m", {{fields}} }""";
        if (checksSchema)
            Assert.True(MarketFileTests.Schema.Evaluate(JsonElement.Parse(json)).IsValid);
        return Triangle.Load(_scratch, "study.json", json);
    }
}
