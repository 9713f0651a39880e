using System.Text;
using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Adapters.Models;

namespace ViRealtime.Adapters;

/// <summary>A copy of one solve's answer. It never changes, so any thread may read it for as long as it likes.</summary>
public abstract class Solution
{
    private byte[]? _summaryJson;

    private protected Solution(Summary summary) => Summary = summary;

    /// <summary>How many accepted updates it includes.</summary>
    public long Sequence => Summary.Sequence;

    /// <summary>How its solve ended.</summary>
    public SolveResult Result => Summary.Result;

    /// <summary>What the user should know about it, such as trips with no route; null if nothing.</summary>
    public virtual string? Warning => null;

    internal Summary Summary { get; }

    /// <summary>The summary's fields, in the order in which they are written.</summary>
    internal IEnumerable<Fact> Facts => FactsWith(headlines: []);

    /// <summary>The summary as it is published: on one line, in UTF-8, and saying so if it was already behind.</summary>
    internal byte[] SummaryJson =>
        _summaryJson ??= JsonOutput.Object(Summary.Behind > 0 ? [.. Facts, new("behind", Summary.Behind)] : Facts).ToArray();

    /// <summary>The gap or residual, and what else tells how good the solution is.</summary>
    internal abstract IEnumerable<Fact> Measures { get; }

    /// <summary>Sums over the whole solution, such as a network's delay.</summary>
    internal virtual IEnumerable<Fact> Totals => [];

    /// <summary>How well it agrees with observations, while there are any.</summary>
    internal virtual IEnumerable<Fact> Fit => [];

    /// <summary>The few values that are worth following over time, such as a market's prices.</summary>
    internal virtual IEnumerable<Fact> Headlines => [];

    /// <summary>What else a person who solves once is told, such as the lines that bind. It may take a further solve.</summary>
    internal virtual IEnumerable<Fact> Findings => [];

    /// <summary>How many periods its tables cover.</summary>
    internal virtual int Periods => 1;

    /// <summary>The whole answer. It is put together on the reader's thread, not the solver's.</summary>
    internal abstract IReadOnlyList<Table> Tables { get; }

    /// <summary>A column of numbers, by its names in JSON: <c>GetColumn("links", "flow")</c>. A missing value is NaN.</summary>
    /// <exception cref="ArgumentException">There is no such table or column.</exception>
    public double[] GetColumn(string table, string column)
    {
        Table? found = Tables.FirstOrDefault(other => other.Name == table && other.Columns.Any(each => each.Name == column));
        Func<int, Cell> at = found?[column].At ?? throw new ArgumentException($"The solution has no {table}.{column}.");
        return [.. Enumerable.Range(0, found.Rows).Select(row => at(row).Number ?? double.NaN)];
    }

    /// <summary>The summary and all the tables, as JSON.</summary>
    public string ToJson() => Encoding.UTF8.GetString(JsonOutput.Whole(this).Span);

    /// <summary>The tables, with the large ones cut down to one of the <see cref="Periods"/>.</summary>
    internal virtual IReadOnlyList<Table> TablesIn(int period) => Tables;

    /// <summary>The summary's fields, with some headlines before its totals.</summary>
    internal IEnumerable<Fact> FactsWith(IEnumerable<Fact> headlines) =>
    [
        new("sequence", Sequence),
        new("status", Summary.Status),
        .. Measures,
        new("iterations", Result.Iterations),
        new("solveMilliseconds", Summary.Elapsed.TotalMilliseconds),
        new("allocatedBytes", Summary.AllocatedBytes),
        .. headlines,
        .. Totals,
        .. Fit,
        .. Summary.LeaseRevision is { } revision ? new Fact[] { new("leaseRevision", revision) } : [],
        .. Warning is null ? [] : new Fact[] { new("warning", Warning) },
    ];
}
