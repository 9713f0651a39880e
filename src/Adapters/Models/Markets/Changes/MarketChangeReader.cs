using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Markets;

namespace ViRealtime.Adapters.Models.Markets;

/// <summary>Reads one entry of an update as changes to single slots.</summary>
internal sealed class MarketChangeReader(MarketData loaded, MarketIds ids, MarketSlots slots)
{
    /// <summary>The field that confines an entry to one period.</summary>
    public const string Period = "period";

    /// <summary>The field that picks the offer whose <c>upTo</c> or <c>price</c> an entry sets.</summary>
    public const string Step = "step";

    /// <summary>An entry is for the first of these tables whose row it names, or else for the market as a whole.</summary>
    public static readonly MarketTable[] SearchOrder =
        [MarketTable.Units, MarketTable.Stores, MarketTable.Lines, MarketTable.Limits, MarketTable.Firms, MarketTable.Zones];

    private static readonly MarketField[][] FieldsByTable = [.. Enum.GetValues<MarketTable>().Select(FieldsOf)];

    public void Read(JsonObject entry, List<MarketChange> changes)
    {
        MarketTable table = TableOf(entry);
        int row = table == MarketTable.Market ? 0 : ids[table].Find(entry, ids[table].Noun);
        int? period = entry.OptionalWhole(Period, 0, slots.Periods - 1);
        if (ResetRequest.Read(entry) is { } reset)
            AddResets(reset, table, row, period, changes);
        foreach (MarketField field in FieldsByTable[(int)table])
        {
            if (entry.IsRead)
                return;
            MarketFieldSpec spec = MarketFields.Table[field];
            var target = new MarketChange(field, row, 0) { Period = period };
            if (spec.Columns is { } columns)
                ReadList(entry, target, ids[columns], changes);
            else if (entry.Has(spec.Name))
                ReadValue(entry, spec.Name, target, changes);
        }

        if (table != MarketTable.Units || !(entry.Has(OfferStack.Name) || entry.Has(Step)))
            return;
        if (period is not null)
            throw entry.Fault(Period, "the offers are the same in all periods, so the change can name no period");
        ReadOffers(entry, row, changes);
    }

    // Offers are left out, as their numbers are not fields of the row.
    private static MarketField[] FieldsOf(MarketTable table) => Array.FindAll(
        Enum.GetValues<MarketField>(), field => MarketFields.Table[field] is { IsOfOffer: false } spec && spec.Rows == table);

    private MarketTable TableOf(JsonObject entry)
    {
        foreach (MarketTable table in SearchOrder)
        {
            if (entry.Has(ids[table].Noun))
                return table;
        }

        // A reset of everything with no row would be taken to reach every row, so only one of named fields is accepted.
        string resets = entry.Peek(ResetRequest.Name) ?? "";
        foreach (MarketField field in FieldsByTable[(int)MarketTable.Market])
        {
            string name = MarketFields.Table[field].Name;
            if (entry.Has(name) || resets.Contains(name, StringComparison.OrdinalIgnoreCase))
                return MarketTable.Market;
        }

        throw entry.Fault("the change must name a zone, a unit, a store, a line, a limit or a firm, "
            + "or set priceCap, priceFloor or periodHours");
    }

    private void ReadValue(JsonObject holder, string name, MarketChange target, List<MarketChange> changes)
    {
        MarketFieldSpec spec = MarketFields.Table[target.Field];
        if (target.Period is not null && !spec.IsSeries)
            throw holder.Fault(name, "it is the same in all periods, so the change can name no period");
        if (!holder.HasList(name))
        {
            double? value = spec.IsTruth ? spec.Read(holder) : spec.ReadNumber(holder, name);
            Add(holder, target with { Value = value ?? throw holder.Missing(name) }, changes);
            return;
        }

        if (target.Period is not null)
            throw holder.Fault(name, "one number is needed, as the change names a period");
        double[] values = PeriodLists.Read(holder, name, spec, slots.Periods, ids.Describe(spec.Rows, target.Row));
        for (int period = 0; period < values.Length; period++)
            Add(holder, target with { Value = values[period], Period = period }, changes);
    }

    private void ReadList(JsonObject entry, MarketChange zero, IdTable columns, List<MarketChange> changes)
    {
        MarketFieldSpec spec = MarketFields.Table[zero.Field];
        if (spec.WholeName is { } wholeName && entry.Has(wholeName))
        {
            if (zero.Period is not null)
                throw entry.Fault(wholeName, "they are the same in all periods, so the change can name no period");
            for (int column = 0; column < columns.Count; column++)
                Add(entry, zero with { Column = column }, changes);
            ReadEntries(wholeName);
        }

        if (entry.Has(spec.Name))
            ReadEntries(spec.Name);

        void ReadEntries(string name)
        {
            foreach ((string id, JsonObject holder) in entry.Entries(name))
                ReadValue(holder, id, zero with { Column = columns.Find(entry, name, id) }, changes);
        }
    }

    private void ReadOffers(JsonObject entry, int unit, List<MarketChange> changes)
    {
        string owner = ids.Describe(MarketTable.Units, unit);
        int room = slots.RoomOf(unit);
        if (room == 0)
            throw entry.Fault($"{owner} began with no offers, so it can take none");
        if (entry.Has(OfferStack.Name))
        {
            Offer[] offers = OfferStack.Read(entry, owner).Envelope(least: 0, out _);
            if (offers.Length > room)
                throw entry.Fault(OfferStack.Name, $"{owner} has room for {room} offers, and there are {offers.Length}");
            changes.AddRange(slots.OfStack(unit, offers));
        }

        if (entry.OptionalWhole(Step, 0, room - 1) is not { } step)
            return;
        int count = changes.Count;
        foreach (MarketField field in (ReadOnlySpan<MarketField>)[MarketField.OfferUpTo, MarketField.OfferPrice])
        {
            if (MarketFields.Table[field].Read(entry) is { } value)
                changes.Add(new MarketChange(field, unit, value, step));
        }

        if (changes.Count == count)
            throw entry.Fault(Step, "the step needs an upTo, a price or both");
    }

    private void Add(JsonObject entry, MarketChange change, List<MarketChange> changes)
    {
        if (loaded.FaultOf(change) is { } fault)
            throw entry.Fault(fault);
        slots.Spread(change, changes);
    }

    private void AddResets(ResetRequest reset, MarketTable table, int row, int? period, List<MarketChange> changes)
    {
        int first = changes.Count;
        foreach (MarketField field in FieldsByTable[(int)table])
        {
            MarketFieldSpec spec = MarketFields.Table[field];
            var target = new MarketChange(field, row, 0) { Period = period };
            int members = spec.Columns is { } columns ? ids[columns].Count : 1;
            bool isAbsent = members > 0 && loaded.Places.Locate(target) == MarketPlaces.Nowhere;
            if (isAbsent || (period is not null && !spec.IsSeries))
                continue;

            bool isAsked = reset.Includes(spec.Name);
            if (spec.WholeName is { } wholeName)
                isAsked |= reset.Includes(wholeName);
            for (int column = 0; isAsked && column < members; column++)
                slots.Spread(target with { Column = column }, changes);
        }

        if (table == MarketTable.Units && period is null && slots.RoomOf(row) > 0 && reset.Includes(OfferStack.Name))
            changes.AddRange(slots.OfStack(row, []));
        reset.RefuseUnknown();
        for (int i = first; i < changes.Count; i++)
            changes[i] = changes[i] with { Value = loaded.ValueOf(changes[i]) };
    }
}
