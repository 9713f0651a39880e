using System.Text;
using ViRealtime.Adapters.Formats.Csv;
using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Models;

namespace ViRealtime.Adapters.Formats.Updates;

/// <summary>
/// Turns the lines of a CSV file into updates as they come. The header names a change's fields, and perhaps the update's id, time
/// and overlay. Each row is one change, and a blank cell is not set.
/// </summary>
/// <remarks>
/// Each row is an update of its own, but rows in succession that name the same overlay make that overlay together. If such rows
/// come in several reads, each read gives the whole overlay so far.
/// </remarks>
internal sealed class UpdateCsv(ChangeFormat format, Action<string> warn)
{
    private const string Id = "id";
    private const string OverlayName = "overlay";
    private const string OverlayFrom = "overlayFrom";
    private const string OverlayUntil = "overlayUntil";

    private static readonly string[] UpdateFields = [Id, StateJson.Time, OverlayName, OverlayFrom, OverlayUntil];

    private readonly Dictionary<string, string> _fields = format.Headings.Concat(UpdateFields).Distinct().ToDictionary(Names.Key);

    /// <summary>The changes of the overlay that the last row named, each under the row and the fields that it sets.</summary>
    private readonly OrderedDictionary<string, Fact[]> _overlayChanges = [];
    private readonly NumberReader _numbers = new();
    private string[] _headings = [];
    private char _separator;
    private bool _hasWarnedOfPoints;
    private string? _overlay;

    public bool HasHeader => _headings.Length > 0;

    /// <summary>The headings that are no field of a change, and are passed over.</summary>
    public IEnumerable<string> Unknown => _headings.Where(heading => heading.Length > 0 && FieldUnder(heading) is null);

    public IEnumerable<UpdateText> Read(IEnumerable<(int Line, string Text)> lines)
    {
        var rows = new List<(int Line, string[] Cells)>();
        foreach ((int line, string text) in lines)
        {
            if (HasHeader)
                rows.Add((line, CsvText.SplitLine(text, _separator)));
            else if (CsvText.TryHeader(text, IsHeader) is var (headings, separator))
                (_headings, _separator) = (headings, separator);
        }

        rows.RemoveAll(row => row.Cells.All(cell => cell.Length == 0) || row.Cells.SequenceEqual(_headings));
        rows.ForEach(row => Array.ForEach(row.Cells, cell => _numbers.Observe(cell)));
        WarnOfPoints(rows.SelectMany(row => row.Cells));
        return Convert(rows);
    }

    /// <summary>Notes that the next row does not follow the last one that was read.</summary>
    public void SkipRows() => _overlay = null;

    private static Fact? Find(Fact[] row, string field) => Array.FindIndex(row, fact => fact.Name == field) is >= 0 and var at
        ? row[at]
        : null;

    private static string? OverlayOf(Fact[] row) => Find(row, OverlayName)?.Value.Text;

    private static bool AreOneUpdate(Fact[] row, Fact[] next) =>
        UpdateFields.All(field => Find(row, field)?.Value.Text == Find(next, field)?.Value.Text);

    private static bool NamesOverlay(Fact fact) => fact.Name.StartsWith(OverlayName, StringComparison.Ordinal);

    private static string ToJson(Fact[] row, IEnumerable<Fact[]> changes) => Encoding.UTF8.GetString(JsonOutput.Object(json =>
    {
        json.WriteFacts(row.Where(fact => fact.Name is Id or StateJson.Time));
        if (row.Any(NamesOverlay))
        {
            json.WriteStartObject(OverlayTerms.FieldName);
            json.WriteString("name", OverlayOf(row));
            json.WriteString("from", Find(row, OverlayFrom)?.Value.Text);
            json.WriteString("until", Find(row, OverlayUntil)?.Value.Text);
            json.WriteEndObject();
        }

        json.WritePropertyName(StateJson.Set);
        json.WriteObjects(changes, (_, change) => json.WriteFacts(change));
    }).Span);

    private string? FieldUnder(string heading) => _fields.GetValueOrDefault(Names.Key(heading));

    private bool IsHeader(string[] cells) => cells.Any(cell => FieldUnder(cell) is { } field && !UpdateFields.Contains(field));

    // Rows come one by one, so there is no whole column to judge by, as there is in a model's table.
    private void WarnOfPoints(IEnumerable<string> cells)
    {
        if (_hasWarnedOfPoints || _separator != ';' || _numbers.KnowsDecimalMark)
            return;
        if (cells.FirstOrDefault(NumberReader.CouldGroupByPoints) is not { } cell)
            return;
        _hasWarnedOfPoints = true;
        warn($"{InputException.Quote(cell)} is taken for a decimal, although the file has semicolons; for thousands, "
            + "leave out the point");
    }

    private List<UpdateText> Convert(List<(int Line, string[] Cells)> rows)
    {
        var updates = new List<UpdateText>();
        Fact[]?[] all = [.. rows.Select(row => FactsOf(row.Cells))];
        foreach ((int i, (int line, string[] cells)) in rows.Index())
        {
            if (all[i] is not { } row)
            {
                updates.Add(new UpdateText(line, "", $"the row has {cells.Length} fields, and the header {_headings.Length}"));
                continue;
            }

            Fact[] change = Array.FindAll(row, fact => !UpdateFields.Contains(fact.Name));
            AddToOverlay(OverlayOf(row), change);
            bool isOnlyTime = row is [{ Name: StateJson.Time, Value.Text: { } time }] && Times.TryRead(time, out _);
            if (_overlay is null)
                updates.Add(new UpdateText(line, ToJson(row, isOnlyTime ? [] : [change])));
            else if (all.ElementAtOrDefault(i + 1) is not { } next || !AreOneUpdate(row, next))
                updates.Add(new UpdateText(line, ToJson(row, _overlayChanges.Values)));
        }

        return updates;
    }

    /// <summary>A row's filled cells, under their fields' names; null if it does not have the header's cells.</summary>
    private Fact[]? FactsOf(string[] cells)
    {
        int lastFilled = Array.FindLastIndex(cells, cell => cell.Length > 0);
        int lastNamed = Array.FindLastIndex(_headings, heading => heading.Length > 0);
        if (lastFilled >= _headings.Length || cells.Length <= lastNamed)
            return null;

        var facts = new List<Fact>();
        foreach ((string heading, string cell) in _headings.Zip(cells))
        {
            if (cell.Length > 0 && FieldUnder(heading) is { } field)
                facts.Add(new Fact(field, ValueOf(field, cell)));
        }

        return [.. facts];
    }

    // A row that names an overlay and no change empties it, which removes it.
    private void AddToOverlay(string? overlay, Fact[] change)
    {
        if (overlay != _overlay || change is [])
            _overlayChanges.Clear();
        _overlay = overlay;
        if (overlay is null || change is [])
            return;

        string key = string.Join('\n', change.Select(fact => format.RowNames.Contains(fact.Name) ? $"{fact}" : fact.Name));
        _overlayChanges.Remove(key);
        _overlayChanges.Add(key, change);
    }

    // A number with a point or a comma is read by the file's own mark. Anything else stays text, which serves for ids too.
    private Cell ValueOf(string field, string cell)
    {
        if (format.IsTruth(field) && Truth.Read(cell) is { } truth)
            return truth;
        bool mayBeDecimal = !UpdateFields.Contains(field) && cell.AsSpan().ContainsAny('.', ',');
        if (mayBeDecimal && _numbers.Read(cell, out double value) is null && double.IsFinite(value))
            return value;
        return cell;
    }
}
