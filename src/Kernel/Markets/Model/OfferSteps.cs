namespace ViRealtime.Markets;

/// <summary>A view of the steps that a unit offers.</summary>
internal readonly ref struct OfferSteps(ReadOnlySpan<double> ends, ReadOnlySpan<double> prices)
{
    private readonly ReadOnlySpan<double> _ends = ends;
    private readonly ReadOnlySpan<double> _prices = prices;

    /// <summary>How many steps are in use. The rest of the unit's room holds infinities.</summary>
    public int Count
    {
        get
        {
            int count = 0;
            while (count < _prices.Length && _prices[count] < double.PositiveInfinity)
                count++;
            return count;
        }
    }

    /// <summary>Why the steps are no stack of offers; null if they are one.</summary>
    public string? Fault
    {
        get
        {
            int count = Count;
            if (count == 0)
                return "the unit must keep at least one offer";
            bool isRestUnused = !_ends[count..].ContainsAnyExcept(double.PositiveInfinity)
                && !_prices[count..].ContainsAnyExcept(double.PositiveInfinity);
            if (!isRestUnused || _ends[..count].Contains(double.PositiveInfinity))
                return "each offer needs both an upTo and a price";
            for (int step = 1; step < count; step++)
            {
                if (_ends[step] < _ends[step - 1] || _prices[step] < _prices[step - 1])
                    return "neither upTo nor price may fall from one offer to the next";
            }

            return null;
        }
    }

    public Offer this[int step] => new(_ends[step], _prices[step]);

    /// <summary>The steps of the unit at a position in the market, among a market's numbers.</summary>
    public static OfferSteps Of(MarketPlaces places, ReadOnlySpan<double> values, int unit)
    {
        int first = places.Layout.FirstOffer[unit], room = places.Layout.FirstOffer[unit + 1] - first;
        ReadOnlySpan<double> ends = values.Slice(places.OfferUpTo.Start + first, room);
        return new OfferSteps(ends, values.Slice(places.OfferPrice.Start + first, room));
    }
}
