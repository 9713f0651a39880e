using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Markets;

namespace ViRealtime.Adapters.Models.Markets;

/// <summary>Reads the numbers of one row of a market. Of a list by period it returns the first, and drafts the others.</summary>
internal readonly struct RowReader(MarketDraft draft, Record record, int row)
{
    public bool Has(MarketField field) => record.Has(MarketFields.Table[field].Name) || draft.Tables?.Has(field, row) == true;

    public double? Optional(MarketField field) => Optional(field, MarketFields.Table[field].Name, column: 0);

    public double Required(MarketField field) => Required(field, MarketFields.Table[field].Name, column: 0);

    public double Required(MarketField field, string name, int column)
    {
        if (Optional(field, name, column) is { } value)
            return value;
        MarketFieldSpec spec = MarketFields.Table[field];
        throw draft.Tables is null || !spec.IsSeries
            ? record.Missing(name)
            : record.Fault($"{draft.Ids.Describe(spec.Rows, row)} has no {name}, here or in a table of series");
    }

    private double? Optional(MarketField field, string name, int column)
    {
        MarketFieldSpec spec = MarketFields.Table[field];
        var number = new MarketChange(field, row, 0, column);
        if (record is JsonObject json && json.HasList(name))
            return draft.AddSeries(number, PeriodLists.Read(json, name, spec, draft.Periods, draft.Ids.Describe(spec.Rows, row)));
        double? value = spec.ReadNumber(record, name);
        if (draft.Tables?.Take(field, row, column) is { } series)
            return draft.AddSeries(number, series.Fill(draft.Periods, otherwise: value));
        return value;
    }
}
