using ViRealtime.Markets;

namespace ViRealtime.Adapters.Models.Markets;

/// <summary>
/// Gives each number of a market a slot of its own: in each period, and for each step of a unit's offers. So an overlay on one
/// hour, and a plain change to the whole day, each keep their values.
/// </summary>
internal sealed class MarketSlots(MarketLayout layout)
{
    /// <summary>A step of a unit's offers has an end and a price.</summary>
    public const int OfStep = 2;

    public int Periods => layout.Periods;

    public bool IsByPeriod(MarketFieldSpec spec) => spec.IsSeries && layout.Periods > 1;

    /// <summary>How many offers a unit has room for.</summary>
    public int RoomOf(int unit) => layout.FirstOffer[unit + 1] - layout.FirstOffer[unit];

    /// <summary>The slot of a change that sets one number. A unit's offers are one list, of ends and prices in turn.</summary>
    public Slot SlotOf(MarketChange change)
    {
        MarketFieldSpec spec = MarketFields.Table[change.Field];
        var row = new Row((int)spec.Rows, change.Row);
        if (spec.IsOfOffer)
        {
            int inStep = change.Field == MarketField.OfferPrice ? 1 : 0;
            return new Slot(row, (int)MarketField.OfferUpTo, (OfStep * change.Column) + inStep);
        }

        int column = spec.Columns is null ? 0 : change.Column;
        return new Slot(row, (int)change.Field, IsByPeriod(spec) ? (column * Periods) + change.Period!.Value : column);
    }

    /// <summary>Adds one change for each slot that a valid change sets.</summary>
    public void Spread(MarketChange change, List<MarketChange> changes)
    {
        if (!IsByPeriod(MarketFields.Table[change.Field]))
        {
            changes.Add(change with { Period = null });
            return;
        }

        for (int period = change.Period ?? 0; period <= (change.Period ?? Periods - 1); period++)
            changes.Add(change with { Period = period });
    }

    /// <summary>The changes that make a unit's offers these, and leave the rest of its room unused.</summary>
    public MarketChange[] OfStack(int unit, ReadOnlySpan<Offer> offers)
    {
        var changes = new MarketChange[OfStep * RoomOf(unit)];
        for (int step = 0; step < RoomOf(unit); step++)
        {
            Offer offer = step < offers.Length ? offers[step] : new Offer(double.PositiveInfinity, double.PositiveInfinity);
            changes[OfStep * step] = new MarketChange(MarketField.OfferUpTo, unit, offer.UpTo, step);
            changes[(OfStep * step) + 1] = new MarketChange(MarketField.OfferPrice, unit, offer.Price, step);
        }

        return changes;
    }

    /// <summary>Whether some changes begin with a run of this many neighbouring slots of one field.</summary>
    public bool StartWithRun(ReadOnlySpan<MarketChange> changes, int length)
    {
        Slot first = SlotOf(changes[0]);
        if (changes.Length < length || first.Member % length != 0)
            return false;
        for (int i = 1; i < length; i++)
        {
            if (SlotOf(changes[i]) != first with { Member = first.Member + i })
                return false;
        }

        return true;
    }
}
