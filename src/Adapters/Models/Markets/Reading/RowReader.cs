using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Markets;

namespace ViRealtime.Adapters.Models.Markets;

/// <summary>Reads the numbers of one row of a market. Of a list by period it returns the first, and drafts the others.</summary>
internal readonly struct RowReader(MarketDraft draft, Record record, int row)
{
    public double? Optional(MarketField field) => Optional(field, MarketFields.Table[field].Name, column: 0);

    public double Required(MarketField field) => Required(field, MarketFields.Table[field].Name, column: 0);

    public double Required(MarketField field, string name, int column) =>
        Optional(field, name, column) ?? throw record.Missing(name);

    private double? Optional(MarketField field, string name, int column)
    {
        MarketFieldSpec spec = MarketFields.Table[field];
        if (record is not JsonObject json || !json.HasList(name))
            return spec.ReadNumber(record, name);
        double[] values = PeriodLists.Read(json, name, spec, draft.Periods, draft.Ids.Describe(spec.Rows, row));
        return draft.AddSeries(new MarketChange(field, row, 0, column), values);
    }
}
