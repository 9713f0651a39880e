using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;

namespace ViRealtime.Traffic.Calibration;

/// <summary>Reads the misfits that a fit has left: whether they blame the times, and which detectors are suspect.</summary>
internal sealed class CountDiagnosis(BufferPool pool, CountSample counts)
{
    // Where only the demand was wrong, next to no count is still off by more than the first of these, in standard deviations,
    // unless its detector is broken. Then it is off by more than the second: a count of zero, or of threefold, is off by 14.
    private const double PoorMisfit = 2;
    private const double WildMisfit = 8;

    // Times are doubted once this share of the counts that are not wild are poor, besides a few. The doubt grows to the full.
    private const double ShareWithNoDoubt = 0.08;
    private const double ShareWithFullDoubt = 0.25;
    private const int PoorByChance = 2;

    // A suspect is off by this many standard deviations. If the fit is poor all over, they are widened towards its median.
    private const double SuspectMisfit = 5;
    private const double MedianOfNormalMisfit = 0.6745;
    private const double MostWidening = 2;

    private readonly PooledList<double> _misfits = new(pool);
    private readonly PooledList<int> _suspects = new(pool);

    /// <summary>The links whose counts the last fit outvoted, ascending.</summary>
    public ReadOnlySpan<int> Suspects => _suspects.Span;

    /// <summary>How far to doubt the links' times, from 0 to 1, given the flows after correcting the demand alone.</summary>
    public double DoubtOfTimes(ReadOnlySpan<double> flows)
    {
        int poor = 0, notWild = 0;
        for (int count = 0; count < counts.Length; count++)
        {
            double misfit = counts.Misfit(count, flows[count]);
            notWild += misfit < WildMisfit ? 1 : 0;
            poor += misfit is > PoorMisfit and < WildMisfit ? 1 : 0;
        }

        double share = (double)(poor - PoorByChance) / Math.Max(notWild, 1);
        return Math.Clamp((share - ShareWithNoDoubt) / (ShareWithFullDoubt - ShareWithNoDoubt), 0, 1);
    }

    public void FindSuspects()
    {
        _misfits.Clear();
        for (int count = 0; count < counts.Length; count++)
            _misfits.Add(counts.Misfit(count, counts.Flows[count]));
        double widening = counts.Length == 0 ? 1 : Median.Of(_misfits.Span) / MedianOfNormalMisfit;

        _suspects.Clear();
        for (int count = 0; count < counts.Length; count++)
        {
            if (counts.Misfit(count, counts.Flows[count]) > SuspectMisfit * Math.Clamp(widening, 1, MostWidening))
                _suspects.Add(counts.Links[count]);
        }
    }

    /// <summary>Whether a suspect now agrees with its flow, as when an incident that it had seen is reported.</summary>
    public bool IsAnySuspectCleared()
    {
        foreach (int link in Suspects)
        {
            int count = counts.Links.IndexOf(link);
            if (count >= 0 && counts.Misfit(count, counts.Flows[count]) < SuspectMisfit)
                return true;
        }

        return false;
    }

    public void SetSuspects(ReadOnlySpan<int> links)
    {
        _suspects.Clear();
        _suspects.AddRange(links);
    }
}
