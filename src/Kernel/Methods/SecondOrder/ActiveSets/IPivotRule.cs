namespace ViRealtime.Methods;

/// <summary>Chooses which of an <see cref="ActiveSet"/>'s infeasible coordinates to pivot, and when to give up.</summary>
internal interface IPivotRule
{
    /// <summary>Whether it gives up early because another method is then quicker, so that no remedy should be tried.</summary>
    bool IsHasty => false;

    /// <summary>Forgets what it has learnt of the problem, for a cold start.</summary>
    void Reset()
    {
    }

    /// <summary>Starts on a linearized problem.</summary>
    void Begin();

    /// <summary>Pivots at least one infeasible coordinate.</summary>
    /// <returns>False if it gives up instead.</returns>
    bool TryPivot();
}
