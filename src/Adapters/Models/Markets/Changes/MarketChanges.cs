using System.Text.Json;
using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Markets;

namespace ViRealtime.Adapters.Models.Markets;

/// <summary>
/// The JSON of a market's changes. It knows how rows are named, and takes all that it knows of their values from
/// <see cref="MarketFields"/>.
/// </summary>
internal sealed class MarketChanges : ChangeFormat<MarketChange>
{
    private readonly MarketData _loaded;
    private readonly MarketIds _ids;
    private readonly MarketSlots _slots;
    private readonly MarketChangeReader _reader;

    public MarketChanges(MarketData loaded, MarketIds ids)
    {
        _loaded = loaded;
        _ids = ids;
        _slots = new MarketSlots(loaded.Layout);
        _reader = new MarketChangeReader(loaded, ids, _slots);
    }

    // A file of updates may have a column such as "period" or "energy" for its own ends, where the market has no such thing.
    public override IReadOnlyList<string> RowNames => field ??=
    [
        .. Array.FindAll(MarketChangeReader.SearchOrder, table => table != MarketTable.Stores || _ids.Stores.Count > 0)
            .Select(table => _ids[table].Noun),
        .. _slots.Periods > 1 ? [MarketChangeReader.Period] : Array.Empty<string>(),
        .. _loaded.Layout.FirstOffer[^1] > 0 ? [MarketChangeReader.Step] : Array.Empty<string>(),
    ];

    protected override IEnumerable<string> ValueNames =>
        MarketFields.Table.All.Select(entry => entry.Spec).Where(IsHeading).Select(spec => spec.Name);

    public override bool NamesRow(string field) =>
        field is MarketChangeReader.Period or MarketChangeReader.Step || field == _ids.Stores.Noun || base.NamesRow(field);

    public override bool IsTruth(string field) => field == MarketFields.Table[MarketField.Outage].Name;

    public override Slot SlotOf(MarketChange change) => _slots.SlotOf(change);

    public override string SlotNameOf(string field) =>
        Array.Find(MarketFields.Table.All, entry => entry.Spec.WholeName == field).Spec?.Name ?? field;

    public override MarketChange AsLoaded(MarketChange change) => change with { Value = _loaded.ValueOf(change) };

    // Some steps laid on those of an edited model would make offers that nobody gave.
    public override IReadOnlyDictionary<Slot, MarketChange> Complete(IReadOnlyDictionary<Slot, MarketChange> plain)
    {
        var whole = new Dictionary<Slot, MarketChange>(plain);
        IEnumerable<MarketChange> ofOffers = plain.Values.Where(change => MarketFields.Table[change.Field].IsOfOffer);
        foreach (int unit in ofOffers.Select(change => change.Row).Distinct())
        {
            foreach (MarketChange change in _slots.OfStack(unit, []))
                whole.TryAdd(SlotOf(change), AsLoaded(change));
        }

        return whole;
    }

    protected override void ReadChange(JsonObject entry, List<MarketChange> changes) => _reader.Read(entry, changes);

    protected override void Spread(MarketChange change, List<MarketChange> changes) => _slots.Spread(change, changes);

    protected override Fact[] NameRow(MarketChange change, Wording wording) =>
        MarketFields.Table[change.Field].Rows is var table and not MarketTable.Market
            ? [new(_ids[table].Noun, _ids[table][change.Row])]
            : [];

    protected override (FieldSpec Field, double Value) ValueOf(MarketChange change) =>
        (MarketFields.Table[change.Field], change.Value);

    protected override string? FaultOf(MarketChange change) => _loaded.FaultOf(change);

    protected override bool IsMember(MarketChange change) =>
        MarketFields.Table[change.Field] is var spec && (spec.Columns is not null || spec.IsOfOffer || _slots.IsByPeriod(spec));

    // An entry has one number for all periods or for one, and all of a unit's offers or one step.
    protected override int CountMembers(ReadOnlySpan<MarketChange> changes)
    {
        MarketFieldSpec spec = MarketFields.Table[changes[0].Field];
        if (_slots.IsByPeriod(spec))
            return _slots.StartWithRun(changes, _slots.Periods) ? _slots.Periods : 1;
        if (!spec.IsOfOffer)
            return base.CountMembers(changes);
        int whole = MarketSlots.OfStep * _slots.RoomOf(changes[0].Row);
        if (_slots.StartWithRun(changes, whole) && IsStack(changes[..whole]))
            return whole;
        return _slots.StartWithRun(changes, MarketSlots.OfStep) ? MarketSlots.OfStep : 1;
    }

    protected override void WriteMembers(Utf8JsonWriter json, ReadOnlySpan<MarketChange> members, Wording wording)
    {
        MarketFieldSpec spec = MarketFields.Table[members[0].Field];
        if (_slots.IsByPeriod(spec) && members.Length == 1)
            json.WriteNumber(MarketChangeReader.Period, members[0].Period!.Value);
        if (spec.IsOfOffer && members.Length <= MarketSlots.OfStep)
            WriteStep(json, members);
        else if (spec.Columns is { } columns)
            WriteList(json, spec, _ids[columns], members);
        else if (wording == Wording.StoredWithResets && AreAsLoaded(members))
            json.WriteList(ResetRequest.Name, [spec.IsOfOffer ? OfferStack.Name : spec.Name]);
        else if (spec.IsOfOffer)
            WriteStack(json, members);
        else
            WriteSeries(json, spec.Name, members);
    }

    private static bool IsStack(ReadOnlySpan<MarketChange> numbers)
    {
        double[] ends = new double[numbers.Length / MarketSlots.OfStep], prices = new double[ends.Length];
        foreach (MarketChange number in numbers)
            (number.Field == MarketField.OfferUpTo ? ends : prices)[number.Column] = number.Value;
        return new OfferSteps(ends, prices).Fault is null;
    }

    private static void WriteStep(Utf8JsonWriter json, ReadOnlySpan<MarketChange> numbers)
    {
        json.WriteNumber(MarketChangeReader.Step, numbers[0].Column);
        WriteOffer(json, numbers);
    }

    private static void WriteStack(Utf8JsonWriter json, ReadOnlySpan<MarketChange> numbers)
    {
        json.WriteStartArray(OfferStack.Name);
        for (; !numbers.IsEmpty && double.IsFinite(numbers[0].Value); numbers = numbers[MarketSlots.OfStep..])
        {
            json.WriteStartObject();
            WriteOffer(json, numbers[..MarketSlots.OfStep]);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    private static void WriteOffer(Utf8JsonWriter json, ReadOnlySpan<MarketChange> numbers)
    {
        foreach (MarketChange number in numbers)
            json.WriteFacts(MarketFields.Table[number.Field].ToFact(number.Value));
    }

    /// <summary>Writes a list by period, or one number if they are all the same.</summary>
    private static void WriteSeries(Utf8JsonWriter json, string name, ReadOnlySpan<MarketChange> series)
    {
        MarketChange[] all = [.. series];
        if (Array.TrueForAll(all, change => change.Value == all[0].Value))
            json.WriteFacts(new Fact(name, all[0].Value));
        else
            json.WriteList(name, Array.ConvertAll(all, change => (Cell)change.Value));
    }

    private void WriteList(Utf8JsonWriter json, MarketFieldSpec spec, IdTable columns, ReadOnlySpan<MarketChange> members)
    {
        if (_slots.IsByPeriod(spec))
        {
            json.WriteStartObject(spec.Name);
            WriteSeries(json, columns[members[0].Column], members);
            json.WriteEndObject();
            return;
        }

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

    private bool AreAsLoaded(ReadOnlySpan<MarketChange> changes) => Array.TrueForAll([.. changes], IsAsLoaded);

    private bool IsHeading(MarketFieldSpec spec)
    {
        bool isOfGrid = spec.NeedsGrid || spec.Rows is MarketTable.Stores or MarketTable.Market;
        return spec.Columns is null && !(isOfGrid && _loaded.Layout.IsZonal);
    }
}
