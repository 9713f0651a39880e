namespace ViRealtime.Markets;

/// <summary>A way to solve a market, which reads its numbers from a <see cref="MarketData"/>.</summary>
internal interface IMarketMethod : IDisposable
{
    /// <summary>Why the last solve found no equilibrium; null if it found no such reason.</summary>
    Obstacle? Obstacle { get; }

    long PooledBytes { get; }

    /// <summary>The linear systems of all solves so far, a measure of work that does not depend on the machine's speed.</summary>
    long SystemsSolved { get; }

    /// <summary>Notes that the data has taken these changes.</summary>
    void NoteUpdate(ReadOnlySpan<MarketChange> changes);

    /// <summary>Solves to an absolute tolerance.</summary>
    SolveResult Solve(in SolveOptions options, CancellationToken cancellation);

    /// <summary>A value of the last solve. The row is a position in the market, and it and the period must exist.</summary>
    double Read(MarketValue value, int row, int period);
}
