using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;
using ViRealtime.Simd;

namespace ViRealtime.Markets;

/// <summary>
/// The typical sizes of a market's numbers, which keep the steps independent of its units of measure. Prices are of the size of
/// the costs or of the demand's own prices, and quantities of what is demanded at such a price.
/// </summary>
internal sealed class Scales(BufferPool pool, MarketData data, ZoneGraph graph)
{
    // An estimate of a zone's consumption that is this large is useless as a scale.
    private const double HugeQuantity = 1e30;

    // A steep curve's intercept says nothing of its price, so it counts for no more than this multiple of the mean cost.
    private const double MostPricePerCost = 1e3;

    // A linear zone that consumes little may still export, so its quantity is at least this fraction of the mean of such zones.
    private const double LeastShareOfMean = 0.1;

    // A curve that is less elastic than this is steep: the units' costs set its price.
    private const double SteepElasticity = 0.1;

    // Stands in for the slope of a flat curve.
    private const double SlopeOfFlatDemand = 1e-3;

    private readonly MarketLayout _layout = data.Layout;
    private double _meanCost;

    /// <summary>The typical size of each unknown: for an output, a quantity.</summary>
    public Buffer<double> OfUnknown { get; } = pool.RentColumn(data.Layout.Width);

    /// <summary>The typical size of each unknown's condition: for an output, a price.</summary>
    public Buffer<double> OfCondition { get; } = pool.RentColumn(data.Layout.Width);

    /// <summary>Each zone's typical consumption.</summary>
    public Buffer<double> Quantity { get; } = pool.Rent<double>(data.Layout.Zones);

    /// <summary>What one more unit of quantity typically does to a zone's price: its slope, unless that is extreme.</summary>
    public double PricePerQuantity(int zone, in ZoneState state)
    {
        if (!(state.Slope > 0))
            return SlopeOfFlatDemand;
        double quantity = _layout.Curves[zone] == Curve.Isoelastic ? state.TangentPoint : Quantity[zone];
        double steepest = double.MaxNative(_meanCost, Math.Abs(state.Price)) / (SteepElasticity * quantity);
        return state.Slope > steepest && steepest > 0 ? steepest : state.Slope;
    }

    /// <summary>Works them out from the data as it is now.</summary>
    public void Find()
    {
        _meanCost = 0;
        foreach (double cost in data.Cost)
            _meanCost += Math.Abs(cost);
        _meanCost /= Math.Max(_layout.Units, 1);
        double highestPrice = FindQuantities(), meanQuantity = 0;
        foreach (double quantity in Quantity.Span)
            meanQuantity += quantity / _layout.Zones;
        double price = highestPrice + _meanCost > 0 ? (highestPrice + _meanCost) / 2 : 1;
        OfCondition.Span.Fill(price);
        OfUnknown.Span.Fill(meanQuantity);

        // A unit has an equal part of its zone's consumption. A premium is a price, and its condition a quantity.
        for (int zone = 0; zone < _layout.Zones; zone++)
        {
            (int start, int end) = graph.UnitsIn(zone);
            OfUnknown.Span[start..end].Fill(Quantity[zone] / (end - start));
            OfUnknown[_layout.FirstPremium + zone] = price / Math.Max(end - start, 1);
            OfCondition[_layout.FirstPremium + zone] = Quantity[zone];
        }

        // A line carries the smaller of its zones' consumptions.
        for (int line = 0; line < _layout.Lines; line++)
            OfUnknown[_layout.Units + line] = Math.Min(Quantity[_layout.Ends[line].From], Quantity[_layout.Ends[line].To]);

        // A limit's unknown is a price per unit of weight, and its condition a weighted quantity.
        for (int limit = 0; limit < _layout.Limits; limit++)
        {
            double largestWeight = Vectors.Largest(data.Weights(limit));
            double weight = largestWeight > 0 ? largestWeight : 1;
            OfUnknown[_layout.FirstLimit + limit] = price / weight / _layout.Limits;
            OfCondition[_layout.FirstLimit + limit] = Math.Abs(data.Cap(limit)) + (weight * meanQuantity);
        }
    }

    // Returns the highest of the zones' typical prices.
    private double FindQuantities()
    {
        double highestPrice = 0, linearTotal = 0;
        int linearZones = 0;
        for (int zone = 0; zone < _layout.Zones; zone++)
        {
            (double price, double quantity) = TypicalDemand(zone);
            highestPrice = Math.Max(highestPrice, price);
            Quantity[zone] = quantity is > 0 and < HugeQuantity ? quantity : 1;
            if (_layout.Curves[zone] == Curve.Isoelastic)
                continue;
            Quantity[zone] = Math.Max(Quantity[zone], MostBought(zone));
            linearTotal += Quantity[zone];
            linearZones++;
        }

        for (int zone = 0; zone < _layout.Zones; zone++)
        {
            if (_layout.Curves[zone] != Curve.Isoelastic)
                Quantity[zone] = Math.Max(Quantity[zone], LeastShareOfMean * linearTotal / linearZones);
        }

        return highestPrice;
    }

    // What the zone's units can buy. A fixed load may be posed so, beside a curve that demands next to nothing.
    private double MostBought(int zone)
    {
        (int start, int end) = graph.UnitsIn(zone);
        double bought = 0;
        foreach (double lower in data.Lower[start..end])
            bought -= double.MinNative(lower, 0);
        return bought;
    }

    private (double Price, double Quantity) TypicalDemand(int zone)
    {
        // The first two are the intercept and slope of a Linear curve, and the reference quantity and price of the others.
        (double first, double second, double elasticity) = data.Demand(zone);
        double mostPrice = _meanCost > 0 ? MostPricePerCost * _meanCost : double.PositiveInfinity;
        return _layout.Curves[zone] switch
        {
            Curve.Linear => (Math.Min(Math.Abs(first), mostPrice), second > 0 ? (Math.Abs(first) + _meanCost) / second / 2 : 0),
            Curve.Isoelastic when _meanCost > 0 => (2 * _meanCost, first * Math.Pow(2 * _meanCost / second, -elasticity)),
            Curve.Isoelastic or Curve.LinearThrough or Curve.Fixed => (second, first),
        };
    }
}
