using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;

namespace ViRealtime.Sets;

/// <summary>
/// Runs a <see cref="Projector"/> under an <see cref="Interruption"/>. A projection that was cut is finished before any other,
/// and those of a step that was cut are recorded, so that each try at the step gets further than the last.
/// </summary>
/// <remarks>A record holds a point, its projection, the multipliers and the error, one after the other.</remarks>
internal sealed class ResumableProjector
{
    private readonly Projector _projector;
    private readonly Interruption _interruption;
    private readonly int _dimension;

    // The log and the two records stay empty if no projection can be cut.
    private readonly PooledList<double>? _log;
    private readonly double[] _current = [];

    // The last projection that measured an iterate, which each solve asks for again.
    private readonly double[] _measured = [];
    private bool _isUnfinished;
    private long _round;

    /// <summary>For direct calls, which have no deadline.</summary>
    public ResumableProjector(Projector projector)
    {
        _projector = projector;
        _interruption = new Interruption();
    }

    /// <summary>For one solver.</summary>
    public ResumableProjector(Projector projector, LinearConstraints constraints, BufferPool pool, Interruption interruption)
    {
        _projector = projector;
        _interruption = interruption;
        _dimension = constraints.Dimension;
        if (!interruption.IsEnabled)
            return;
        _log = new PooledList<double>(pool);
        _current = new double[(2 * _dimension) + constraints.Rows.Count + 1];
        _measured = [.. Enumerable.Repeat(double.NaN, _current.Length)];
    }

    private Span<double> Asked => _current.AsSpan(0, _dimension);

    /// <inheritdoc cref="Projector.Suggest"/>
    public void Suggest(ReadOnlySpan<double> nearest, ReadOnlySpan<double> multipliers) =>
        _projector.Suggest(nearest, multipliers);

    /// <summary>As <see cref="ConvexSet.Project(Span{double}, Span{double})"/>. All is NaN if it is cut, or fails.</summary>
    public double Project(Span<double> x, Span<double> multipliers)
    {
        if (!_interruption.IsEnabled)
        {
            _projector.Pose(x);
            bool isSolved = _projector.Run(_interruption) == ProjectionStatus.Solved;
            return isSolved ? _projector.Read(x, multipliers) : Fail(x, multipliers);
        }

        ReadOnlySpan<double> record = !_interruption.IsCut && Vectors.IsFinite(x) ? RecordOf(x) : [];
        if (record.IsEmpty)
            return Fail(x, multipliers);
        if (!multipliers.IsEmpty)
            record.CopyTo(_measured);
        record.Slice(_dimension, _dimension).CopyTo(x);
        record.Slice(2 * _dimension, multipliers.Length).CopyTo(multipliers);
        return record[^1];
    }

    private static double Fail(Span<double> x, Span<double> multipliers)
    {
        x.Fill(double.NaN);
        multipliers.Fill(double.NaN);
        return double.NaN;
    }

    // Empty if time ran out.
    private ReadOnlySpan<double> RecordOf(ReadOnlySpan<double> x)
    {
        if (_round != _interruption.Round)
        {
            _round = _interruption.Round;
            _log!.Clear();
            _isUnfinished = _isUnfinished && x.SequenceEqual(Asked);
        }

        if (x.SequenceEqual(_measured.AsSpan(0, _dimension)))
            return _measured;
        for (int at = 0; at < _log!.Count; at += _current.Length)
        {
            if (x.SequenceEqual(_log.Slice(at, _dimension)))
                return _log.Slice(at, _current.Length);
        }

        if (_isUnfinished)
        {
            if (!TryFinish())
                return [];
            if (x.SequenceEqual(Asked))
                return _current;
        }

        x.CopyTo(Asked);
        _projector.Pose(x);
        return TryFinish() ? _current : [];
    }

    private bool TryFinish()
    {
        ProjectionStatus status = _projector.Run(_interruption);
        _isUnfinished = status == ProjectionStatus.Paused;
        if (_isUnfinished)
        {
            _interruption.Cut();
            return false;
        }

        Span<double> answer = _current.AsSpan(_dimension);
        if (status == ProjectionStatus.Solved)
            answer[^1] = _projector.Read(answer[.._dimension], answer[_dimension..^1]);
        else
            answer.Fill(double.NaN);
        if (_interruption.IsRecording)
            Record(answer[.._dimension]);
        return true;
    }

    // A method may project the result again in each solve, and must then get the same point, not one that differs by rounding.
    private void Record(ReadOnlySpan<double> nearest)
    {
        _log!.AddRange(_current);
        _log.AddRange(_current);
        Span<double> repeat = _log.Span[^_current.Length..];
        nearest.CopyTo(repeat);
        repeat[(2 * _dimension)..^1].Clear();
    }
}
