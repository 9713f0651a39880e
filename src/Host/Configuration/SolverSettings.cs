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

    /// <summary>After this many milliseconds, the best solution so far is published.</summary>
    public double? DeadlineMs { get; set; }

    /// <summary>The most iterations in one solve.</summary>
    public int? MaxIterations { get; set; }

    /// <summary>The most threads in one solve: by default one for each core, up to four.</summary>
    public int? Threads { get; set; }

    /// <summary>The method's name; by default <c>auto</c>.</summary>
    public string? Method { get; set; }

    internal int ThreadCount => Threads ?? Math.Min(Environment.ProcessorCount, MostThreadsByDefault);

    /// <exception cref="InputException">A value is out of range.</exception>
    internal SolveOptions ToOptions()
    {
        string? fault = Tolerance is not (null or (>= 0 and < double.PositiveInfinity)) ? "the tolerance must be finite and not negative"
            : DeadlineMs is not (null or (>= 0 and <= LongestDeadline)) ? "the deadline must be from 0 to 1e12 milliseconds"
            : MaxIterations < 0 ? "the iteration limit must not be negative"
            : Threads is < 1 or > MostThreads ? $"the number of threads must be from 1 to {MostThreads}"
            : null;
        return fault is not null ? throw new InputException(fault) : new SolveOptions
        {
            Tolerance = Tolerance,
            MaxIterations = MaxIterations,
            Deadline = DeadlineMs is { } milliseconds ? TimeSpan.FromMilliseconds(milliseconds) : null,
        };
    }
}
