using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;

namespace ViRealtime.Traffic.Calibration;

/// <summary>Remembers the counts of the last finished fit, and those by which the links' times were last judged.</summary>
internal sealed class CountHistory(BufferPool pool, Observations counts, int linkCount)
{
    // The counts have drifted once this share of them is new, withdrawn, or changed by more than the ratio. A change that they
    // all have in common, as from one hour to the next, is the demand's, and is left out.
    private const double DriftedShare = 0.2;
    private const double DriftedRatio = 1.5;

    // Both sides of the ratio get this many vehicles more, so that chance does not make small counts drift.
    private const double FewVehicles = 30;

    // Each has a value for each link, or is empty.
    private readonly PooledList<double> _fitted = new(pool);
    private readonly PooledList<double> _judged = new(pool);

    private readonly PooledList<double> _ratios = new(pool);

    /// <summary>Whether a link's count has changed since the last fit was finished.</summary>
    public bool IsFresh(int link) => _fitted.Count == 0 || _fitted[link] != counts[link];

    public void NoteFitted() => CopyTo(_fitted);

    public void NoteJudged() => CopyTo(_judged);

    public void ForgetFitted() => _fitted.Clear();

    /// <summary>Whether the counts are so unlike those that the times were judged by, that the judgement is void.</summary>
    public bool HaveDrifted()
    {
        double growth = CommonGrowth();
        int either = 0, drifted = 0;
        for (int link = 0; link < linkCount; link++)
        {
            bool wasCounted = !ObservationSpec.IsNone(_judged[link]);
            if (!wasCounted && !counts.Has(link))
                continue;
            double expected = (growth * _judged[link]) + FewVehicles;
            double found = counts[link] + FewVehicles;
            bool isAlike = wasCounted && counts.Has(link) && found < DriftedRatio * expected && expected < DriftedRatio * found;
            either++;
            drifted += isAlike ? 0 : 1;
        }

        return drifted > DriftedShare * either;
    }

    // The median ratio of the counts to those that were judged.
    private double CommonGrowth()
    {
        _ratios.Clear();
        foreach (int link in counts.Links)
        {
            if (_judged[link] > 0)
                _ratios.Add(counts[link] / _judged[link]);
        }

        return _ratios.Count > 0 ? Median.Of(_ratios.Span) : 1;
    }

    private void CopyTo(PooledList<double> copy)
    {
        copy.Clear();
        for (int link = 0; link < linkCount; link++)
            copy.Add(counts[link]);
    }
}
