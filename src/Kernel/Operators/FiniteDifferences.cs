using ViRealtime.Memory;
using ViRealtime.Sets;

namespace ViRealtime.Operators;

/// <summary>
/// A Jacobian by one-sided differences: a dense one column by column, and a sparse one by <see cref="ColumnGroups"/>. A step goes
/// backwards where forwards would leave the box, or F is undefined. If F is undefined both ways, the column is zero.
/// </summary>
internal sealed class FiniteDifferences(Problem problem, ColumnGroups? groups)
{
    // About the square root of a double's precision, which balances a forward difference's truncation against its rounding.
    private const double RelativeStep = 1.5e-8;

    private readonly Buffer<double> _point = problem.NewVector();
    private readonly Buffer<double> _value = problem.NewVector();

    // The columns that are finished, and the most that the next evaluation may move.
    private int _done;
    private int _width;
    private bool _isPaused;

    /// <summary>Whether the last solve ran out of time in the differences at this point, and this one takes it up.</summary>
    public bool IsPausedAt(ReadOnlySpan<double> x) => _isPaused && problem.IsResumed && x.SequenceEqual(_point);

    public void Forget() => _isPaused = false;

    /// <summary>Writes the Jacobian's values at a point where F is <paramref name="f"/>, or goes on with them.</summary>
    /// <returns>False if time ran out first.</returns>
    public bool TryWrite(ReadOnlySpan<double> x, ReadOnlySpan<double> f, Span<double> values)
    {
        if (!IsPausedAt(x))
        {
            x.CopyTo(_point);
            _done = 0;
            _width = problem.Size;
        }

        _isPaused = false;
        while (_done < problem.Size && !_isPaused)
        {
            if (groups is null)
                WriteDenseColumn(x, f, values);
            else
                WriteGroup(groups, x, f, values);
            _isPaused = _done < problem.Size && problem.ShouldPauseAfterEvaluation();
        }

        return !_isPaused;
    }

    private void WriteDenseColumn(ReadOnlySpan<double> x, ReadOnlySpan<double> f, Span<double> values)
    {
        int column = _done++;
        bool isDefined = EvaluateAlong([column], x);
        double step = _point[column] - x[column];
        for (int row = 0; row < f.Length; row++)
            values[(row * f.Length) + column] = isDefined ? (_value[row] - f[row]) / step : 0;
        _point[column] = x[column];
    }

    // Where F is undefined for a group, the columns to blame are found by halving it.
    private void WriteGroup(ColumnGroups groups, ReadOnlySpan<double> x, ReadOnlySpan<double> f, Span<double> values)
    {
        ReadOnlySpan<int> columns = groups.Order.Slice(_done, Math.Min(_width, groups.EndOfGroup(_done) - _done));
        bool isDefined = EvaluateAlong(columns, x);
        foreach (int column in columns)
        {
            double step = _point[column] - x[column];
            foreach (int entry in groups.ByColumn.Entries(column))
            {
                int row = groups.ByColumn.RowOf(entry);
                values[entry] = isDefined ? (_value[row] - f[row]) / step : 0;
            }

            _point[column] = x[column];
        }

        if (isDefined || columns.Length == 1)
        {
            _done += columns.Length;
            _width = Math.Min(2 * _width, problem.Size);
        }
        else
        {
            _width = columns.Length / 2;
        }
    }

    // Moves the point along some columns, and returns whether F is defined there. A lone column may go the other way instead.
    private bool EvaluateAlong(ReadOnlySpan<int> columns, ReadOnlySpan<double> x)
    {
        foreach (int column in columns)
            _point[column] = x[column] + Step(column, x[column]);
        if (problem.Evaluate(_point, _value))
            return true;
        if (columns is not [int only])
            return false;
        _point[only] = x[only] - Step(only, x[only]);
        return problem.Evaluate(_point, _value);
    }

    private double Step(int column, double position)
    {
        double step = RelativeStep * Math.Max(1, Math.Abs(position));
        return problem.Set is Box box && position + step > box.Upper[column] ? -step : step;
    }
}
