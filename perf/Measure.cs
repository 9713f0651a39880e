using System.Diagnostics;
using System.Globalization;

namespace ViRealtime.Perf;

/// <summary>What the measurements share.</summary>
internal static class Measure
{
    public static string Data(string path) => Path.GetFullPath(Path.Combine(
        Environment.GetEnvironmentVariable("VIREALTIME_DATA") ?? throw new InvalidOperationException("Set VIREALTIME_DATA."), path));

    public static double Quantile(this IEnumerable<double> values, double share)
    {
        double[] sorted = [.. values.Order()];
        return sorted[Math.Min((int)(share * sorted.Length), sorted.Length - 1)];
    }

    public static double Median(this IEnumerable<double> values) => values.Quantile(0.5);

    public static void Row(params object[] cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");

    public static void Header(params string[] headings)
    {
        Console.WriteLine();
        Row(headings);
        Console.WriteLine($"|{string.Concat(headings.Select(_ => "---|"))}");
    }

    /// <summary>Runs a whole process under GNU time, which reports its peak memory.</summary>
    public static ProcessRun Process(string program, IEnumerable<string> arguments, string? folder = null)
    {
        var info = new ProcessStartInfo("time", ["-f", "%M", Path.GetFullPath(program), .. arguments])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            WorkingDirectory = folder,
        };
        long start = Stopwatch.GetTimestamp();
        using Process process = System.Diagnostics.Process.Start(info)!;
        Task<string> output = process.StandardOutput.ReadToEndAsync(), error = process.StandardError.ReadToEndAsync();
        process.WaitForExit();
        double seconds = Stopwatch.GetElapsedTime(start).TotalSeconds;

        // Code 1 is a solve that did not converge, which only a deadline excuses.
        return process.ExitCode == 0 || (process.ExitCode == 1 && arguments.Contains("--deadline-ms"))
            ? new ProcessRun(seconds, double.Parse(error.Result.TrimEnd().Split('\n')[^1], CultureInfo.InvariantCulture) * 1024 / 1e6, output.Result)
            : throw new InvalidOperationException($"{program} ended with code {process.ExitCode}: {error.Result}");
    }
}

internal sealed record ProcessRun(double Seconds, double Megabytes, string Output);
