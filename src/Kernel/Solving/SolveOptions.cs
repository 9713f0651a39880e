namespace ViRealtime;

/// <summary>When a solve stops. A value left null takes the solver's default.</summary>
public readonly record struct SolveOptions
{
    /// <summary>The gap or residual at which a solve has converged: by default 1e-6 for traffic, and 1e-8 otherwise.</summary>
    public double? Tolerance
    {
        get;
        init => field = value is null or (>= 0 and < double.PositiveInfinity)
            ? value
            : throw new ArgumentOutOfRangeException(nameof(Tolerance), value, "The tolerance must be finite and not negative.");
    }

    /// <summary>
    /// Raises the tolerance to this fraction of the problem's scale, where that is more. The scale of a variational inequality is
    /// its residual at the point of the set nearest to zero. A market's is the largest, over its units, of the lesser of a
    /// unit's range of output and its zone's price as given less its cost; or its largest fixed load, if that is more. Traffic
    /// refuses it, as a gap is relative already.
    /// </summary>
    public double? RelativeTolerance
    {
        get;
        init => field = value is null or (>= 0 and < 1)
            ? value
            : throw new ArgumentOutOfRangeException(nameof(RelativeTolerance), value, "It must be at least 0, and under 1.");
    }

    /// <summary>The most iterations that a solve may take.</summary>
    public int? MaxIterations
    {
        get;
        init => field = value is null or >= 0
            ? value
            : throw new ArgumentOutOfRangeException(nameof(MaxIterations), value, "The iteration limit must not be negative.");
    }

    /// <summary>How long a solve may take; null and <see cref="Timeout.InfiniteTimeSpan"/> are no limit.</summary>
    public TimeSpan? Deadline
    {
        get;
        init => field = value is null || value >= TimeSpan.Zero || value == Timeout.InfiniteTimeSpan
            ? value
            : throw new ArgumentOutOfRangeException(nameof(Deadline), value, "The deadline must not be negative.");
    }

    /// <summary>Told of each iteration, on the solving thread.</summary>
    public ISolveObserver? Observer { get; init; }
}
