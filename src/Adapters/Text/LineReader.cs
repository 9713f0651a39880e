namespace ViRealtime.Adapters.Text;

/// <summary>Goes through the lines of a text that are not blank, trimmed, and keeps count.</summary>
internal ref struct LineReader(ReadOnlySpan<char> text, int linesBefore = 0)
{
    /// <summary>The number of the line last read, from 1.</summary>
    public int Number { get; private set; } = linesBefore;

    /// <summary>The text after the line last read.</summary>
    public ReadOnlySpan<char> Rest { get; private set; } = text;

    public bool Next(out ReadOnlySpan<char> line)
    {
        while (!Rest.IsEmpty)
        {
            int end = Rest.IndexOf('\n');
            line = (end < 0 ? Rest : Rest[..end]).Trim();
            Rest = end < 0 ? [] : Rest[(end + 1)..];
            Number++;
            if (!line.IsEmpty)
                return true;
        }

        line = [];
        return false;
    }
}
