using ViRealtime.Adapters.Models;

namespace ViRealtime.Cli.Output;

/// <summary>Prints summaries as they come, one on each row under a header, which is repeated when the columns change.</summary>
internal sealed class RunningTable
{
    // The rows are printed before the later ones are known, so the columns have fixed widths.
    private const int UsualWidth = 10;
    private const int WideWidth = 15;

    private string[] _header = [];

    public void Print(Fact[] row)
    {
        string[] names = Array.ConvertAll(row, fact => fact.Name);
        if (!names.SequenceEqual(_header))
            PrintRow(row, Terminal.Label);
        _header = names;
        PrintRow(row, Terminal.Show);
    }

    private static void PrintRow(Fact[] row, Func<Fact, string> text) =>
        Terminal.PrintLine(string.Join("  ", row.Select(fact => text(fact).PadLeft(Width(fact)))));

    private static int Width(Fact fact) => Math.Max(Terminal.Label(fact).Length, IsWide(fact) ? WideWidth : UsualWidth);

    private static bool IsWide(Fact fact) =>
        fact.Name is "status" or "objective" or "vehicleTime" or "vehicleDistance" or "delay" or "cost";
}
