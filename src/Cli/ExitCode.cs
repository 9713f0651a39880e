namespace ViRealtime.Cli;

/// <summary>What the program tells a script. Of several outcomes, the highest counts.</summary>
internal static class ExitCode
{
    public const int Converged = 0;
    public const int NotConverged = 1;
    public const int BadInput = 2;

    /// <summary>The service cannot start for a reason that may pass, such as a port that is in use.</summary>
    public const int TryAgain = 3;
}
