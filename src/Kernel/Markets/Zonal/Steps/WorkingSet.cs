using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;

namespace ViRealtime.Markets;

/// <summary>
/// Follows the <see cref="Homotopy"/> of a large market with only the <see cref="NearUnknowns"/>. The pivots of an update grow
/// with the number of units, so a pivot must not visit them all.
/// </summary>
/// <remarks>
/// The far units are eliminated once, and frozen in the Schur complement. They respond linearly to the prices, so they can catch
/// up in one move when the prices reach the edge of the <see cref="Corridor"/>. Should a far unknown have crossed its bound even
/// so, the next piece or the next step makes its pivot.
/// </remarks>
internal sealed class WorkingSet(
    BufferPool pool, MarketData data, Conditions conditions, SchurSystem system, ActiveSet active, Homotopy path)
{
    // It pays with this many units in all, and this many for each zone and line, as every pivot still visits those.
    private const int LeastUnits = 3000;
    private const int LeastUnitsPerRow = 20;

    // It gains little if more than this fraction of the units are near.
    private const double MostNearFraction = 0.25;

    // The prices are predicted to go on as in the last piece, for this multiple of the rest of the path.
    private const double Overshoot = 1.5;

    private readonly MarketLayout _layout = data.Layout;
    private readonly NearUnknowns _unknowns = new(pool, data, conditions, active, path);
    private readonly Corridor _corridor = new(pool, data.Layout, system);
    private readonly Buffer<double> _frozen = pool.Rent<double>(system.FrozenLength);
    private readonly Buffer<int> _free = pool.Rent<int>(data.Layout.Size);

    // The near unknowns as they were at the start.
    private readonly Buffer<double> _start = pool.Rent<double>(data.Layout.Size);

    // The pivot of a shadow price or a premium changes the rows that are frozen and predicted.
    private bool HasChangedRows => !path.Blocking.IsEmpty && path.Blocking[^1] >= _layout.FirstLimit;

    public static bool Pays(MarketLayout layout) =>
        layout.Units >= Math.Max(LeastUnits, LeastUnitsPerRow * (layout.Zones + layout.Lines));

    /// <summary>Goes on from the end of a piece, for as long as the far units cannot pivot.</summary>
    /// <returns>Whether it got any further.</returns>
    public bool TryFollow()
    {
        double reach = HasChangedRows ? 0 : Overshoot * path.Remaining;
        _corridor.Start(reach);
        _unknowns.Choose(reach);
        ReadOnlySpan<int> near = _unknowns.Near;
        if (near.Length > MostNearFraction * _layout.Units)
            return false;
        system.Freeze(_unknowns.FarFree, conditions.CostDerivative, path.Right, _frozen);
        ReadOnlySpan<int> limits = new FreeSet(_layout, _unknowns.FarFree).Limits;
        for (int i = 0; i < near.Length; i++)
            _start[i] = conditions.X[near[i]];

        double length = 0;
        for (int pivots = 0; pivots <= near.Length && FindDirection(near); pivots++)
        {
            path.RatioTest(near, _corridor.Longest(_unknowns.Window, limits));
            if (!(path.Length >= 0))
                break;
            AdvanceNear(near, path.Length);
            length += path.Length;
            path.EndPiece();
            if (path.Blocking.IsEmpty || HasChangedRows)
                break;
        }

        if (length > 0)
            AdvanceFar(near, length);
        return length > 0;
    }

    private bool FindDirection(ReadOnlySpan<int> near)
    {
        int count = 0;
        foreach (int unknown in near)
        {
            path.Step[unknown] = 0;
            if (active.IsFree(unknown))
                _free[count++] = unknown;
        }

        ReadOnlySpan<int> free = _free.Slice(0, count);
        if (!system.SolveWithFrozen(_frozen, free, conditions.CostDerivative, path.Right, path.Step))
            return false;
        system.WriteMultiplierSteps(near, free, path.Right, path.MultiplierStep);
        return true;
    }

    private void AdvanceNear(ReadOnlySpan<int> near, double length)
    {
        foreach (int unknown in near)
        {
            conditions.X[unknown] += length * path.Step[unknown];
            active.Multiplier[unknown] += Math.Abs(active.Side[unknown]) * length * path.MultiplierStep[unknown];
        }

        Vectors.AddScaled(_corridor.Moved, length, system.PriceSteps, _corridor.Moved);
    }

    // Moves the rest along the mean direction of the pieces.
    private void AdvanceFar(ReadOnlySpan<int> near, double length)
    {
        path.ClearDirection();
        Vectors.Scale(_corridor.Moved, 1 / length, system.PriceSteps);
        for (int i = 0; i < near.Length; i++)
            path.Step[near[i]] = (conditions.X[near[i]] - _start[i]) / length;
        system.Thaw(_unknowns.FarFree, near, path.Right, path.Step);
        system.AddJacobianProduct(path.Step, path.MultiplierStep);
        foreach (int unknown in near)
        {
            path.Step[unknown] = 0;
            path.MultiplierStep[unknown] = 0;
        }

        path.Advance(length);
    }
}
