using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;
using ViRealtime.Simd;

namespace ViRealtime.Markets;

/// <summary>
/// The unknowns that are held at a bound. Each has a multiplier z, which is at least zero at a lower bound and at most zero at an
/// upper one; a free unknown has z = 0. At an equilibrium F = z.
/// </summary>
internal sealed class ActiveSet(BufferPool pool, MarketData data, Conditions conditions)
{
    private const double AtLower = 1;
    private const double AtUpper = -1;
    private const double Free = 0;

    /// <summary>The sign that each multiplier must have: 1 at the lower bound, −1 at the upper, and 0 if free.</summary>
    public Buffer<double> Side { get; } = pool.RentColumn(data.Layout.Width);

    public Buffer<double> Multiplier { get; } = pool.RentColumn(data.Layout.Width);

    public bool IsFree(int unknown) => Side[unknown] == Free;

    /// <summary>Frees an unknown, or makes it active at the bound that its F points to, with F as its multiplier.</summary>
    /// <remarks><see cref="FollowBounds"/> must come next: it moves the point, and clears free unknowns' multipliers.</remarks>
    public void SetActive(int unknown, bool isActive)
    {
        double f = conditions.F[unknown], side = f > 0 ? AtLower : AtUpper;
        Side[unknown] = isActive ? side : Free;
        Multiplier[unknown] = f;
    }

    /// <summary>Makes an unknown active at its lower bound, as <see cref="SetActive"/> would.</summary>
    public void HoldAtLower(int unknown)
    {
        Side[unknown] = AtLower;
        Multiplier[unknown] = conditions.F[unknown];
    }

    /// <summary>Reads the active set off an equilibrium that has just been evaluated, and that no step led to.</summary>
    public void AdoptPoint()
    {
        Span<Lanes> x = conditions.X.Blocks(), f = conditions.F.Blocks();
        Span<Lanes> side = Side.Blocks(), multiplier = Multiplier.Blocks();
        Span<Lanes> lower = Vectors.Blocks(data.Lower), upper = Vectors.Blocks(data.Upper);
        for (int i = 0; i < x.Length; i++)
        {
            Lanes isAtLower = Lanes.GreaterThan(f[i], x[i] - lower[i]) | Lanes.Equal(x[i], lower[i]);
            Lanes isAtUpper = Lanes.GreaterThan(x[i] - upper[i], f[i]) | Lanes.Equal(x[i], upper[i]);
            side[i] = Lanes.Select(isAtLower, new Lanes(AtLower), isAtUpper & new Lanes(AtUpper));
            multiplier[i] = (isAtLower | isAtUpper) & f[i];
        }
    }

    /// <summary>
    /// Makes the point and the multipliers agree with the bounds, which an update may have moved. An active unknown goes with its
    /// bound, or is freed if that is now infinite. A free one is clamped.
    /// </summary>
    public void FollowBounds()
    {
        Span<Lanes> x = conditions.X.Blocks(), side = Side.Blocks(), multiplier = Multiplier.Blocks();
        Span<Lanes> lower = Vectors.Blocks(data.Lower), upper = Vectors.Blocks(data.Upper);
        for (int i = 0; i < x.Length; i++)
        {
            // Between equal bounds the multiplier may take either sign, and says which bound to follow when they part.
            Lanes sideBySign = Lanes.Select(Lanes.GreaterThan(default, multiplier[i]), new Lanes(AtUpper), new Lanes(AtLower));
            Lanes wanted = Lanes.Select(Lanes.Equal(lower[i], upper[i]), sideBySign, side[i]);
            Lanes bound = Lanes.Select(Lanes.GreaterThan(wanted, default), lower[i], upper[i]);
            Lanes isFinite = Lanes.GreaterThan(new Lanes(double.PositiveInfinity), Lanes.Abs(bound));
            Lanes isActive = Lanes.GreaterThan(Lanes.Abs(wanted), default) & isFinite;
            side[i] = isActive & wanted;
            multiplier[i] = Lanes.GreaterThan(side[i] * multiplier[i], default) & multiplier[i];
            x[i] = Lanes.Select(isActive, bound, Lanes.Min(Lanes.Max(x[i], lower[i]), upper[i]));
        }
    }

    /// <summary>Frees an active unknown, or holds a free one at the bound that it is heading for.</summary>
    public void Pivot(int unknown, bool isRising)
    {
        if (!IsFree(unknown))
        {
            SetSide(unknown, Free);
            return;
        }

        conditions.X[unknown] = (isRising ? data.Upper : data.Lower)[unknown];
        SetSide(unknown, isRising ? AtUpper : AtLower);
    }

    /// <summary>The block pivot. <see cref="FollowBounds"/> then puts the newly active outputs on their bounds.</summary>
    /// <param name="slack">How far a multiplier may be on the wrong side of zero.</param>
    public void PivotCrossedUnits(double slack)
    {
        Span<double> lower = data.Lower, upper = data.Upper;
        for (int unit = 0; unit < data.Layout.Units; unit++)
        {
            if (conditions.X[unit] < lower[unit])
                SetSide(unit, AtLower);
            else if (conditions.X[unit] > upper[unit])
                SetSide(unit, AtUpper);
            else if (Side[unit] * Multiplier[unit] < -slack && lower[unit] < upper[unit])
                SetSide(unit, Free);
        }
    }

    private void SetSide(int unknown, double side)
    {
        Side[unknown] = side;
        Multiplier[unknown] = 0;
    }
}
