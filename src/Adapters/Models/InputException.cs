namespace ViRealtime.Adapters;

/// <summary>
/// A model, an update or a setting that cannot be used. The message says where and why, and is meant for the user.
/// </summary>
public sealed class InputException : Exception
{
    /// <summary>Creates one with a message for the user.</summary>
    public InputException(string message, Exception? cause = null)
        : base(message, cause)
    {
    }

    /// <summary>Whether the cause may pass by itself, as a full disk or another process's lock may.</summary>
    internal bool IsTransient { get; init; }

    /// <summary>Reads something whose complaints do not say where it stands, and puts that place before them.</summary>
    internal static T At<T>(string place, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (InputException e)
        {
            throw new InputException($"{place}: {e.Message}", e);
        }
    }

    /// <summary>Shortens a piece of the user's text for a message, and keeps it on one line.</summary>
    internal static string Quote(ReadOnlySpan<char> text)
    {
        const int Longest = 60;
        string shown = text.Length > Longest ? $"{text[..Longest]}…" : text.ToString();
        return $"'{string.Concat(shown.Select(letter => char.IsControl(letter) ? ' ' : letter))}'";
    }
}
