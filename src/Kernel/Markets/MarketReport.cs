namespace ViRealtime.Markets;

/// <summary>
/// A copy of one solve's answer, with the costs, profits, concentration and markups that follow from it. These are worked out
/// when they are first asked for. The methods that are named after a value or a measure read the first period.
/// </summary>
public sealed class MarketReport
{
    private readonly bool _isEquilibrium;
    private readonly SellerAccounts?[] _accounts;
    private CompetitiveCase? _competitive;

    internal MarketReport(MarketData data, MarketValues values, bool isEquilibrium)
    {
        Data = data;
        Values = values;
        _isEquilibrium = isEquilibrium;
        _accounts = new SellerAccounts?[data.Layout.Periods];
    }

    /// <summary>The market's numbers, as the updates had left them.</summary>
    internal MarketData Data { get; }

    internal MarketValues Values { get; }

    private CompetitiveCase Competitive => _competitive ??= new CompetitiveCase(Data, _isEquilibrium ? Values : null);

    /// <inheritdoc cref="MarketSolver.Read"/>
    public double Read(MarketValue value, int row, int period = 0) => Values[value, row, period];

    /// <summary>A figure that follows from the answer.</summary>
    /// <param name="measure">Which figure, and so which table.</param>
    /// <param name="row">The position of the firm, zone, line or store.</param>
    /// <param name="period">The period, from 0.</param>
    public double Measure(MarketMeasure measure, int row, int period = 0)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)row, (uint)RowsOf(measure), nameof(row));
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)period, (uint)Data.Layout.Periods, nameof(period));
        return measure switch
        {
            MarketMeasure.FirmOutput => AccountsOf(period).Output[row],
            MarketMeasure.Profit => AccountsOf(period).Profit[row],
            MarketMeasure.Concentration => AccountsOf(period).Concentration(row),
            MarketMeasure.CompetitivePrice => Competitive.Price(row, period),
            MarketMeasure.Markup => CompetitiveCase.Markup(Read(MarketValue.Price, row, period), Competitive.Price(row, period)),
            MarketMeasure.CongestionRent => CongestionRent(row, period),
            MarketMeasure.StoreProfit => SellerAccounts.StoreProfit(Data, Values, row, period),
        };
    }

    /// <summary>The cost of production over all periods: the integral of each unit's marginal cost, from no output.</summary>
    public double TotalCost() => ProductionCost.Total(Data, Values);

    /// <inheritdoc cref="MarketSolver.Price"/>
    public double Price(int zone) => Read(MarketValue.Price, zone);

    /// <inheritdoc cref="MarketSolver.Consumption"/>
    public double Consumption(int zone) => Read(MarketValue.Consumption, zone);

    /// <inheritdoc cref="MarketSolver.Output"/>
    public double Output(int unit) => Read(MarketValue.Output, unit);

    /// <inheritdoc cref="MarketSolver.Flow"/>
    public double Flow(int line) => Read(MarketValue.Flow, line);

    /// <inheritdoc cref="MarketSolver.ShadowPrice"/>
    public double ShadowPrice(int limit) => Read(MarketValue.ShadowPrice, limit);

    /// <inheritdoc cref="MarketMeasure.FirmOutput"/>
    public double FirmOutput(int firm) => Measure(MarketMeasure.FirmOutput, firm);

    /// <inheritdoc cref="MarketMeasure.Profit"/>
    public double Profit(int firm) => Measure(MarketMeasure.Profit, firm);

    /// <inheritdoc cref="MarketMeasure.Concentration"/>
    public double Concentration(int zone) => Measure(MarketMeasure.Concentration, zone);

    /// <inheritdoc cref="MarketMeasure.CompetitivePrice"/>
    public double CompetitivePrice(int zone) => Measure(MarketMeasure.CompetitivePrice, zone);

    /// <inheritdoc cref="MarketMeasure.Markup"/>
    public double Markup(int zone) => Measure(MarketMeasure.Markup, zone);

    private int RowsOf(MarketMeasure measure) => measure switch
    {
        MarketMeasure.FirmOutput or MarketMeasure.Profit => Data.Layout.Firms,
        MarketMeasure.Concentration or MarketMeasure.CompetitivePrice or MarketMeasure.Markup => Data.Layout.Zones,
        MarketMeasure.CongestionRent => Data.Layout.Lines,
        MarketMeasure.StoreProfit => Data.Layout.Stores,
        _ => throw new ArgumentOutOfRangeException(nameof(measure)),
    };

    private SellerAccounts AccountsOf(int period) => _accounts[period] ??= new SellerAccounts(Data, Values, period);

    private double CongestionRent(int line, int period)
    {
        (int from, int to) = Data.Layout.Ends[line];
        double spread = Read(MarketValue.Price, to, period) - Read(MarketValue.Price, from, period);
        return Read(MarketValue.Flow, line, period) * spread * Data.PeriodHours;
    }
}
