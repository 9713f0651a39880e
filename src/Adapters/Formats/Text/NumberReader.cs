using System.Globalization;

namespace ViRealtime.Adapters.Formats.Text;

/// <summary>
/// Reads the numbers of one file, whichever decimal mark it uses. The file's own numbers tell which: 0,15 can only be a decimal.
/// If none of them tells, a number such as 1,234 is refused, not guessed.
/// </summary>
internal sealed class NumberReader
{
    private const int ExactDigits = 15;

    private bool _sawDecimalPoint;
    private bool _sawDecimalComma;

    /// <summary>Whether one of the fields so far has told the decimal mark.</summary>
    public bool KnowsDecimalMark => _sawDecimalPoint || _sawDecimalComma;

    /// <summary>Whether a field could be a whole number with points between its thousands.</summary>
    public static bool CouldGroupByPoints(string field) => !field.Contains(',') && IsGrouped(field, '.', ',');

    public void TakeCommaAsDecimalMark() => _sawDecimalComma = true;

    /// <summary>A whole number without the marks that this file puts between thousands. Any other field stays as it is.</summary>
    public string Ungroup(string field)
    {
        (char group, char mark) = _sawDecimalComma ? ('.', ',') : (',', '.');
        return _sawDecimalComma != _sawDecimalPoint && IsGrouped(field, group, mark) ? field.Replace($"{group}", "") : field;
    }

    /// <summary>Looks at one of the file's fields before any is read. That may be left out if no field holds a comma.</summary>
    public void Observe(ReadOnlySpan<char> field)
    {
        field = field.Trim();
        _sawDecimalPoint |= !IsGrouped(field, '.', ',') && field.Contains('.') && TryRead(field, '.', ',', out _);
        _sawDecimalComma |= !IsGrouped(field, ',', '.') && field.Contains(',') && TryRead(field, ',', '.', out _);
    }

    /// <summary>Reads a number that has no others to tell its decimal mark.</summary>
    public static string? ReadAlone(ReadOnlySpan<char> field, out double value)
    {
        var reader = new NumberReader();
        reader.Observe(field);
        return reader.Read(field, out value);
    }

    /// <summary>Reads a number, which may be infinite but is never NaN.</summary>
    /// <returns>Null, or what is wrong with the field.</returns>
    public string? Read(ReadOnlySpan<char> field, out double value) =>
        !_sawDecimalComma && TryReadPlain(field, out value) ? null : ReadWithMarks(field, out value);

    private string? ReadWithMarks(ReadOnlySpan<char> field, out double value)
    {
        field = field.Trim();
        bool commaIsDecimal = _sawDecimalComma && (!_sawDecimalPoint || field.Contains(','));
        if (field.Count(',') == 1 && !field.Contains('.') && _sawDecimalComma == _sawDecimalPoint && IsGrouped(field, ',', '.'))
        {
            value = 0;
            return $"{InputException.Quote(field)} could be thousands or a decimal; write it without the comma, or with a point";
        }

        (char decimalMark, char groupMark) = commaIsDecimal ? (',', '.') : ('.', ',');
        bool isNumber = TryRead(field, decimalMark, groupMark, out value);
        return isNumber ? null : $"{InputException.Quote(field)} is not a number";
    }

    // Up to 15 digits and a power of ten are both exact, so their quotient is rounded just as the library would round.
    public static bool TryReadPlain(ReadOnlySpan<char> field, out double value)
    {
        value = 0;
        if (field.Length > ExactDigits && field.Contains('.'))
            field = field.TrimEnd('0');
        if (field.Length is 0 or > ExactDigits || field is ".")
            return false;

        long digits = 0, scale = 1;
        int at = 0;
        for (; at < field.Length && char.IsAsciiDigit(field[at]); at++)
            digits = (10 * digits) + (field[at] - '0');
        if (at < field.Length && field[at] == '.')
        {
            for (at++; at < field.Length && char.IsAsciiDigit(field[at]); at++)
            {
                digits = (10 * digits) + (field[at] - '0');
                scale *= 10;
            }
        }

        value = scale == 1 ? digits : (double)digits / scale;
        return at == field.Length;
    }

    private static bool TryRead(ReadOnlySpan<char> field, char decimalMark, char groupMark, out double value)
    {
        if (decimalMark == '.' && double.TryParse(field, NumberStyles.Float, NumberFormatInfo.InvariantInfo, out value))
            return !double.IsNaN(value);

        value = field is ['-', ..] ? double.NegativeInfinity : double.PositiveInfinity;
        if ((field is ['-' or '+', .. var unsigned] ? unsigned : field).Equals("inf", StringComparison.OrdinalIgnoreCase))
            return true;
        string plain = field.ToString().Replace('−', '-');
        foreach (char mark in (ReadOnlySpan<char>)[groupMark, ' ', '\u00A0', '\u202F', '\''])
        {
            if (IsGrouped(plain, mark, decimalMark))
                plain = plain.Replace(mark.ToString(), "");
        }

        return !plain.Contains(groupMark)
            && double.TryParse(plain.Replace(decimalMark, '.'), NumberStyles.Float, NumberFormatInfo.InvariantInfo, out value)
            && !double.IsNaN(value);
    }

    // Whether the whole part is one to three digits, not starting with 0, and then one or more groups of three.
    private static bool IsGrouped(ReadOnlySpan<char> field, char groupMark, char decimalMark)
    {
        const int MarkAndDigits = 4;
        field = field.TrimStart("+-");
        ReadOnlySpan<char> whole = field.IndexOf(decimalMark) is >= 0 and var end ? field[..end] : field;
        if (whole.Length <= MarkAndDigits || whole.Length % MarkAndDigits == 0 || whole[0] == '0')
            return false;
        for (int i = 0; i < whole.Length; i++)
        {
            bool isPlaceOfMark = (whole.Length - i) % MarkAndDigits == 0;
            if (isPlaceOfMark ? whole[i] != groupMark : !char.IsAsciiDigit(whole[i]))
                return false;
        }

        return true;
    }
}
