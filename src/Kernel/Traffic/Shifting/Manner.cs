namespace ViRealtime.Traffic.Shifting;

/// <summary>How a round goes about its forks.</summary>
internal enum Manner
{
    /// <summary>A fork that is idle in the first pass gets one more chance.</summary>
    Usual,

    /// <summary>It gets none, as there are too many forks.</summary>
    Sparing,

    /// <summary>Every fork is in every pass, each step is checked against the true costs, and their drift is followed.</summary>
    Careful,
}
