namespace ViRealtime.Methods;

/// <summary>
/// Pivots only for as long as that is likely to be quicker than the interior point, which takes some fifteen factorizations. It
/// takes block pivots while they gain. Where they are no use, as on a linear program, it follows a <see cref="Homotopy"/> from a
/// warm active set that is nearly right.
/// </summary>
internal sealed class HastyPivoting(Problem problem, NewtonSystem system, ActiveSet activeSet) : IPivotRule
{
    // A block pivot has gained if it leaves at most this share of the infeasible coordinates, or no more than a few.
    private const double GainFactor = 0.9;
    private const int Few = 3;
    private const int MostBlockPivots = 12;

    // The path has one or two corners for each coordinate that is infeasible at its start, and each costs about a third of an
    // interior step.
    private const int MostInfeasibleToFollow = 25;
    private const int MostCorners = 40;

    private readonly Homotopy _homotopy = new(problem, system, activeSet);
    private int _pivots;
    private int _lastInfeasible;
    private bool _isFollowing;
    private bool _haveBlocksFailed;

    public bool IsHasty => true;

    public void Reset() => _haveBlocksFailed = false;

    public void Begin()
    {
        _pivots = 0;
        _lastInfeasible = int.MaxValue;
        _isFollowing = false;
    }

    public bool TryPivot()
    {
        if (_pivots == 0 && IsPathBetter())
        {
            _isFollowing = true;
            _homotopy.Begin();
        }

        _pivots++;
        if (!_isFollowing)
            return TryBlockPivot();
        return _pivots <= MostCorners && _homotopy.TryPivot();
    }

    private bool IsPathBetter()
    {
        bool isNear = activeSet.IsTrusted && activeSet.Infeasible.Length <= MostInfeasibleToFollow;
        return isNear && system.Equilibration.IsKnown && (system.IsSingular || _haveBlocksFailed);
    }

    private bool TryBlockPivot()
    {
        int infeasible = activeSet.Infeasible.Length;
        bool hasGained = infeasible <= Math.Max(GainFactor * _lastInfeasible, Few);
        bool isLost = activeSet.IsTrusted && system.IsSingular;
        if (!hasGained || isLost || _pivots > MostBlockPivots)
        {
            _haveBlocksFailed = true;
            return false;
        }

        _lastInfeasible = infeasible;
        activeSet.PivotAll();
        return true;
    }
}
