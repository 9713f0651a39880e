namespace ViRealtime.Cli;

/// <summary>What the program tells a script. Of several outcomes, the highest counts.</summary>
internal static class ExitCode
{
    public const int Converged = 0;
    public const int NotConverged = 1;
    public const int BadInput = 2;
}
