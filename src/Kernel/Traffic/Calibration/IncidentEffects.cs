using ViRealtime.Memory;
using ViRealtime.Traffic.Flows;
using ViRealtime.Traffic.Network;

namespace ViRealtime.Traffic.Calibration;

/// <summary>
/// How far the changes in force on links, such as incidents, have moved each link's flow. It is measured by solving without them.
/// </summary>
/// <remarks>
/// A count may have been taken before an incident or during it, and nothing says which. Fitting an old count to the new flows
/// would undo the incident. So a count is held to fit both the flow with the incidents and that without, and any between.
/// </remarks>
internal sealed class IncidentEffects(BufferPool pool, LinkEditor links, ClassTraffic[] classes, Assignment assignment)
{
    // The solve without incidents must not be published, so no deadline can cut it. It ends after this many iterations instead.
    private const int MostIterations = 4;

    private readonly PooledList<(int Link, Link Given)> _changed = new(pool);
    private readonly PooledList<double> _effects = new(pool);

    /// <summary>Whether the links, or the corrections, have changed too much for the last measurement.</summary>
    public bool IsStale { get; set; }

    /// <summary>The vehicles that a link has gained.</summary>
    public double this[int link] => _effects.Count > 0 ? _effects[link] : 0;

    /// <summary>Measures the effects, from flows at equilibrium.</summary>
    /// <returns>Whether there are any. The flows are then those without incidents, and must be solved again.</returns>
    public bool Measure(double tolerance)
    {
        IsStale = false;
        _effects.Clear();
        _changed.Clear();
        for (int link = 0; link < links.LinkCount; link++)
        {
            if (links.Given(link) != links.Created(link))
                _changed.Add((link, links.Given(link)));
        }

        if (_changed.Count == 0)
            return false;
        for (int link = 0; link < links.LinkCount; link++)
            _effects.Add(ClassTraffic.VehiclesOn(link, classes));
        SolveWithoutIncidents(tolerance);
        for (int link = 0; link < links.LinkCount; link++)
            _effects[link] -= ClassTraffic.VehiclesOn(link, classes);
        return true;
    }

    private void SolveWithoutIncidents(double tolerance)
    {
        try
        {
            foreach ((int link, _) in _changed.Span)
                links.Give(link, links.Created(link));
            assignment.Recover();
            assignment.Solve(new SolveLoop(default, tolerance, MostIterations, CancellationToken.None));
        }
        finally
        {
            // A user's delay function may have thrown.
            foreach ((int link, Link given) in _changed.Span)
                links.Give(link, given);
        }

        assignment.Recover();
    }
}
