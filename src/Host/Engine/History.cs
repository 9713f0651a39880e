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
            new("solveMilliseconds", summary.Elapsed.TotalMilliseconds), .. solution.Totals, .. solution.Headlines,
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
        return new Table("history", rows.Length, [.. (rows.FirstOrDefault() ?? []).Select((fact, i) => new Column(fact.Name, row => rows[row][i].Value))]);
    }
}
