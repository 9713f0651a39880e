namespace ViRealtime.Markets.Grids;

/// <summary>The geometric mean of some magnitudes, to within a factor of two. Zeros and infinities do not count.</summary>
internal struct TypicalSize
{
    private long _exponents;
    private int _count;

    public void Add(double value)
    {
        if (!double.IsNormal(value))
            return;
        _exponents += Math.ILogB(value);
        _count++;
    }

    /// <summary>The mean, or the fallback if nothing counted.</summary>
    public readonly double Or(double fallback) => _count == 0 ? fallback : double.Exp2(((double)_exponents / _count) + 0.5);
}
