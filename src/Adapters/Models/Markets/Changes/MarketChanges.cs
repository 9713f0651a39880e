using System.Text.Json;
using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Markets;

namespace ViRealtime.Adapters.Models.Markets;

/// <summary>
/// The JSON of a market's changes. It knows how rows are named, and takes all that it knows of their values from
/// <see cref="MarketFields"/>.
/// </summary>
internal sealed class MarketChanges(MarketData loaded, MarketIds ids) : ChangeFormat<MarketChange>
{
    // A change is for the first of these tables whose row it names.
    private static readonly MarketTable[] SearchOrder =
        [MarketTable.Units, MarketTable.Lines, MarketTable.Limits, MarketTable.Firms, MarketTable.Zones];

    public override IReadOnlyList<string> RowNames { get; } = [.. SearchOrder.Select(table => ids[table].Noun)];

    protected override IEnumerable<string> ValueNames =>
        MarketFields.Table.All.Where(entry => entry.Spec.Columns is null).Select(entry => entry.Spec.Name);

    public override Slot SlotOf(MarketChange change)
    {
        MarketFieldSpec spec = MarketFields.Table[change.Field];
        return new Slot(new Row((int)spec.Rows, change.Row), (int)change.Field, spec.Columns is null ? 0 : change.Column);
    }

    public override string SlotNameOf(string field) =>
        Array.Find(MarketFields.Table.All, entry => entry.Spec.WholeName == field).Spec?.Name ?? field;

    public override MarketChange AsLoaded(MarketChange change) => change with { Value = loaded.ValueOf(change) };

    protected override void ReadChange(JsonObject entry, List<MarketChange> changes)
    {
        MarketTable table = TableOf(entry);
        int row = ids[table].Find(entry, ids[table].Noun);
        int first = changes.Count;
        if (ResetRequest.Read(entry) is { } reset)
            AddResets(reset, table, row, changes);
        foreach ((MarketField field, MarketFieldSpec spec) in MarketFields.Table.All)
        {
            if (spec.Rows != table)
                continue;
            if (spec.Columns is { } columns)
                ReadList(entry, new MarketChange(field, row, 0), ids[columns], changes);
            else if (spec.Read(entry) is { } value)
                changes.Add(new MarketChange(field, row, value));
        }

        for (int i = first; i < changes.Count; i++)
        {
            if (FaultOf(changes[i]) is { } fault)
                throw entry.Fault(fault);
        }
    }

    protected override Fact[] NameRow(MarketChange change, Wording wording)
    {
        IdTable rows = ids[MarketFields.Table[change.Field].Rows];
        return [new(rows.Noun, rows[change.Row])];
    }

    protected override (FieldSpec Field, double Value) ValueOf(MarketChange change) =>
        (MarketFields.Table[change.Field], change.Value);

    protected override bool IsMember(MarketChange change) => MarketFields.Table[change.Field].Columns is not null;

    protected override void WriteMembers(Utf8JsonWriter json, ReadOnlySpan<MarketChange> members)
    {
        MarketFieldSpec spec = MarketFields.Table[members[0].Field];
        IdTable columns = ids[spec.Columns!.Value];
        var values = new Dictionary<int, double>(members.Length);
        foreach (MarketChange member in members)
            values[member.Column] = member.Value;

        // A whole list need not name its zeros.
        string? wholeName = values.Count == columns.Count ? spec.WholeName : null;
        json.WriteStartObject(wholeName ?? spec.Name);
        foreach ((int column, double value) in values)
        {
            if (value != 0 || wholeName is null)
                json.WriteNumber(columns[column], value);
        }

        json.WriteEndObject();
    }

    protected override string? FaultOf(MarketChange change) => loaded.FaultOf(change);

    private static void ReadList(JsonObject entry, MarketChange zero, IdTable columns, List<MarketChange> changes)
    {
        MarketFieldSpec spec = MarketFields.Table[zero.Field];
        if (spec.WholeName is { } wholeName && entry.Has(wholeName))
        {
            changes.AddRange(Enumerable.Range(0, columns.Count).Select(column => zero with { Column = column }));
            ReadEntries(wholeName);
        }

        if (entry.Has(spec.Name))
            ReadEntries(spec.Name);

        void ReadEntries(string name)
        {
            foreach ((string id, JsonObject holder) in entry.Entries(name))
            {
                int column = columns.Find(entry, name, id);
                double value = spec.ReadNumber(holder, id) ?? throw holder.Missing(id);
                changes.Add(zero with { Column = column, Value = value });
            }
        }
    }

    private void AddResets(ResetRequest reset, MarketTable table, int row, List<MarketChange> changes)
    {
        // Every field takes this value. So a change to it fails only if the row lacks the field, as with another demand curve.
        const double Probe = 1;
        foreach ((MarketField field, MarketFieldSpec spec) in MarketFields.Table.All)
        {
            if (spec.Rows != table)
                continue;
            var probe = new MarketChange(field, row, Probe);
            if (spec.Columns is null && FaultOf(probe) is not null)
                continue;

            bool isAsked = reset.Includes(spec.Name);
            if (spec.WholeName is { } wholeName)
                isAsked |= reset.Includes(wholeName);
            if (!isAsked)
                continue;
            int members = spec.Columns is { } columns ? ids[columns].Count : 1;
            IEnumerable<MarketChange> probes = Enumerable.Range(0, members).Select(column => probe with { Column = column });
            changes.AddRange(probes.Where(each => FaultOf(each) is null).Select(AsLoaded));
        }

        reset.RefuseUnknown();
    }

    private MarketTable TableOf(JsonObject entry)
    {
        foreach (MarketTable table in SearchOrder)
        {
            if (entry.Has(ids[table].Noun))
                return table;
        }

        throw entry.Fault("the change must name a zone, a unit, a line, a limit or a firm");
    }
}
