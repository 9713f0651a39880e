using ViRealtime.Markets;

namespace ViRealtime.Adapters.Models.Markets;

/// <summary>One solve of a market, as its summary, its warning and its tables all read it.</summary>
internal sealed class MarketOutcome(MarketReport report, SolveResult result, MarketIds ids)
{
    // Even a solve that is exact leaves rounding of about this size in prices and powers of the usual size.
    private const double Rounding = 1e-6;

    // The natural residual lets the smaller of a slack and its shadow price be this far from zero.
    private readonly double _negligible = result.Converged ? Math.Max(Rounding, result.Error) : Rounding;

    public MarketReport Report => report;

    public MarketData Data => report.Data;

    public MarketLayout Layout => report.Data.Layout;

    public MarketIds Ids => ids;

    /// <summary>A number as a sentence has it.</summary>
    public static string Rounded(double number) => ((Cell)number).ToString("G6");

    /// <summary>The words that name a period in a sentence; none if there is only one.</summary>
    public string During(int period) => Layout.Periods > 1 ? $" in period {period}" : "";

    public bool IsOut(int line) => Data.Column(Data.Places.Outage)[line] != 0;

    /// <summary>Whether more capacity on a line would be worth something.</summary>
    public bool Binds(int line, int period) =>
        !IsOut(line) && Math.Abs(report.Read(MarketValue.LineShadowPrice, line, period)) > _negligible;

    /// <summary>The load that a zone sheds, or below zero the power that it spills; zero if that is only rounding.</summary>
    public double Shed(int zone, int period)
    {
        double shed = report.Read(MarketValue.Shed, zone, period);
        return Math.Abs(shed) > _negligible ? shed : 0;
    }

    /// <summary>Whether a zone sheds all of its load and more, and so exports power that no unit made.</summary>
    public bool ShedsMoreThanItsLoad(int zone, int period) =>
        Shed(zone, period) > Math.Max(Data.Demand(zone, period).First, 0) + _negligible;

    /// <summary>A zone's weight in an average price: what it consumes. One that feeds the grid has none.</summary>
    public double Load(int zone, int period) => Math.Max(report.Read(MarketValue.Consumption, zone, period), 0);
}
