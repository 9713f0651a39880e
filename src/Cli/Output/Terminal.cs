using System.Text;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Adapters.Models;

namespace ViRealtime.Cli.Output;

/// <summary>Results go to standard output, and everything else to standard error.</summary>
internal static class Terminal
{
    private const int MostHeadlines = 10;

    // The third section keeps a number that rounds to zero from being shown as −0.
    private const string FourDecimals = "0.####;-0.####;0";
    private const string Percentage = "0.0%;-0.0%;0.0%";

    private static readonly Stream StandardOutput = Console.OpenStandardOutput();

    public static void Warn(string warning) => Console.Error.WriteLine($"warning: {warning}");

    /// <summary>Prints warnings about a model's input.</summary>
    /// <exception cref="InputException">There are some, and the model was loaded strictly.</exception>
    public static void Warn(Model model, params IReadOnlyList<string> warnings)
    {
        model.RefuseIfStrict(warnings);
        foreach (string warning in warnings)
            Warn(warning);
    }

    public static void PrintJson(IEnumerable<Fact> facts) => PrintLine(JsonOutput.Object(facts));

    public static void Print(ReadOnlyMemory<byte> text) => StandardOutput.Write(text.Span);

    public static void PrintLine(ReadOnlyMemory<byte> line) => StandardOutput.Write([.. line.Span, (byte)'\n']);

    public static void PrintLine(string line) => PrintLine(Encoding.UTF8.GetBytes(line));

    /// <summary>What a person is shown of a solution. Its warning goes to standard error instead.</summary>
    public static Fact[] Readable(Solution solution) =>
        [.. solution.FactsWith(solution.Headlines.Take(MostHeadlines)).Where(fact => fact.Name != "warning").SelectMany(Flatten)];

    /// <summary>One fact on each line, with the values aligned.</summary>
    public static void PrintList(IReadOnlyList<Fact> facts)
    {
        int width = facts.Max(fact => Label(fact).Length);
        PrintLine(string.Join('\n', facts.Select(fact => $"{Label(fact).PadRight(width)}  {Show(fact)}")));
    }

    /// <summary>A fact's name in words: "solveMilliseconds" is "solve milliseconds", and "price_SA1" is "price SA1".</summary>
    public static string Label(Fact fact) => fact.Name.Split('_', 2) is [var word, var id]
        ? $"{Fact.InWords(word)} {InputException.Quote(id)[1..^1]}"
        : Fact.InWords(fact.Name);

    public static string Show(Fact fact) => fact.Name switch
    {
        _ when fact.Value is { Number: null } && fact.Value.ToString().Length == 0 => "none",
        "gap" or "residual" => fact.Value.ToString("0.00e+0"),
        "solveMilliseconds" => fact.Value.ToString("F3"),
        "memoryBytes" => $"{fact.Value} ({fact.Value.Number / 1e6:F1} MB)",
        "lowestPrice" or "averagePrice" or "highestPrice" or "competitivePrice" or "congestionRent" or "shed" or "spilled" =>
            fact.Value.ToString(FourDecimals),
        "markup" => fact.Value.ToString(Percentage),
        _ => fact.Value.ToString(fact.Name.Contains('_') ? "G8" : "G13"),
    };

    private static IEnumerable<Fact> Flatten(Fact fact) =>
        fact.Value.Group?.Select(member => member with { Name = $"{fact.Name}_{Fact.InWords(member.Name)}" }) ?? [fact];
}
