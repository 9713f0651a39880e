namespace ViRealtime.Adapters.Models;

/// <summary>One named value of a summary or a description.</summary>
/// <param name="Name">Its name in JSON.</param>
/// <param name="Value">The value.</param>
internal readonly record struct Fact(string Name, Cell Value)
{
    /// <summary>A name in words: "solveMilliseconds" is "solve milliseconds", and "gehUnder5" is "geh under 5".</summary>
    public static string InWords(string name) => string.Concat(name.Select((letter, position) =>
    {
        bool startsWord = char.IsUpper(letter) || (char.IsDigit(letter) && position > 1 && !char.IsDigit(name[position - 1]));
        return startsWord ? $" {char.ToLowerInvariant(letter)}" : $"{letter}";
    }));
}
