namespace ViRealtime.Methods;

/// <summary>Block principal pivoting (Júdice and Pires 1994): it pivots every infeasible coordinate at once.</summary>
internal sealed class BlockPivoting(ActiveSet activeSet) : IPivotRule
{
    // Each pivot costs a factorization. Past this many, Newton's method does better to try a proximal term.
    private const int MostPivots = 40;

    // Block pivots are fast, but can cycle. Once this many in a row have not lowered the count of infeasible coordinates, only
    // the last one is pivoted. That is Murty's rule, which is slow but cannot cycle for a P-matrix.
    private const int BlockPivotsWithoutGain = 3;

    private int _pivots;
    private int _fewestInfeasible;
    private int _blockPivotsLeft;

    public void Begin()
    {
        _pivots = 0;
        _fewestInfeasible = int.MaxValue;
    }

    public bool TryPivot()
    {
        // A run of pivots that only free coordinates cannot cycle, so it is not counted. In an obstacle problem it is as long
        // as the free boundary has to travel.
        ReadOnlySpan<int> infeasible = activeSet.Infeasible;
        bool onlyFrees = OnlyFrees(infeasible);
        _pivots += onlyFrees ? 0 : 1;
        if (_pivots == MostPivots)
            return false;

        bool hasGained = infeasible.Length < _fewestInfeasible || (onlyFrees && _pivots <= 1);
        _blockPivotsLeft = hasGained ? BlockPivotsWithoutGain : _blockPivotsLeft - 1;
        _fewestInfeasible = Math.Min(_fewestInfeasible, infeasible.Length);
        foreach (int i in _blockPivotsLeft >= 0 ? infeasible : infeasible[^1..])
            activeSet.Pivot(i);
        return true;
    }

    private bool OnlyFrees(ReadOnlySpan<int> infeasible)
    {
        foreach (int i in infeasible)
        {
            if (activeSet.Sides[i] == ActiveSet.Free)
                return false;
        }

        return true;
    }
}
