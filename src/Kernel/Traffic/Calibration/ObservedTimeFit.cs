using ViRealtime.Traffic.Network;

namespace ViRealtime.Traffic.Calibration;

/// <summary>
/// Puts a factor on the free-flow time of each link that was timed, so that at its flow it takes the time that was seen. Flow
/// then leaves or joins the link, so this is repeated after each solve until the times hold.
/// </summary>
internal sealed class ObservedTimeFit(Observations times, LinkEditor links, LinkCosts costs)
{
    // The factor stays within these. A standstill then does not close a road, and a fast detector does not make it free.
    private const double LeastFactor = 0.25;
    private const double GreatestFactor = 100;

    private const double Tolerance = 0.01;
    private const int MostRounds = 12;

    private int _roundsLeft;

    public bool HasWork => _roundsLeft > 0;

    public void Start() => _roundsLeft = MostRounds;

    public void Stop() => _roundsLeft = 0;

    /// <summary>Corrects the factors, from flows at equilibrium. Returns whether any has changed; if not, it is done.</summary>
    public bool Step()
    {
        bool hasChanged = false;
        for (int link = 0; link < links.LinkCount; link++)
        {
            TimeFactors factors = links.FactorsOf(link);
            double wanted = times.Has(link) ? FactorFor(link, factors.ByObservedTime) : 1;
            double allowedError = times.Has(link) ? Tolerance * wanted : 0;
            if (Math.Abs(wanted - factors.ByObservedTime) <= allowedError)
                continue;
            links.SetTimeFactors(link, factors with { ByObservedTime = wanted });
            hasChanged = true;
        }

        _roundsLeft = hasChanged ? _roundsLeft - 1 : 0;
        return hasChanged;
    }

    // A time from before an incident must not undo it, so a restricted link is made no faster.
    private double FactorFor(int link, double present)
    {
        double time = costs.Time(link);
        if (!double.IsFinite(time) || costs[link].FreeFlowTime == 0)
            return 1;
        double least = links.IsRestricted(link) ? 1 : LeastFactor;
        return time > 0 ? Math.Clamp(present * times[link] / time, least, GreatestFactor) : present;
    }
}
