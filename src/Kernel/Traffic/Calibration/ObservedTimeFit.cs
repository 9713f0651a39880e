using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;
using ViRealtime.Traffic.Network;

namespace ViRealtime.Traffic.Calibration;

/// <summary>
/// Puts a factor on the free-flow time of each link that was timed, so that at its flow it takes the time that was seen. Flow
/// then leaves or joins the link, so this is repeated after each solve until the times hold.
/// </summary>
/// <remarks>
/// Routes are keen on small differences, so detectors' noise or a bias that all roads share would drive traffic off the timed
/// links. Where there are enough observations to tell, what they have in common is put on every link, which moves nobody, and a
/// link gets a factor of its own only as far as it stands out from their scatter, by firm thresholding.
/// </remarks>
internal sealed class ObservedTimeFit(BufferPool pool, Observations times, LinkEditor links, LinkCosts costs)
{
    // The factor stays within these. A standstill then does not close a road, and a fast detector does not make it free.
    private const double LeastFactor = 0.25;
    private const double GreatestFactor = 100;

    private const int FewestForScatter = 10;

    // Noise reaches this many median absolute deviations, which is two standard deviations.
    private const double NoiseInDeviations = 3;

    // Limits on the logarithms of the common factor and of the noise. Beyond them, it is rather that most timed links are jammed.
    private const double LargestCommon = 0.4;
    private const double LargestNoise = 0.25;

    private const double Tolerance = 0.01;
    private const int MostRounds = 12;

    private readonly PooledList<double> _logRatios = new(pool);
    private int _roundsLeft;
    private double _common;
    private double _noise;

    public bool HasWork => _roundsLeft > 0;

    public void Start() => _roundsLeft = MostRounds;

    public void Stop() => _roundsLeft = 0;

    /// <summary>Corrects the factors, from flows at equilibrium. Returns whether any has changed; if not, it is done.</summary>
    public bool Step()
    {
        if (_roundsLeft == MostRounds)
            MeasureScatter();
        double commonFactor = Math.Exp(_common);
        bool hasChanged = false;
        for (int link = 0; link < links.LinkCount; link++)
        {
            TimeFactors factors = links.FactorsOf(link);
            double wanted = LogRatio(link) is { } logRatio ? FactorFor(link, logRatio) : commonFactor;
            double allowedError = wanted == 1 ? 0 : Tolerance * wanted;
            if (Math.Abs(wanted - factors.ByObservedTime) <= allowedError)
                continue;
            links.SetTimeFactors(link, factors with { ByObservedTime = wanted });
            hasChanged = true;
        }

        _roundsLeft = hasChanged ? _roundsLeft - 1 : 0;
        return hasChanged;
    }

    private void MeasureScatter()
    {
        _logRatios.Clear();
        foreach (int link in times.Links)
        {
            if (LogRatio(link) is { } logRatio && !links.IsRestricted(link))
                _logRatios.Add(logRatio);
        }

        _common = 0;
        _noise = 0;
        if (_logRatios.Count < FewestForScatter)
            return;
        double median = Median.Of(_logRatios.Span);
        foreach (ref double logRatio in _logRatios.Span)
            logRatio = Math.Abs(logRatio - median);
        _common = Math.Clamp(median, -LargestCommon, LargestCommon);
        _noise = Math.Min(NoiseInDeviations * Median.Of(_logRatios.Span), LargestNoise);
    }

    // The logarithm of the factor that would give a link its observed time at its present flow; null if none can.
    private double? LogRatio(int link)
    {
        if (!times.Has(link) || costs[link].FreeFlowTime == 0)
            return null;
        double time = costs.Time(link);
        if (time is not (> 0 and < double.PositiveInfinity))
            return null;
        return Math.Log(Math.Clamp(links.FactorsOf(link).ByObservedTime * times[link] / time, LeastFactor, GreatestFactor));
    }

    // A deviation within the noise counts for nothing, and one of twice the noise in full. A time from before an incident must
    // not undo it, so a restricted link is made no faster than the others.
    private double FactorFor(int link, double logRatio)
    {
        double deviation = logRatio - _common;
        double kept = Math.Clamp(2 * (Math.Abs(deviation) - _noise), 0, Math.Abs(deviation));
        bool isHeldBack = deviation < 0 && links.IsRestricted(link);
        return Math.Exp(_common + (isHeldBack ? 0 : Math.CopySign(kept, deviation)));
    }
}
