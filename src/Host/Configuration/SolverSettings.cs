using ViRealtime.Adapters;

namespace ViRealtime.Hosting;

/// <summary>How a model is solved. A value left null takes its default.</summary>
public record SolverSettings
{
    private const int MostThreads = 256;
    private const int MostThreadsByDefault = 4;
    private const double LongestDeadline = 1e12;

    /// <summary>The gap or residual to reach: by default 1e-6 for traffic, and 1e-8 otherwise.</summary>
    public double? Tolerance { get; set; }

    /// <inheritdoc cref="SolveOptions.RelativeTolerance"/>
    public double? RelativeTolerance { get; set; }

    /// <summary>After this many milliseconds, the best solution so far is published.</summary>
    public double? DeadlineMs { get; set; }

    /// <summary>The most iterations in one solve.</summary>
    public int? MaxIterations { get; set; }

    /// <summary>The most threads in one solve: by default one for each core, up to four.</summary>
    public int? Threads { get; set; }

    /// <summary>The method's name; by default <c>auto</c>.</summary>
    public string? Method { get; set; }

    internal int ThreadCount => Threads ?? Math.Min(Environment.ProcessorCount, MostThreadsByDefault);

    internal bool SolvesAs(SolverSettings other) =>
        (Tolerance, DeadlineMs, MaxIterations, Threads, Method)
        == (other.Tolerance, other.DeadlineMs, other.MaxIterations, other.Threads, other.Method)
        && RelativeTolerance == other.RelativeTolerance;

    /// <summary>Takes the values that other settings give, in place of its own.</summary>
    internal void Override(SolverSettings other)
    {
        Tolerance = other.Tolerance ?? Tolerance;
        RelativeTolerance = other.RelativeTolerance ?? RelativeTolerance;
        DeadlineMs = other.DeadlineMs ?? DeadlineMs;
        MaxIterations = other.MaxIterations ?? MaxIterations;
        Threads = other.Threads ?? Threads;
        Method = other.Method ?? Method;
    }

    /// <exception cref="InputException">A value is out of range, or does not fit the model.</exception>
    internal SolveOptions ToOptions(Model model)
    {
        if (RelativeTolerance is not null && model.HasRelativeError)
            throw new InputException($"{model.Name}: a relative tolerance does not fit, as the gap is relative already");
        return ToOptions();
    }

    /// <exception cref="InputException">A value is out of range.</exception>
    internal SolveOptions ToOptions()
    {
        if (Tolerance is not (null or (>= 0 and < double.PositiveInfinity)))
            throw new InputException("the tolerance must be finite and not negative");
        if (RelativeTolerance is not (null or (>= 0 and < 1)))
            throw new InputException("the relative tolerance must be at least 0, and under 1");
        if (DeadlineMs is not (null or (>= 0 and <= LongestDeadline)))
            throw new InputException("the deadline must be from 0 to 1e12 milliseconds");
        if (MaxIterations < 0)
            throw new InputException("the iteration limit must not be negative");
        if (Threads is < 1 or > MostThreads)
            throw new InputException($"the number of threads must be from 1 to {MostThreads}");
        return new SolveOptions
        {
            Tolerance = Tolerance,
            RelativeTolerance = RelativeTolerance,
            MaxIterations = MaxIterations,
            Deadline = DeadlineMs is { } milliseconds ? TimeSpan.FromMilliseconds(milliseconds) : null,
        };
    }
}
