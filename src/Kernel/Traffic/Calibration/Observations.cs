using ViRealtime.Memory;

namespace ViRealtime.Traffic.Calibration;

/// <summary>The counts, or the observed times, on some of the solver's links. It takes no memory until the first.</summary>
internal sealed class Observations(BufferPool pool, int linkCount)
{
    private readonly PooledList<double> _values = new(pool);
    private readonly PooledList<int> _links = new(pool);
    private bool _isListStale;

    /// <summary>How many links are observed.</summary>
    public int Count { get; private set; }

    /// <summary>The observed links, ascending. So nothing depends on the order in which they were set.</summary>
    public ReadOnlySpan<int> Links
    {
        get
        {
            if (_isListStale)
                ListLinks();
            return _links.Span;
        }
    }

    /// <summary>A link's observation, or <see cref="ObservationSpec.None"/>.</summary>
    public double this[int link] => _values.Count > 0 ? _values[link] : ObservationSpec.None;

    public bool Has(int link) => !ObservationSpec.IsNone(this[link]);

    /// <summary>Sets or withdraws an observation, and returns whether that changed anything.</summary>
    public bool Set(int link, double value)
    {
        if (this[link] == value)
            return false;
        if (_values.Count == 0)
        {
            _values.Reset(linkCount);
            _values.Span.Fill(ObservationSpec.None);
        }

        int added = (ObservationSpec.IsNone(value) ? 0 : 1) - (Has(link) ? 1 : 0);
        Count += added;
        _isListStale |= added != 0;
        _values[link] = value;
        return true;
    }

    private void ListLinks()
    {
        _links.Clear();
        for (int link = 0; link < linkCount; link++)
        {
            if (Has(link))
                _links.Add(link);
        }

        _isListStale = false;
    }
}
