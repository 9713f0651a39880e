namespace ViRealtime.Adapters.Formats.Matpower;

/// <summary>
/// Works out the little of MATLAB that published cases use to convert their units: matrices, parts of them, arithmetic entry by
/// entry, and a few functions. It refuses anything else.
/// </summary>
internal sealed class MatlabExpressions(MatlabScanner text, Dictionary<string, MatlabMatrix> variables)
{
    private const int MostDepth = 32;

    // The entries that code may compute, all told. Converting the largest cases takes a few million.
    private const long MostComputed = 30_000_000;

    private int _depth;
    private long _computed;

    /// <param name="isEntry">Whether it stands in square brackets, where a space may end it.</param>
    public MatlabMatrix Read(bool isEntry = false)
    {
        MatlabMatrix sum = ReadProduct(isEntry);
        while (text.Peek() is var sign and ('+' or '-') && !(isEntry && StartsEntry()))
        {
            text.Position++;
            sum = Combine(sum, sign, ReadProduct(isEntry));
        }

        return sum;
    }

    /// <summary>Reads <c>(rows, columns)</c>, and returns the positions of those entries among the matrix's values.</summary>
    public int[] ReadPart(MatlabMatrix matrix, out int width)
    {
        Expect('(');
        int[] rows = ReadIndices(matrix.Rows);
        Expect(',');
        int[] columns = ReadIndices(matrix.Columns);
        Expect(')');
        width = columns.Length;
        var part = new int[Spend((long)rows.Length * width)];
        for (int entry = 0; entry < part.Length; entry++)
            part[entry] = (rows[entry / width] * matrix.Columns) + columns[entry % width];
        return part;
    }

    public InputException Unsupported(int position) => text.Fault(
        $"{text.Excerpt(position)} is code that cannot be run here; load the case in MATPOWER, and write it with savecase");

    private static Func<double, double>? FindFunction(string name) => name switch
    {
        "sqrt" => Math.Sqrt,
        "abs" => Math.Abs,
        "sin" => Math.Sin,
        "cos" => Math.Cos,
        "acos" => Math.Acos,
        _ => null,
    };

    // In brackets, "1 -2" is two entries, and "1 - 2" and "1-2" are one.
    private bool StartsEntry() => char.IsWhiteSpace(text.At(text.Position - 1)) && !char.IsWhiteSpace(text.At(text.Position + 1));

    private MatlabMatrix ReadProduct(bool isEntry)
    {
        MatlabMatrix product = ReadSigned(isEntry);
        while (TakeOperator('*', '/', out bool isByEntry) is { } sign)
        {
            int position = text.Position;
            MatlabMatrix factor = ReadSigned(isEntry);
            if (!isByEntry && factor.Values.Length != 1 && (sign == '/' || product.Values.Length != 1))
                throw Unsupported(position);
            product = Combine(product, sign, factor);
        }

        return product;
    }

    // A power binds more tightly than the sign before it, and a chain of powers is worked out from the left.
    private MatlabMatrix ReadSigned(bool isEntry)
    {
        MatlabMatrix sign = ReadSign(), power = ReadValue(isEntry);
        while (TakeOperator('^', '^', out bool isByEntry) is not null)
        {
            int position = text.Position;
            MatlabMatrix exponent = Combine(ReadSign(), '*', ReadValue(isEntry));
            if (!isByEntry && (power.Values.Length != 1 || exponent.Values.Length != 1))
                throw Unsupported(position);
            power = Combine(power, '^', exponent);
        }

        return Combine(sign, '*', power) with { RowStarts = power.RowStarts };
    }

    private MatlabMatrix ReadSign() => MatlabMatrix.Of(!text.Take('+') && text.Take('-') ? -1 : 1);

    private char? TakeOperator(char one, char other, out bool isByEntry)
    {
        isByEntry = text.Peek() == '.';
        int position = isByEntry ? text.Position + 1 : text.Position;
        char sign = text.At(position);
        if (sign != one && sign != other)
            return null;
        text.Position = position + 1;
        return sign;
    }

    private MatlabMatrix ReadValue(bool isEntry)
    {
        _depth++;
        if (_depth > MostDepth)
            throw text.Fault("the brackets are nested too deeply");
        MatlabMatrix value = text.Peek() switch
        {
            '[' => MatlabLiteral.Read(text, this),
            '(' => ReadInParentheses(),
            _ => text.TakeNumber(out double number) ? MatlabMatrix.Of(number) : ReadNamed(isEntry),
        };
        _depth--;
        return value;
    }

    private MatlabMatrix ReadInParentheses()
    {
        Expect('(');
        MatlabMatrix value = Read();
        Expect(')');
        return value;
    }

    private MatlabMatrix ReadNamed(bool isEntry)
    {
        int start = text.Position;
        string name = text.TakeName() ?? throw Unsupported(start);
        bool hasArguments = (isEntry ? text.Current : text.Peek()) == '(';
        if (variables.TryGetValue(name, out MatlabMatrix? matrix))
        {
            return hasArguments
                ? new MatlabMatrix(Array.ConvertAll(ReadPart(matrix, out int width), entry => matrix.Values[entry]), width)
                : matrix;
        }

        if (!hasArguments || FindFunction(name) is not { } function)
            throw Unsupported(start);
        MatlabMatrix argument = ReadInParentheses();
        return new MatlabMatrix(Array.ConvertAll(argument.Values, value => function(value)), argument.Columns);
    }

    private int[] ReadIndices(int count)
    {
        if (text.Take(':'))
            return [.. Enumerable.Range(0, count)];
        return Array.ConvertAll(Read().Values, index => double.IsInteger(index) && index >= 1 && index <= count
            ? (int)index - 1
            : throw text.Fault($"the index {index} is not a whole number from 1 to {count}"));
    }

    private MatlabMatrix Combine(MatlabMatrix left, char sign, MatlabMatrix right)
    {
        bool isLeftOne = left.Values.Length == 1, isRightOne = right.Values.Length == 1;
        if (!isLeftOne && !isRightOne && (left.Rows != right.Rows || left.Columns != right.Columns))
            throw text.Fault("the sizes of two matrices differ");
        MatlabMatrix shape = isLeftOne ? right : left;
        var values = new double[Spend(shape.Values.Length)];
        for (int entry = 0; entry < values.Length; entry++)
        {
            double first = left.Values[isLeftOne ? 0 : entry], second = right.Values[isRightOne ? 0 : entry];
            values[entry] = sign switch
            {
                '+' => first + second,
                '-' => first - second,
                '*' => first * second,
                '/' => first / second,
                '^' => Math.Pow(first, second),
                _ => throw new ArgumentOutOfRangeException(nameof(sign)),
            };
        }

        return new MatlabMatrix(values, shape.Columns);
    }

    private int Spend(long entries)
    {
        _computed += entries;
        return _computed <= MostComputed ? (int)entries : throw text.Fault($"the file computes more than {MostComputed} numbers");
    }

    private void Expect(char letter)
    {
        if (!text.Take(letter))
            throw Unsupported(text.Position);
    }
}
