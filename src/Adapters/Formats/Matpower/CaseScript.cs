using ViRealtime.Adapters.Formats.Text;

namespace ViRealtime.Adapters.Formats.Matpower;

/// <summary>
/// Runs the file of a MATPOWER case, which is a MATLAB function. In version 2 of the format it returns one structure, and in
/// version 1 each table by itself.
/// </summary>
internal sealed class CaseScript
{
    private static readonly string[] Tables = ["baseMVA", "bus", "gen", "branch", "gencost", "dcline", "dclinecost"];

    private readonly TextFile _file;
    private readonly MatlabScanner _text;
    private readonly MatlabExpressions _expressions;
    private readonly Dictionary<string, MatlabMatrix> _variables = new()
    {
        ["Inf"] = MatlabMatrix.Of(double.PositiveInfinity),
        ["inf"] = MatlabMatrix.Of(double.PositiveInfinity),
        ["NaN"] = MatlabMatrix.Of(double.NaN),
        ["nan"] = MatlabMatrix.Of(double.NaN),
        ["pi"] = MatlabMatrix.Of(Math.PI),
        ["true"] = MatlabMatrix.Of(1),
        ["false"] = MatlabMatrix.Of(0),
    };

    // What stands before a table's name.
    private string _prefix = "mpc.";
    private bool _hasHeader;

    public CaseScript(TextFile file)
    {
        _file = file;
        _text = new MatlabScanner(file);
        _expressions = new MatlabExpressions(_text, _variables);
        while (SkipToStatement() && RunStatement())
        {
            if (_text.Peek() is not (';' or ',' or '\n' or MatlabScanner.End))
                throw _expressions.Unsupported(_text.Position);
        }
    }

    /// <summary>The fields of the case that are none of its tables, such as <c>bus_name</c> or <c>reserves</c>.</summary>
    public List<string> OtherFields { get; } = [];

    /// <summary>One of the tables; it has no rows if the case lacks it.</summary>
    public CaseTable this[string name] =>
        new(name, _variables.GetValueOrDefault(_prefix + name, MatlabMatrix.Empty), _file, _text);

    private bool SkipToStatement()
    {
        while (_text.Peek() is ';' or ',' or '\n')
            _text.Position++;
        return _text.Current != MatlabScanner.End;
    }

    /// <returns>Whether the function goes on.</returns>
    private bool RunStatement()
    {
        int start = _text.Position;
        if (_text.Take('['))
        {
            NameColumns(start);
            return true;
        }

        string name = _text.TakeName() ?? throw _expressions.Unsupported(start);
        if (name is "return" or "end" or "endfunction" || (name == "function" && _hasHeader))
            return false;
        if (name == "function")
            ReadHeader();
        else if (name == "if")
            SkipUntakenBranch(start);
        else if (name == "define_constants")
            CaseColumns.DefineAll(_variables);
        else if (IsOtherField(name))
            NoteOtherField(name);
        else
            Assign(name, start);
        return true;
    }

    private void ReadHeader()
    {
        _hasHeader = true;
        string[] results = _text.Take('[') ? ReadNames() : [_text.TakeName() ?? ""];
        _prefix = results is [var only] ? $"{only}." : "";
        _text.SkipStatement();
    }

    // As in [PQ, PV, REF, NONE, BUS_I, ...] = idx_bus, which gives the names their numbers by their order.
    private void NameColumns(int start)
    {
        string[] names = ReadNames();
        if (!_text.Take('=') || _text.TakeName() is not { } function || !CaseColumns.TryDefine(function, names, _variables))
            throw _expressions.Unsupported(start);
    }

    private string[] ReadNames()
    {
        List<string> names = [];
        while (!_text.Take(']'))
        {
            names.Add(_text.TakeName() ?? throw _expressions.Unsupported(_text.Position));
            _text.Take(',');
        }

        return [.. names];
    }

    // Some cases keep a variant of their data under a switch that is off.
    private void SkipUntakenBranch(int start)
    {
        if (_expressions.Read().Values is not [0] || _text.Peek() is not (';' or ',' or '\n'))
            throw _expressions.Unsupported(start);
        while (SkipToStatement())
        {
            string? word = _text.TakeName();
            if (word is "end" or "endif")
                return;
            if (word is "if" or "else" or "elseif" or "for" or "while" or "switch" or "try")
                break;
            _text.SkipStatement();
        }

        _text.Position = start;
        throw _expressions.Unsupported(start);
    }

    private bool IsOtherField(string name) =>
        _prefix.Length > 0 && name.StartsWith(_prefix, StringComparison.Ordinal) && !Tables.Contains(name[_prefix.Length..]);

    private void NoteOtherField(string name)
    {
        OtherFields.Add(name[_prefix.Length..].Split('.')[0]);
        _text.SkipStatement();
    }

    private void Assign(string name, int start)
    {
        MatlabMatrix? whole = _text.Peek() == '(' ? _variables.GetValueOrDefault(name) : null;
        int width = 0;
        int[] part = whole is null ? [] : _expressions.ReadPart(whole, out width);
        if (!_text.Take('=') || $"{name}." == _prefix)
            throw _expressions.Unsupported(start);
        if (_text.Peek() is '\'' or '"' or '{' && whole is null)
        {
            // No table can be made of names, so code that uses these is refused.
            _variables.Remove(name);
            _text.SkipStatement();
            return;
        }

        MatlabMatrix value = _expressions.Read();
        if (whole is null)
        {
            _variables[name] = value;
            return;
        }

        bool isOne = value.Values.Length == 1;
        if (!isOne && (value.Values.Length != part.Length || value.Columns != width))
            throw _expressions.Unsupported(start);
        for (int entry = 0; entry < part.Length; entry++)
            whole.Values[part[entry]] = value.Values[isOne ? 0 : entry];
    }
}
