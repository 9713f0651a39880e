namespace ViRealtime.Adapters.Models;

/// <summary>One named value of a summary or a description.</summary>
/// <param name="Name">Its name in JSON.</param>
/// <param name="Value">The value.</param>
internal readonly record struct Fact(string Name, Cell Value);
