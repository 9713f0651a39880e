namespace ViRealtime.Markets;

/// <summary>What each firm sells and earns in one period, and how concentrated each region's sales are.</summary>
internal sealed class SellerAccounts
{
    // The Herfindahl–Hirschman index is the sum of the squared market shares in percent.
    private const double MonopolyConcentration = 10_000;

    // Sales this small are zero within a solve's accuracy, and shares of them would be noise.
    private const double NegligibleSales = 1e-7;

    private readonly MarketRegions _regions;
    private readonly double[] _portfolioSales;
    private readonly double[] _regionSales;
    private readonly double[] _regionSquares;

    public SellerAccounts(MarketData data, MarketValues values, int period)
    {
        MarketLayout layout = data.Layout;
        _regions = layout.Regions;
        _portfolioSales = new double[_regions.Portfolios.Length];
        _regionSales = new double[_regions.Count];
        _regionSquares = new double[_regions.Count];
        Output = new double[layout.Firms];
        Profit = new double[layout.Firms];

        foreach (Group group in layout.Groups)
        {
            double price = values[MarketValue.Price, group.Zone, period];
            int portfolio = _regions.FindPortfolio(group.Firm, group.Zone);
            foreach (int unit in layout.UnitAt.AsSpan(group.Start..group.End))
            {
                double output = values[MarketValue.Output, unit, period];
                double hourlyProfit = (price * output) - ProductionCost.Hourly(data, unit, period, output);
                Add(group.Zone, portfolio, output, hourlyProfit * data.PeriodHours);
            }
        }

        for (int store = 0; store < layout.Stores; store++)
        {
            (int zone, int firm) = layout.StoreAt[store];
            double output = NetDischarge(values, store, period);
            Add(zone, _regions.FindPortfolio(firm, zone), output, StoreProfit(data, values, store, period));
        }

        for (int portfolio = 0; portfolio < _portfolioSales.Length; portfolio++)
            _regionSquares[_regions.Portfolios[portfolio].Region] += _portfolioSales[portfolio] * _portfolioSales[portfolio];
    }

    /// <summary>Each firm's <see cref="MarketMeasure.FirmOutput"/>.</summary>
    public double[] Output { get; }

    /// <summary>Each firm's <see cref="MarketMeasure.Profit"/>.</summary>
    public double[] Profit { get; }

    /// <inheritdoc cref="MarketMeasure.StoreProfit"/>
    public static double StoreProfit(MarketData data, MarketValues values, int store, int period)
    {
        double price = values[MarketValue.Price, data.Layout.StoreAt[store].Zone, period];
        return price * NetDischarge(values, store, period) * data.PeriodHours;
    }

    /// <inheritdoc cref="MarketMeasure.Concentration"/>
    public double Concentration(int zone)
    {
        int region = _regions.RegionOf[zone];
        double sales = _regionSales[region];
        return sales > NegligibleSales ? MonopolyConcentration * (_regionSquares[region] / (sales * sales)) : double.NaN;
    }

    private static double NetDischarge(MarketValues values, int store, int period) =>
        values[MarketValue.Discharge, store, period] - values[MarketValue.Charge, store, period];

    private void Add(int zone, int portfolio, double output, double profit)
    {
        int region = _regions.RegionOf[zone];
        double sale = Math.Max(output, 0);
        _regionSales[region] += sale;
        if (portfolio == MarketRegions.NoPortfolio)
        {
            _regionSquares[region] += sale * sale;
            return;
        }

        int firm = _regions.Portfolios[portfolio].Firm;
        _portfolioSales[portfolio] += sale;
        Output[firm] += output;
        Profit[firm] += profit;
    }
}
