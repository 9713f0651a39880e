using ViRealtime.Markets;

namespace ViRealtime.Adapters.Models.Markets;

/// <summary>What an analyst looks for first in a grid's solution: the markup, and the lines that bind most.</summary>
internal static class MarketFindings
{
    private const int MostLines = 10;

    public static List<Fact> Of(MarketOutcome outcome, MarketTotals overall)
    {
        var facts = new List<Fact>();
        if (CompetitiveCase.HasMarketPower(outcome.Data))
            facts.AddRange([new("competitivePrice", overall.CompetitivePrice()), new("markup", overall.Markup())]);

        var binding = new List<BindingLine>();
        for (int line = 0; line < outcome.Layout.Lines; line++)
        {
            if (FindBinding(outcome, line) is { } found)
                binding.Add(found);
        }

        binding.Sort((one, other) => one.Worth == other.Worth ? one.Line - other.Line : other.Worth.CompareTo(one.Worth));
        foreach (BindingLine found in binding.Take(MostLines))
            facts.Add(new($"line_{outcome.Ids.Lines[found.Line]}", Describe(outcome, found)));
        if (binding.Count > MostLines)
            facts.Add(new("otherBindingLines", binding.Count - MostLines));
        return facts;
    }

    private static BindingLine? FindBinding(MarketOutcome outcome, int line)
    {
        int periods = 0, worstPeriod = 0;
        double most = 0;
        for (int period = 0; period < outcome.Layout.Periods; period++)
        {
            if (!outcome.Binds(line, period))
                continue;
            periods++;
            double worth = Math.Abs(outcome.Report.Read(MarketValue.LineShadowPrice, line, period));
            if (worth > most)
                (most, worstPeriod) = (worth, period);
        }

        return periods == 0 ? null : new BindingLine(line, worstPeriod, most, periods);
    }

    private static string Describe(MarketOutcome outcome, BindingLine found)
    {
        (int from, int to) = outcome.Layout.Ends[found.Line];
        string shadowPrice = MarketOutcome.Rounded(outcome.Report.Read(MarketValue.LineShadowPrice, found.Line, found.Period));
        string flow = MarketOutcome.Rounded(outcome.Report.Read(MarketValue.Flow, found.Line, found.Period));
        string ends = $"from {InputException.Quote(outcome.Ids.Zones[from])} to {InputException.Quote(outcome.Ids.Zones[to])}";
        string often = found.Periods > 1 ? $"; binds in {found.Periods} periods" : "";
        return $"shadow price {shadowPrice}{outcome.During(found.Period)}, flow {flow} {ends}{often}";
    }

    /// <summary>A line, the period and the size of its largest shadow price, and in how many periods it binds.</summary>
    private sealed record BindingLine(int Line, int Period, double Worth, int Periods);
}
