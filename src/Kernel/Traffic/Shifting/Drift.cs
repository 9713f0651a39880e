using ViRealtime.Memory;
using ViRealtime.Traffic.Flows;
using ViRealtime.Traffic.Network;

namespace ViRealtime.Traffic.Shifting;

/// <summary>
/// Ends a zigzag. Forks that share a steep link undo each other's shifts on it, and creep along a direction that leaves it
/// alone. This notes the net shift of each fork, and then goes on in that direction for as long as the objective falls.
/// </summary>
internal sealed class Drift(BufferPool pool, LinkCosts costs, ForkStore forks, ForkBalancer balancer)
{
    private const double LongestLeap = 1e6;
    private const int MostHalvings = 20;

    private readonly PooledList<double> _shifted = new(pool);
    private readonly Buffer<double> _change = pool.Rent<double>(costs.Flow.Length);

    public void Start()
    {
        _shifted.Reserve(forks.Capacity);
        _shifted.Clear();
        for (int fork = 0; fork < forks.Count; fork++)
            _shifted.Add(0);
    }

    public void Note(int fork, double shift) => _shifted[fork] += shift;

    public void Follow()
    {
        _change.Span.Clear();
        for (int index = 0; index < _shifted.Count; index++)
        {
            Fork fork = forks[index];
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
                leap = Math.Min(leap, balancer.Available(Forward(index), leap * Math.Abs(_shifted[index])) / Math.Abs(_shifted[index]));
        }

        if (leap <= 1)
            return;
        Move(leap);
        for (int i = 0; i < MostHalvings && Derivatives().Descent > -descent; i++)
            Move(-(leap /= 2));
    }

    private Fork Forward(int index) => _shifted[index] > 0 ? forks[index] : forks[index].Reversed;

    private void Move(double leap)
    {
        for (int index = 0; index < _shifted.Count; index++)
        {
            if (_shifted[index] != 0)
                balancer.Shift(leap > 0 ? Forward(index) : Forward(index).Reversed, Math.Abs(leap * _shifted[index]));
        }
    }

    // The first and second derivatives of the objective along the direction.
    private (double Descent, double Curvature) Derivatives()
    {
        double descent = 0, curvature = 0;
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
