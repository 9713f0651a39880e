using ViRealtime.Memory;
using ViRealtime.Traffic.Network;

namespace ViRealtime.Traffic.Calibration;

/// <summary>
/// The links as they were when the counts were taken. At first that is as they were created. Changes since then, such as an
/// incident or its end, are <i>unseen</i> until the counts show their effect.
/// </summary>
/// <remarks>
/// Fitting old counts to the flows of a new incident would undo it. So the unseen changes are lifted while the fit runs, and put
/// back before any solution is published.
/// </remarks>
internal sealed class CountedNetwork(BufferPool pool, LinkEditor links)
{
    // The values that the counts have seen, for the links where those are not the created ones, by ascending link.
    private readonly PooledList<(int Link, Link Values)> _seen = new(pool);

    // While unseen changes are lifted: the values to put back.
    private readonly PooledList<(int Link, Link Values)> _lifted = new(pool);

    public bool IsLifted => _lifted.Count > 0;

    /// <summary>Gives the links the values that the counts have seen, and returns whether that changes any.</summary>
    public bool Lift()
    {
        ReadOnlySpan<(int Link, Link Values)> seen = _seen.Span;
        for (int link = 0; link < links.LinkCount; link++)
        {
            bool hasSeenChange = !seen.IsEmpty && seen[0].Link == link;
            Link counted = hasSeenChange ? seen[0].Values : links.Created(link);
            if (hasSeenChange)
                seen = seen[1..];
            if (counted == links.Given(link))
                continue;
            _lifted.Add((link, links.Given(link)));
            links.Give(link, counted);
        }

        return IsLifted;
    }

    /// <summary>Puts back what was lifted. It calls no delay function.</summary>
    public void Restore()
    {
        foreach ((int link, Link values) in _lifted.Span)
            links.Give(link, values);
        _lifted.Clear();
    }

    /// <summary>Notes that the counts have seen the links as they now are.</summary>
    public void NoteSeen()
    {
        _seen.Clear();
        for (int link = 0; link < links.LinkCount; link++)
        {
            if (links.Given(link) != links.Created(link))
                _seen.Add((link, links.Given(link)));
        }
    }

    public void Forget() => _seen.Clear();
}
