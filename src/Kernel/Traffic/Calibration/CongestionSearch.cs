namespace ViRealtime.Traffic.Calibration;

/// <summary>
/// Looks for the factor on all capacities that fits the counts best. It sets how soon a busy road sheds traffic to its
/// neighbours, which a daily model's capacities say only roughly. The caller solves at each factor that it proposes.
/// </summary>
/// <remarks>
/// It walks down, or else up, a geometric ladder while the loss falls, and ends at the least point of a parabola through the best
/// rung and its neighbours. This must come before the local terms of <see cref="TimeCorrection"/>, which would hide the misfit.
/// </remarks>
internal sealed class CongestionSearch(CountSample counts)
{
    // The ladder's rungs are this far apart in the factor's logarithm, and reach from 0.4 to 2.5.
    private const double RungHeight = 0.23;
    private const int MostRungs = 4;

    // The prior's standard deviation of that logarithm.
    private const double Spread = 0.3;

    // At this stage a count is off by these shares of itself and of the mean flow, with the tails of Student's t distribution.
    private const double RelativeError = 0.1;
    private const double RouteError = 0.2;
    private const double DegreesOfFreedom = 4;

    private readonly double[] _losses = new double[(2 * MostRungs) + 1];
    private int _rung;
    private int _best;
    private double _routeError;

    /// <summary>The factor to solve at next or, once the search is done, the one that it found.</summary>
    public double Factor { get; private set; } = 1;

    public void Start()
    {
        _losses.AsSpan().Fill(double.NaN);
        _best = 0;
        MoveTo(0);
    }

    /// <summary>Takes in the fit at <see cref="Factor"/>, and returns whether the search is done.</summary>
    public bool Step()
    {
        LossAt(_rung) = Loss();
        if (LossAt(_rung) < LossAt(_best))
            _best = _rung;
        if (Math.Abs(_best) == MostRungs)
            return true;
        foreach (int neighbour in (ReadOnlySpan<int>)[_best - 1, _best + 1])
        {
            if (!double.IsNaN(LossAt(neighbour)))
                continue;
            MoveTo(neighbour);
            return false;
        }

        double below = LossAt(_best - 1), above = LossAt(_best + 1);
        double curvature = below - (2 * LossAt(_best)) + above;
        Factor = Math.Exp(RungHeight * (_best + (curvature > 0 ? (below - above) / (2 * curvature) : 0)));
        return true;
    }

    private ref double LossAt(int rung) => ref _losses[rung + MostRungs];

    private void MoveTo(int rung)
    {
        _rung = rung;
        Factor = Math.Exp(RungHeight * rung);
    }

    // The negative logarithm of the posterior density, but for a constant. The scale of the errors must not depend on the flows.
    private double Loss()
    {
        if (_rung == 0)
            _routeError = RouteError * counts.MeanFlow;
        double deviations = _rung * RungHeight / Spread;
        double loss = deviations * deviations / 2;
        for (int count = 0; count < counts.Length; count++)
        {
            double relativeError = RelativeError * counts.Values[count];
            double variance = (relativeError * relativeError) + (_routeError * _routeError) + 1;
            double misfit = counts.Values[count] - counts.Flows[count];
            loss += (DegreesOfFreedom + 1) / 2 * Math.Log(1 + (misfit * misfit / (DegreesOfFreedom * variance)));
        }

        return loss;
    }
}
