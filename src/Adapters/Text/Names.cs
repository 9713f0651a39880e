namespace ViRealtime.Adapters.Text;

/// <summary>Compares the names of tags, columns and fields as people type them.</summary>
internal static class Names
{
    /// <summary>The name's letters and digits in lower case, without a unit in brackets: "Free-flow time (min)" is "freeflowtime".</summary>
    public static string Key(string name) =>
        string.Concat(name.TakeWhile(letter => letter is not ('(' or '[')).Where(char.IsLetterOrDigit)).ToLowerInvariant();
}
