using ViRealtime.Memory;

namespace ViRealtime;

/// <summary>
/// What a relative tolerance is a fraction of: the residual at the point of the set nearest to zero. That depends on the data
/// alone, and an entry of F that only presses on a constraint there adds nothing to it, however large it is.
/// </summary>
internal sealed class RelativeScale(Problem problem)
{
    private readonly Buffer<double> _origin = problem.Pool.RentUninitialized<double>(problem.Size);
    private readonly Buffer<double> _saved = problem.Pool.RentUninitialized<double>(problem.Size);

    // F at the origin when the scale was last looked for. A costly projection is not repeated while that stays the same.
    private readonly Buffer<double> _lastValue = problem.Pool.RentUninitialized<double>(problem.Size);
    private bool _hasLastValue;
    private double? _scale;

    /// <summary>Finds the scale, and keeps the problem's X, but not its F. It is 0 if there is no residual to be had.</summary>
    /// <returns>Null if time ran out first.</returns>
    public double? Find()
    {
        _origin.Span.Clear();
        problem.Set.Project(_origin);
        if (problem.Set.HasCostlyProjection)
            NoteValue();
        else
            _scale = null;
        if (_scale is not null)
            return _scale;

        problem.X.Span.CopyTo(_saved);
        bool isDefined = problem.StartAt(_origin);
        if (isDefined && problem.DefersResidual)
            problem.Measure();
        _saved.Span.CopyTo(problem.X);
        if (!problem.Interruption.IsCut)
            _scale = isDefined && problem.Residual < double.MaxValue ? problem.Residual : 0;
        return _scale;
    }

    private void NoteValue()
    {
        problem.Evaluate(_origin, _saved);
        if (_hasLastValue && _saved.Span.SequenceEqual(_lastValue))
            return;
        _saved.Span.CopyTo(_lastValue);
        _hasLastValue = true;
        _scale = null;
        problem.Interruption.Forget();
    }
}
