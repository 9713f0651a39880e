using System.Text;
using System.Text.Json.Nodes;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Formats.Updates;
using ViRealtime.Adapters.Models;
using ViRealtime.Adapters.Models.Markets;
using ViRealtime.Markets;
using ViRealtime.Tests.Markets.Files;

namespace ViRealtime.Tests.Changes;

/// <summary>Changes to a market with periods and offers, where one change may set many slots.</summary>
public sealed class GridChangeTests : IDisposable
{
    private const double Infinity = double.PositiveInfinity;

    private readonly Scratch _scratch = new();
    private readonly MarketModel _model;
    private readonly MarketData _data;
    private readonly Layers<MarketChange> _layers;
    private readonly Admission<MarketChange> _admission;
    private readonly List<string> _log = [];

    public GridChangeTests()
    {
        _model = Triangle.Load(_scratch, "m.json", Triangle.Json);
        _data = new MarketData(_model.Market);
        _layers = new Layers<MarketChange>(_model.Changes);
        _admission = CreateAdmission(_model);
    }

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("""{"zone":"Hill","quantity":[1,2,-3]}""")]
    [InlineData("""{"zone":"Hill","quantity":7}""")]
    [InlineData("""{"unit":"wind","period":1,"max":null}""")]
    [InlineData("""{"unit":"coal","offers":[{"upTo":9,"price":1},{"upTo":50,"price":20},{"upTo":90,"price":31}]}""")]
    [InlineData("""{"unit":"coal","offers":[{"upTo":50,"price":20}]}""")]
    [InlineData("""{"unit":"coal","rampUp":null,"rampDown":1,"initialOutput":null}""")]
    [InlineData("""{"store":"pond","power":1,"energy":9,"efficiency":1,"initial":0,"final":null}""")]
    [InlineData("""{"line":"c","reactance":0,"shift":0.5,"outage":false}""")]
    [InlineData("""{"limit":"export","someFlows":{"b":2}}""")]
    [InlineData("""{"firm":"Ash","contracts":{"Hill":[1,2,3]}}""")]
    [InlineData("""{"firm":"Ash","period":2,"contracts":{"Port":4}}""")]
    [InlineData("""{"periodHours":2,"priceCap":null,"priceFloor":0}""")]
    public void A_change_is_listed_as_it_was_given_and_a_reset_undoes_it(string change)
    {
        Post(change);
        Assert.Equal($"[{change}]", Listed());
        string row = change.Contains("priceCap") ? "" : change[1..(change.IndexOf(',') + 1)];
        Post(row is "" ? """{"reset":["periodHours","priceCap","priceFloor"]}""" : $$"""{{{row}}"reset":true}""");
        Assert.Equal("[]", Listed());
        Assert.Equal(Numbers(new MarketData(_model.Market)), Numbers(_data));
    }

    [Fact]
    public void An_overlay_on_one_period_leaves_the_others_to_plain_updates()
    {
        Post("""{"unit":"wind","period":1,"max":0}""", "calm");
        Post("""{"unit":"wind","max":44}""");
        Assert.Equal([44, 0, 44], _data.Series(MarketField.UnitMax, 1));
        Post("""{"unit":"wind","period":2,"reset":["max"]}""");
        Post("", "calm");
        Assert.Equal([44, 44, 25], _data.Series(MarketField.UnitMax, 1));
    }

    [Fact]
    public void Offers_stay_a_stack_when_an_overlay_ends()
    {
        Post("""{"unit":"coal","offers":[{"upTo":10,"price":90}]}""", "bid");
        Post("""{"unit":"coal","offers":[{"upTo":1,"price":1},{"upTo":2,"price":2},{"upTo":3,"price":3}]}""");
        Assert.Equal(1, _data.Offers(0).Count);
        Assert.Contains("with the overlay 'bid'", Refusal("""{"unit":"coal","step":1,"price":2.5}""", "step"));
        Post("", "bid");
        Post("""{"unit":"coal","step":1,"price":2.5}""", "step");
        Assert.Contains("with the overlay 'step'", Refusal("""{"unit":"coal","offers":[{"upTo":1,"price":1}]}"""));
        Assert.Equal([1, 2.5, 3, Infinity], [.. Enumerable.Range(0, 4).Select(step => _data.Offers(0)[step].Price)]);
    }

    [Theory]
    [InlineData("""{"unit":"wind","max":[1,2]}""", "max: the list of unit 'wind' has a length of 2, and periods is 3")]
    [InlineData("""{"unit":"wind","period":3,"max":1}""", "period: a whole number from 0 to 2")]
    [InlineData("""{"unit":"wind","period":0,"max":[1,2,3]}""", "one number is needed")]
    [InlineData("""{"unit":"wind","period":0,"rampUp":1}""", "rampUp: it is the same in all periods")]
    [InlineData("""{"unit":"coal","period":0,"offers":[]}""", "the offers are the same in all periods")]
    [InlineData("""{"unit":"wind","min":11}""", "min would be above max")]
    [InlineData("""{"unit":"wind","offers":[{"upTo":1,"price":1}]}""", "unit 'wind' began with no offers")]
    [InlineData("""{"unit":"coal","offers":[]}""", "needs at least one offer")]
    [InlineData("""{"unit":"coal","offers":[{"upTo":1,"price":2},{"upTo":2,"price":1}]}""", "unit 'coal' fall from 2 to 1")]
    [InlineData("""{"unit":"coal","step":2,"price":99}""", "each offer needs both an upTo and a price")]
    [InlineData("""{"unit":"coal","step":1,"max":70}""", "the step needs an upTo, a price or both")]
    [InlineData("""{"line":"cable","reactance":1}""", "the line began with no reactance")]
    [InlineData("""{"priceCap":-51}""", "priceFloor would be above priceCap")]
    [InlineData("""{"reset":true}""", "the change must name")]
    public void A_bad_change_is_refused(string change, string message) => Assert.Contains(message, Refusal(change));

    [Fact]
    public void A_table_of_updates_sets_one_period_or_one_step()
    {
        var table = new UpdateCsv(_model.Changes, Assert.Fail);
        string[] lines = ["unit;store;line;period;step;max;price;power;outage;price cap", "wind;;;1;;12,5;;;;",
            "coal;;;;1;;30;;;", ";pond;;;;;;4;;", ";;a;;;;;;TRUE;", ";;c;;;;;;0;", ";;;;;;;;;500"];
        foreach (UpdateText update in table.Read(lines.Index()))
            Submit(update.Json);
        Assert.Equal([60, 12.5, 25], _data.Series(MarketField.UnitMax, 1));
        Assert.Equal([30, 4, 500], [_data.Offers(0)[1].Price, _data.Column(_data.Places.StorePower)[0], _data.PriceCap]);
        Assert.Equal([1, 0, 0, 0], _data.Column(_data.Places.Outage).ToArray());
    }

    [Fact]
    public void After_an_edit_offers_stay_whole_and_only_what_no_longer_fits_is_set_aside()
    {
        Post("""{"unit":"coal","min":70,"offers":[{"upTo":50,"price":40},{"upTo":60,"price":45},{"upTo":80,"price":50}]}""");
        Post("""{"store":"pond","power":1},{"zone":"Hill","period":1,"quantity":3}""");
        string json = Triangle.Json.Edit("\"max\": 80", "\"max\": [80, 60, 80]").Edit("\"upTo\": 50", "\"upTo\": 20");
        MarketModel edited = Triangle.Load(_scratch, "edited.json", json.Edit("pond", "lake"));
        foreach (string[] records in (string[][])[[.. _log], [Checkpoint()]])
        {
            Layers<MarketChange> layers = Recover(edited, records);
            MarketData data = InForce(edited, layers);
            Assert.Equal([new Offer(50, 40), new Offer(60, 45)], [data.Offers(0)[0], data.Offers(0)[1]]);
            Assert.Equal([-5, 3, 10], data.Series(MarketField.Quantity, 0));
            Assert.Equal(
                ["""{"store":"pond","power":1}""", """{"unit":"coal","period":1,"min":70}"""],
                layers.SetAside.Select(change => change.Json));
        }
    }

    // The truth is the kernel's own reading of typed changes: the plain ones in order, and then each overlay's.
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Any_typed_changes_have_the_same_effect_through_JSON_overlays_the_log_and_a_checkpoint(int seed)
    {
        var random = new Random(seed);
        var plain = new MarketData(_model.Market);
        var overlays = new OrderedDictionary<string, MarketChange[]>();
        int accepted = 0;
        for (int step = 0; step < 200; step++)
        {
            string overlay = random.Next(3) == 0 ? $"o{random.Next(3)}" : null;
            MarketChange[] changes = overlay is not null && random.Next(2) == 0 ? [] : RandomChanges(random);
            string set = JsonNode.Parse(_model.WriteUpdate(changes))["set"].ToJsonString();
            if (Record.Exception(() => Post(set[1..^1], overlay)) is { } refusal)
            {
                Assert.IsType<InputException>(refusal);
                Assert.True(overlays.Count > 0 || !plain.Copy().TryUpdate(changes, out _), refusal.Message);
                continue;
            }

            accepted++;
            if (overlay is null)
                Assert.True(plain.TryUpdate(changes, out _));
            else
                overlays.Remove(overlay);
            if (overlay is not null && changes.Length > 0)
                overlays.Add(overlay, changes);
            MarketData expected = plain.Copy();
            Assert.True(expected.TryUpdate([.. overlays.Values.SelectMany(each => each)], out _));
            Assert.Equal(Numbers(expected), Numbers(_data));
            Assert.Equal(Numbers(expected), Numbers(InForce(_model, Recover(_model, [Checkpoint()]))));
        }

        Assert.InRange(accepted, 80, 195);
        Assert.Equal(Numbers(_data), Numbers(InForce(_model, Recover(_model, _log))));
    }

    private static Admission<MarketChange> CreateAdmission(MarketModel model) =>
        new(model.Changes, new Layers<MarketChange>(model.Changes), new MarketData(model.Market));

    private static Layers<MarketChange> Recover(MarketModel model, IEnumerable<string> records)
    {
        var recovery = new Recovery<MarketChange>(model.Changes, isModelEdited: true, discardsSetAside: false);
        foreach (string record in records)
            recovery.Read(record);
        return recovery.Finish(CreateAdmission(model));
    }

    private static MarketData InForce(MarketModel model, Layers layers)
    {
        var data = new MarketData(model.Market);
        ((Update<MarketChange>)layers.TotalEffect()).ApplyOrRefuse(data);
        return data;
    }

    private static double[] Numbers(MarketData data) => data.Column(new MarketColumn(0, data.Places.Length, 1)).ToArray();

    private MarketChange[] RandomChanges(Random random)
    {
        if (random.Next(4) == 0)
        {
            double rise = random.Next(10, 30);
            Offer[] offers = [.. Enumerable.Range(1, random.Next(1, 11)).Select(step => new Offer(25 * step, rise * step))];
            return new MarketSlots(_data.Layout).OfStack(unit: 0, offers);
        }

        double[] values = [-60, 0, 0.5, 1, 20, 50, 60, Infinity];
        MarketField[] fields = Enum.GetValues<MarketField>();
        var changes = new List<MarketChange>();
        while (changes.Count < 3)
        {
            var change = new MarketChange(random.GetItems(fields, 1)[0], random.Next(4), values[random.Next(8)], random.Next(2))
            {
                Period = random.Next(2) == 0 ? null : random.Next(3),
            };
            if (_data.FaultOf(change) is null)
                changes.Add(change);
        }

        return [.. changes];
    }

    private string Checkpoint() => Encoding.UTF8.GetString(_layers.Write(Wording.Stored).Span);

    private string Listed() => JsonNode.Parse(_layers.Write(Wording.Public).Span)["set"].ToJsonString();

    private string Refusal(string changes, string overlay = null) =>
        Assert.Throws<InputException>(() => Post(changes, overlay)).Message;

    private void Post(string changes, string overlay = null) =>
        Submit(overlay is null ? $$"""{"set":[{{changes}}]}""" : $$"""{"overlay":{"name":"{{overlay}}"},"set":[{{changes}}]}""");

    private void Submit(string json)
    {
        Update update = _model.Changes.Read(json);
        _admission.Admit(update);
        _log.Add(_model.Changes.WriteStored(update));
        ((Update<MarketChange>)_layers.Apply(update)).ApplyOrRefuse(_data);
    }
}
