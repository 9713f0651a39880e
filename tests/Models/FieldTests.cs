using ViRealtime.Adapters;
using ViRealtime.Adapters.Models;
using ViRealtime.Markets;
using ViRealtime.Tests.Embedding;
using ViRealtime.Traffic;

namespace ViRealtime.Tests.Models;

/// <summary>These go through the tables of fields, so a new field is tested as soon as it is described.</summary>
public sealed class FieldTests : IDisposable
{
    private const double Value = 1;

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Every_traffic_field_is_read_back_as_it_was_written()
    {
        // A speed needs a length.
        Link[] links = [.. SolverUnderTest.TwoRoads.Links.ToArray().Select(link => link with { Length = 1 })];
        Model model = (SolverUnderTest.TwoRoads with { Links = links }).ToModel("roads");
        foreach ((TrafficField field, TrafficFieldSpec spec) in TrafficFields.Table.All)
        {
            int target = spec.Scope == TrafficScope.Network ? 0 : 1;
            int? vehicles = spec.Scope == TrafficScope.Link ? null : 0;
            ReadsBack(model, new TrafficChange(field, target, Value, vehicleClass: vehicles));
        }
    }

    [Fact]
    public void Every_link_field_sets_one_value_of_the_link_and_can_be_undone()
    {
        TrafficProblem problem = SolverUnderTest.TwoRoads;
        var format = (ChangeFormat<TrafficChange>)problem.ToModel("roads").Changes;
        using var solver = new TrafficSolver(problem);
        Link loaded = problem.Links.Span[1];
        foreach (TrafficField field in Enum.GetValues<TrafficField>())
        {
            if (TrafficFields.Table[field] is not LinkFieldSpec spec)
                continue;
            var change = new TrafficChange(field, target: 1, spec.IsTruth ? 1 : 2.5);
            solver.Accepts([change]);
            Link changed = solver.GetLink(1);
            Assert.Single(typeof(Link).GetProperties(), each => !Equals(each.GetValue(changed), each.GetValue(loaded)));
            Assert.Equal(spec.IsCapacityFactor ? change.Value * loaded.Capacity : change.Value, spec.Get(changed));

            solver.Accepts([format.AsLoaded(change)]);
            Assert.Equal(loaded, solver.GetLink(1));
        }
    }

    [Fact]
    public void Every_market_field_is_read_back_as_it_was_written()
    {
        Market market = SolverUnderTest.Duopoly with
        {
            Zones = [Demand.Linear(120, 1), Demand.LinearThrough(10, 50, 2)],
            Units = [new Unit(0, 0) { Offers = [new Offer(10, 5)] }, new Unit(1, 7)],
            Lines = [new Line(0, 1, -5, 5) { Reactance = 2 }, new Line(1, 0, 0, 1)],
            Stores = [new Store(0, 2, 4)],
            Limits = [new Limit(100, new Dictionary<int, double> { [0] = 3 })],
        };
        Model model = market.ToModel("market");
        foreach ((MarketField field, MarketFieldSpec spec) in MarketFields.Table.All)
        {
            int row = spec.Rows == MarketTable.Zones && !spec.IsOfPlainLine ? 1 : 0;
            ReadsBack(model, new MarketChange(field, row, Value));
            if (spec.Unbounded is { } noBound)
                ReadsBack(model, new MarketChange(field, row, noBound));
        }
    }

    [Fact]
    public void Every_field_of_an_inequality_is_read_back_as_it_was_written()
    {
        Model model = Model.Load(Tally.Write(_scratch));
        foreach (ViField field in Enum.GetValues<ViField>())
            ReadsBack(model, new ViChange(field, 2, Value));
        ReadsBack(model, ViChange.Lower(1, double.NegativeInfinity));
        ReadsBack(model, ViChange.Upper(1, double.PositiveInfinity));
    }

    [Fact]
    public void A_typed_change_to_any_link_of_a_GMNS_network_is_read_back_for_that_link()
    {
        // The main road is two links with one id.
        Model model = Model.Load(Town.Write(_scratch));
        for (int link = 0; link < Town.Flows.Length; link++)
            ReadsBack(model, TrafficChange.Closed(link, true));
        Assert.Throws<InputException>(() => model.WriteUpdate([TrafficChange.Closed(Town.Flows.Length, true)]));
    }

    private static void ReadsBack<TChange>(Model model, TChange change)
    {
        var update = (Update<TChange>)model.Changes.Read(model.WriteUpdate([change]));
        Assert.Equal(change, Assert.Single(update.Changes));
    }
}
