using ViRealtime.Markets;

namespace ViRealtime.Adapters.Models.Markets;

/// <summary>Sums and extremes over all zones and lines in a run of periods. Making them takes one pass, and no solve.</summary>
internal sealed class MarketTotals
{
    private readonly MarketOutcome _outcome;
    private readonly int _first;
    private readonly int _end;
    private double _payment;

    /// <summary>Adds up the periods from <paramref name="first"/> up to <paramref name="end"/>.</summary>
    public MarketTotals(MarketOutcome outcome, int first, int end)
    {
        _outcome = outcome;
        _first = first;
        _end = end;
        for (int period = first; period < end; period++)
            AddZones(period);
        for (int line = 0; line < outcome.Layout.Lines; line++)
            AddLine(line);
    }

    public double LowestPrice { get; private set; } = double.PositiveInfinity;

    public double HighestPrice { get; private set; } = double.NegativeInfinity;

    /// <summary>The sum of the weights of <see cref="AveragePrice"/>.</summary>
    public double Load { get; private set; }

    /// <summary>The price, weighted by load; NaN if there is none.</summary>
    public double AveragePrice => _payment / Load;

    /// <summary>The power shed, summed over the periods.</summary>
    public double Shed { get; private set; }

    /// <summary>The power spilled, summed over the periods.</summary>
    public double Spilled { get; private set; }

    public double CongestionRent { get; private set; }

    /// <summary>How many lines bind in any of the periods.</summary>
    public int BindingLines { get; private set; }

    /// <summary>The competitive price, with the same weights as <see cref="AveragePrice"/>. This may take a solve.</summary>
    public double CompetitivePrice()
    {
        double payment = 0;
        for (int period = _first; period < _end; period++)
        {
            for (int zone = 0; zone < _outcome.Layout.Zones; zone++)
                payment += _outcome.Load(zone, period) * _outcome.Report.Measure(MarketMeasure.CompetitivePrice, zone, period);
        }

        return payment / Load;
    }

    /// <summary>The markup of <see cref="AveragePrice"/> over <see cref="CompetitivePrice"/>.</summary>
    public double Markup() => CompetitiveCase.Markup(AveragePrice, CompetitivePrice());

    private void AddZones(int period)
    {
        for (int zone = 0; zone < _outcome.Layout.Zones; zone++)
        {
            double price = _outcome.Report.Read(MarketValue.Price, zone, period);
            double load = _outcome.Load(zone, period), shed = _outcome.Shed(zone, period);
            LowestPrice = Math.Min(LowestPrice, price);
            HighestPrice = Math.Max(HighestPrice, price);
            Load += load;
            _payment += load * price;
            Shed += Math.Max(shed, 0);
            Spilled += Math.Max(-shed, 0);
        }
    }

    private void AddLine(int line)
    {
        bool binds = false;
        for (int period = _first; period < _end; period++)
        {
            CongestionRent += _outcome.Report.Measure(MarketMeasure.CongestionRent, line, period);
            binds |= _outcome.Binds(line, period);
        }

        BindingLines += binds ? 1 : 0;
    }
}
