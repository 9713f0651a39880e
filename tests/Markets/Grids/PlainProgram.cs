namespace ViRealtime.Tests.Markets.Grids;

/// <summary>An unknown of a <see cref="PlainProgram"/>, with its weight in a sum.</summary>
internal readonly record struct Term(int Unknown, double Weight);

/// <summary>
/// A small linear program with bounds on its unknowns and on sums of them, solved by the simplex method on a dense tableau.
/// </summary>
internal sealed class PlainProgram
{
    // How far a value may be out of its bounds, how small a rate counts as none, and how small a pivot may be.
    private const double Slack = 1e-8, Flat = 1e-10, LeastPivot = 1e-9;

    // Bland's rule, which is slow but cannot cycle, takes over after this many steps for each unknown and row.
    private const int GreedySteps = 5, MostSteps = 200;

    private readonly List<(double Least, double Most, double Cost)> _unknowns = [];
    private readonly List<(Term[] Sum, double Least, double Most)> _rows = [];

    // Each row's sum is a variable too. A row of the tableau gives one basic variable in terms of the nonbasic ones.
    private (double Least, double Most, double Cost)[] _variables;
    private double[][] _tableau;
    private double[] _values;
    private int[] _basic, _nonbasic;

    public double LargestCost => _unknowns.Max(unknown => Math.Abs(unknown.Cost));

    public int AddUnknown(double least, double most, double cost)
    {
        _unknowns.Add((least, most, cost));
        return _unknowns.Count - 1;
    }

    public void AddRow(Term[] sum, double least, double most)
    {
        if (!double.IsInfinity(least) || !double.IsInfinity(most))
            _rows.Add((sum, least, most));
    }

    /// <summary>The least cost; infinity if nothing is feasible, and NaN if a number is.</summary>
    public double Minimize()
    {
        if (_unknowns.Any(unknown => double.IsNaN(unknown.Least + unknown.Cost) || double.IsNaN(unknown.Most)))
            return double.NaN;
        if (_rows.Any(row => row.Least > row.Most + Slack))
            return double.PositiveInfinity;
        Start();
        for (int step = 0; step < MostSteps * _variables.Length; step++)
        {
            bool isFeasible = _basic.All(variable => Breach(variable) == 0);
            double[] rates = Rates(isFeasible ? variable => _variables[variable].Cost : variable => Breach(variable));
            int column = Entering(rates, isGreedy: step < GreedySteps * _variables.Length);
            if (column < 0)
                return isFeasible ? Cost() : double.PositiveInfinity;
            Move(column, -Math.Sign(rates[column]));
        }

        throw new InvalidOperationException("The simplex method did not end.");
    }

    private double Cost() => _variables.Zip(_values, (variable, value) => variable.Cost * value).Sum();

    private void Start()
    {
        _variables = [.. _unknowns, .. _rows.Select(row => (row.Least, row.Most, 0.0))];
        _nonbasic = [.. Enumerable.Range(0, _unknowns.Count)];
        _basic = [.. Enumerable.Range(_unknowns.Count, _rows.Count)];
        _values = [.. _unknowns.Select(unknown => Math.Clamp(0, unknown.Least, unknown.Most)), .. new double[_rows.Count]];
        _tableau = [.. _rows.Select(_ => new double[_unknowns.Count])];
        for (int row = 0; row < _rows.Count; row++)
        {
            foreach ((int unknown, double weight) in _rows[row].Sum)
            {
                _tableau[row][unknown] += weight;
                _values[_basic[row]] += weight * _values[unknown];
            }
        }
    }

    // 1 above the bounds, and −1 below. Until all are met, this is the cost.
    private int Breach(int variable)
    {
        (double least, double most, _) = _variables[variable];
        return _values[variable] > most + Slack ? 1 : _values[variable] < least - Slack ? -1 : 0;
    }

    private double[] Rates(Func<int, double> cost)
    {
        double[] rates = [.. _nonbasic.Select(cost)];
        for (int row = 0; row < _basic.Length; row++)
            AddMultiple(rates, cost(_basic[row]), _tableau[row]);
        return rates;
    }

    private int Entering(double[] rates, bool isGreedy)
    {
        bool Gains(int column) => Math.Abs(rates[column]) > Flat && Room(_nonbasic[column], -Math.Sign(rates[column])) > 0;

        int[] columns = [.. Enumerable.Range(0, rates.Length).Where(Gains)];
        return columns.Length == 0 ? -1 : columns.MaxBy(column => isGreedy ? Math.Abs(rates[column]) : -_nonbasic[column]);
    }

    // How far a variable can go before it meets a bound, from inside or from outside.
    private double Room(int variable, int direction)
    {
        int breach = Breach(variable);
        if (breach == direction)
            return double.PositiveInfinity;
        double bound = (breach == 0 ? direction : breach) > 0 ? _variables[variable].Most : _variables[variable].Least;
        return Math.Max(0, direction * (bound - _values[variable]));
    }

    private void Move(int column, int direction)
    {
        double length = Room(_nonbasic[column], direction);
        int leaving = -1;
        for (int row = 0; row < _basic.Length; row++)
        {
            double speed = direction * _tableau[row][column];
            double room = Math.Abs(speed) > LeastPivot ? Room(_basic[row], Math.Sign(speed)) / Math.Abs(speed) : double.NaN;
            if (room < length || (room == length && leaving >= 0 && _basic[row] < _basic[leaving]))
                (length, leaving) = (room, row);
        }

        if (double.IsInfinity(length))
            throw new InvalidOperationException("The program is unbounded.");
        _values[_nonbasic[column]] += direction * length;
        for (int row = 0; row < _basic.Length; row++)
            _values[_basic[row]] += direction * length * _tableau[row][column];
        if (leaving >= 0)
            Exchange(leaving, column);
    }

    private void Exchange(int leaving, int column)
    {
        double[] solved = _tableau[leaving];
        double pivot = solved[column];
        solved[column] = -1;
        for (int other = 0; other < solved.Length; other++)
            solved[other] /= -pivot;
        foreach (double[] row in _tableau.Where(row => row != solved))
        {
            double weight = row[column];
            row[column] = 0;
            AddMultiple(row, weight, solved);
        }

        (_basic[leaving], _nonbasic[column]) = (_nonbasic[column], _basic[leaving]);
    }

    private static void AddMultiple(double[] target, double factor, double[] source)
    {
        for (int i = 0; factor != 0 && i < target.Length; i++)
            target[i] += factor * source[i];
    }
}
