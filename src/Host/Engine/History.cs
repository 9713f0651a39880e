using ViRealtime.Adapters;
using ViRealtime.Adapters.Models;

namespace ViRealtime.Hosting.Engine;

/// <summary>The summaries and headlines of the latest solutions, as a table.</summary>
internal sealed class History(int capacity)
{
    private readonly Queue<Fact[]> _rows = new();

    /// <summary>Adds a row, with a fact that says what the solution followed: a time, or an update's id.</summary>
    public void Add(Solution solution, Fact occasion)
    {
        Summary summary = solution.Summary;
        Fact[] row =
        [
            new("sequence", summary.Sequence), occasion, new("status", summary.Status), .. solution.Measures,
            new("solveMilliseconds", summary.Elapsed.TotalMilliseconds), .. solution.Headlines, .. solution.Totals,
        ];
        lock (_rows)
        {
            if (_rows.Count == capacity)
                _rows.Dequeue();
            _rows.Enqueue(row);
        }
    }

    public Table ToTable()
    {
        Fact[][] rows;
        lock (_rows)
            rows = [.. _rows];

        // Facts come and go, as a network's fit does with its counts. A row that lacks one has nothing in its column.
        IEnumerable<string> names = rows.SelectMany(row => row).Select(fact => fact.Name).Distinct();
        Column[] columns = [.. names.Select((name, position) => new Column(name, row => Find(rows[row], name, position)))];
        return new Table("history", rows.Length, columns);
    }

    // Most rows have the same facts in the same order, so a search is rarely needed.
    private static Cell Find(Fact[] row, string name, int usualPosition) =>
        usualPosition < row.Length && row[usualPosition].Name == name
            ? row[usualPosition].Value
            : Array.Find(row, fact => fact.Name == name).Value;
}
