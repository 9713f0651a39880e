using System.Globalization;
using ViRealtime.Adapters.Formats.Text;

namespace ViRealtime.Adapters.Formats.Matpower;

/// <summary>Steps through the text of a MATLAB or Octave file, and passes over its comments and continuations.</summary>
internal sealed class MatlabScanner(TextFile file)
{
    /// <summary>Stands for the end of the text, which holds no such letter.</summary>
    public const char End = '\0';

    private readonly string _text = file.Text;

    public int Position { get; set; }

    /// <summary>The letter at the position, be it a space or not.</summary>
    public char Current => At(Position);

    public char At(int position) => (uint)position < _text.Length ? _text[position] : End;

    public int LineAt(int position) => _text.AsSpan(0, position).Count('\n') + 1;

    public InputException Fault(string cause) => file.Fault(LineAt(Position), cause);

    /// <summary>The rest of the line from a position, in quotes.</summary>
    public string Excerpt(int position) => InputException.Quote(_text.AsSpan(position, EndOfLine(position) - position).Trim());

    /// <summary>Moves to the next letter that counts, and returns it. The end of a line counts.</summary>
    public char Peek()
    {
        while (true)
        {
            char letter = Current;
            if (letter is ' ' or '\t' or '\u00A0')
                Position++;
            else if (letter is '%' or '#')
                SkipComment();
            else if (letter == '.' && _text.AsSpan(Position).StartsWith("..."))
                Position = Math.Min(EndOfLine(Position) + 1, _text.Length);
            else
                return letter;
        }
    }

    public bool Take(char letter)
    {
        if (Peek() != letter)
            return false;
        Position++;
        return true;
    }

    /// <summary>Takes a name with any fields, such as <c>mpc.bus</c>; null if none comes next.</summary>
    public string? TakeName()
    {
        if (!char.IsAsciiLetter(Peek()))
            return null;
        int start = Position;
        while (char.IsAsciiLetterOrDigit(Current) || Current == '_' || (Current == '.' && char.IsAsciiLetter(At(Position + 1))))
            Position++;
        return _text[start..Position];
    }

    /// <summary>Takes the number, with no sign, that starts at the position; false if none does.</summary>
    public bool TakeNumber(out double number)
    {
        int end = SkipDigits(Position);
        if (At(end) == '.' && At(end + 1) is not ('.' or '*' or '/' or '^'))
            end = SkipDigits(end + 1);
        if (end > Position && At(end) is 'e' or 'E')
            end = SkipDigits(At(end + 1) is '+' or '-' ? end + 2 : end + 1);
        ReadOnlySpan<char> digits = _text.AsSpan(Position, end - Position);
        if (!NumberReader.TryReadPlain(digits, out number)
            && !double.TryParse(digits, NumberStyles.Float, NumberFormatInfo.InvariantInfo, out number))
        {
            return false;
        }

        Position = end;
        return true;
    }

    /// <summary>Moves to the end of the statement, past any brackets and texts in it.</summary>
    public void SkipStatement()
    {
        int start = Position;
        for (int depth = 0; Peek() is var letter && (depth > 0 || letter is not (';' or ',' or '\n' or End));)
        {
            if (letter == End)
                throw file.Fault(LineAt(start), "a bracket is left open; is the file cut short?");
            if (letter is '(' or '[' or '{')
                depth++;
            else if (letter is ')' or ']' or '}')
                depth--;
            if (letter == '"' || (letter == '\'' && !IsTranspose()))
                SkipText(letter);
            Position++;
        }
    }

    // An apostrophe straight after a value transposes it, and any other opens a text.
    private bool IsTranspose() => At(Position - 1) is var last && (char.IsLetterOrDigit(last) || last is ')' or ']' or '}');

    // A doubled quote in a text reads as the end of one text and the start of the next.
    private void SkipText(char quote)
    {
        int length = _text.AsSpan(Position + 1).IndexOfAny(quote, '\n');
        if (length < 0 || _text[Position + 1 + length] != quote)
            throw Fault("a quote is left open");
        Position += length + 1;
    }

    // A block of comments lies between lines that hold only %{ and %}, and may hold other blocks.
    private void SkipComment()
    {
        int depth = 0;
        do
        {
            int start = _text.AsSpan(0, Position).LastIndexOf('\n') + 1;
            Position = EndOfLine(Position);
            if (_text.AsSpan(start, Position - start).Trim() is ['%' or '#', var brace and ('{' or '}')])
                depth += brace == '{' ? 1 : -1;
            if (depth > 0 && Current != End)
                Position++;
        }
        while (depth > 0 && Current != End);
    }

    private int SkipDigits(int position)
    {
        while (char.IsAsciiDigit(At(position)))
            position++;
        return position;
    }

    private int EndOfLine(int position) => _text.IndexOf('\n', position) is >= 0 and var end ? end : _text.Length;
}
