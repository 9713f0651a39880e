using System.Text;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Formats.Csv;
using ViRealtime.Adapters.Models;
using ViRealtime.Hosting.Engine;

namespace ViRealtime.Tests.Hosting;

public sealed class HistoryTests
{
    [Fact]
    public void A_fact_that_comes_and_goes_keeps_to_its_own_column()
    {
        var history = new History(capacity: 10);
        history.Add(new Sums(new Fact("delay", 1)), new Fact("id", "a"));
        history.Add(new Sums(new Fact("fit", 2), new Fact("delay", 3)), new Fact("id", "b"));
        history.Add(new Sums(), new Fact("id", "c"));

        Table table = history.ToTable();
        Table shown = table with { Columns = [table["id"], table["delay"], table["fit"]] };
        Assert.Equal("id,delay,fit\na,1,\nb,3,2\nc,,\n", Encoding.UTF8.GetString(CsvOutput.Write(shown).Span));
    }

    private sealed class Sums(params Fact[] totals)
        : Solution(new Summary(0, new SolveResult(SolveStatus.Converged, 0, 0), TimeSpan.Zero, 0))
    {
        internal override IEnumerable<Fact> Measures => [];

        internal override IEnumerable<Fact> Totals => totals;

        internal override IReadOnlyList<Table> Tables => [];
    }
}
