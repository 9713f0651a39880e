namespace ViRealtime.Adapters.Formats.Matpower;

/// <summary>Reads a matrix in square brackets. Spaces or commas part its entries, and semicolons or lines its rows.</summary>
internal static class MatlabLiteral
{
    public static MatlabMatrix Read(MatlabScanner text, MatlabExpressions expressions)
    {
        int start = text.Position, columns = 0, inRow = 0;
        List<double> values = [];
        List<int> rowStarts = [];
        text.Position++;
        while (true)
        {
            char letter = text.Peek();
            if (letter == MatlabScanner.End)
                throw text.Fault($"the matrix that starts on line {text.LineAt(start)} has no end; is the file cut short?");
            if (letter is not (';' or '\n' or ']'))
            {
                if (inRow == 0)
                    rowStarts.Add(text.Position);
                values.Add(TakePlainEntry(text) ?? ReadEntry(text, expressions));
                inRow++;
                text.Take(',');
                continue;
            }

            if (inRow > 0 && columns > 0 && inRow != columns)
                throw text.Fault($"the row has {inRow} numbers, and those above it have {columns}");
            columns = Math.Max(columns, inRow);
            inRow = 0;
            text.Position++;
            if (letter == ']')
                return new MatlabMatrix([.. values], columns) { RowStarts = rowStarts };
        }
    }

    /// <summary>Takes a number that no operator follows, as nearly all entries are; null if the entry is anything else.</summary>
    private static double? TakePlainEntry(MatlabScanner text)
    {
        int start = text.Position;
        bool isNegative = text.Current == '-';
        if (isNegative)
            text.Position++;
        if (text.TakeNumber(out double number) && IsAtEndOfEntry(text))
            return isNegative ? -number : number;
        text.Position = start;
        return null;
    }

    private static double ReadEntry(MatlabScanner text, MatlabExpressions expressions)
    {
        int start = text.Position;
        if (expressions.Read(isEntry: true).Values is [var only] && IsAtEndOfEntry(text))
            return only;
        throw text.Fault($"{text.Excerpt(start)} does not start with a number");
    }

    private static bool IsAtEndOfEntry(MatlabScanner text)
    {
        char next = text.Peek(), after = text.At(text.Position + 1);
        if (next is ',' or ';' or '\n' or ']' or MatlabScanner.End)
            return true;
        bool startsValue = next is '+' or '-' or '.' ? char.IsAsciiLetterOrDigit(after) || after is '.' or '('
            : char.IsAsciiLetterOrDigit(next) || next == '(';
        return startsValue && char.IsWhiteSpace(text.At(text.Position - 1));
    }
}
