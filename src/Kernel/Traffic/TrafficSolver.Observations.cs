using ViRealtime.Traffic.Calibration;

namespace ViRealtime.Traffic;

// Counts and observed times, and the corrections that fit the problem to them.
public sealed partial class TrafficSolver
{
    /// <summary>How far the next fits doubt the problem. Set it before the first count.</summary>
    internal Spreads Spreads { get => _calibrator.Spreads; set => _calibrator.Spreads = value; }

    /// <summary>The counts in force, by link.</summary>
    internal Dictionary<int, double> GetCounts()
    {
        using UseGuard.Use use = _guard.Query();
        var counts = new Dictionary<int, double>(_calibrator.Counts.Count);
        foreach (int link in _calibrator.Counts.Links)
            counts[_graph.InputOrder[link]] = _calibrator.Counts[link];
        return counts;
    }

    /// <inheritdoc cref="Calibrator.Corrections"/>
    internal Corrections? GetCorrections()
    {
        using UseGuard.Use use = _guard.Query();
        return _calibrator.Corrections;
    }

    /// <inheritdoc cref="Calibrator.Adopt"/>
    internal void Adopt(Corrections? corrections, bool holds)
    {
        using UseGuard.Use use = _guard.Change();
        _calibrator.Adopt(corrections, holds);
        _skimmer.Invalidate();
    }

    private void Observe(in TrafficChange change)
    {
        int link = _graph.SolverOrder[change.Target];
        bool isSpeed = change.Field == TrafficField.ObservedSpeed && !ObservationSpec.IsNone(change.Value);
        if (change.Field == TrafficField.Count)
            _calibrator.SetCount(link, change.Value);
        else
            _calibrator.SetObservedTime(link, isSpeed ? _problem.SpeedScale * _costs[link].Length / change.Value : change.Value);
    }
}
