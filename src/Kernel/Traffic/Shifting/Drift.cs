using ViRealtime.Memory;
using ViRealtime.Traffic.Flows;
using ViRealtime.Traffic.Network;

namespace ViRealtime.Traffic.Shifting;

/// <summary>
/// Ends a zigzag. Forks that share a steep link undo each other's shifts on it, and creep along a direction that leaves it
/// alone. This notes the net shift of each fork, and then goes on in that direction for as long as the objective falls.
/// </summary>
internal sealed class Drift(BufferPool pool, LinkCosts costs, ForkStore forks, ForkBalancer[] balancers)
{
    private const double LongestLeap = 1e6;
    private const int MostHalvings = 20;

    // One entry for each fork and class.
    private readonly PooledList<double> _shifted = new(pool);
    private readonly Buffer<double> _change = pool.Rent<double>(costs.Flow.Length);
    private double _extraSaved;

    public void Start()
    {
        _shifted.Reserve(forks.Capacity * balancers.Length);
        _shifted.Reset(forks.Count * balancers.Length);
    }

    public void Note(int fork, int vehicleClass, double shift) => _shifted[(fork * balancers.Length) + vehicleClass] += shift;

    public void Follow()
    {
        _change.Span.Clear();
        _extraSaved = 0;
        for (int index = 0; index < _shifted.Count; index++)
        {
            if (_shifted[index] == 0)
                continue;
            Fork fork = forks[index / balancers.Length];
            _extraSaved += _shifted[index] * Balancer(index).Traffic.Saving(fork);
            foreach (int link in fork.From)
                _change[link] -= _shifted[index];
            foreach (int link in fork.To)
                _change[link] += _shifted[index];
        }

        (double descent, double curvature) = Derivatives();
        double leap = Math.Min(-descent / curvature, LongestLeap);
        if (!(leap > 1))
            return;

        // The direction holds only if every fork keeps up, so the one that runs dry first sets the length.
        for (int index = 0; index < _shifted.Count && leap > 1; index++)
        {
            if (_shifted[index] != 0)
                leap = Math.Min(leap, Balancer(index).Available(Forward(index), leap * Math.Abs(_shifted[index])) / Math.Abs(_shifted[index]));
        }

        if (leap <= 1)
            return;
        Move(leap);
        for (int i = 0; i < MostHalvings && Derivatives().Descent > -descent; i++)
            Move(-(leap /= 2));
    }

    private ForkBalancer Balancer(int index) => balancers[index % balancers.Length];

    private Fork Forward(int index) => _shifted[index] > 0 ? forks[index / balancers.Length] : forks[index / balancers.Length].Reversed;

    private void Move(double leap)
    {
        for (int index = 0; index < _shifted.Count; index++)
        {
            if (_shifted[index] != 0)
                Balancer(index).Shift(leap > 0 ? Forward(index) : Forward(index).Reversed, Math.Abs(leap * _shifted[index]));
        }
    }

    // The first and second derivatives of the objective along the direction.
    private (double Descent, double Curvature) Derivatives()
    {
        double descent = -_extraSaved, curvature = 0;
        for (int link = 0; link < _change.Length; link++)
        {
            if (_change[link] == 0)
                continue;
            descent += costs.Cost[link] * _change[link];
            curvature += costs.Slope[link] * _change[link] * _change[link];
        }

        return (descent, curvature);
    }
}
