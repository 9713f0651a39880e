using System.CommandLine;
using System.Globalization;
using System.Numerics;
using ViRealtime.Adapters;
using ViRealtime.Hosting;

namespace ViRealtime.Cli.Commands;

/// <summary>The arguments and options that several commands take.</summary>
internal static class CommonOptions
{
    public static readonly Argument<string> ModelPath = new("MODEL")
    {
        Description = "A TNTP network (X_net.tntp), a GMNS folder, a JSON model, a market's folder, or a MATPOWER case (X.m)",
    };

    public static readonly Option<bool> Json = new("--json") { Description = "Print JSON" };

    public static readonly Option<string> Out =
        Text("--out", "FILE", "Write the final solution as .csv, .json, .geojson or .html");

    private static readonly Option<double?> Tolerance =
        Number<double>("--tolerance", "The gap or residual to reach [default: 1e-6 for traffic, else 1e-8]", "--gap");

    private static readonly Option<double?> RelativeTolerance =
        Number<double>("--relative-tolerance", "Also accept a residual of this fraction of the problem's scale; not for traffic");

    private static readonly Option<double?> Deadline =
        Number<double>("--deadline-ms", "Give the best solution so far after this long");

    private static readonly Option<int?> MaxIterations = Number<int>("--max-iterations", "The most iterations in one solve");

    private static readonly Option<int?> Threads =
        Number<int>("--threads", "The most threads in one solve [default: the cores, up to 4]");

    private static readonly Option<string> Method =
        Text("--method", "NAME", "The method; 'inspect' lists those that fit [default: auto]");

    public static Option[] ForSolver => [Tolerance, RelativeTolerance, Deadline, MaxIterations, Threads, Method];

    /// <summary>What an <see cref="OfflineRun"/> reads, beside the model's path and <see cref="Out"/>.</summary>
    public static Option[] ForOfflineRun => [.. ForSolver, .. ModelFlags.All, .. FeedOptions.All];

    public static Option<string> Text(string name, string value, string description) =>
        new(name) { HelpName = value, Description = description };

    public static Option<T?> Number<T>(string name, string description, params string[] aliases)
        where T : struct, INumber<T> => new(name, aliases)
        {
            HelpName = typeof(T) == typeof(int) ? "N" : "X",
            Description = description,
            Arity = ArgumentArity.ExactlyOne,

            // The default parser would take the comma in 0,02 for a thousands separator.
            CustomParser = result =>
            {
                string text = result.Tokens[0].Value;
                bool isNumber = T.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out T value);
                if (isNumber && T.IsFinite(value) && value >= T.Zero)
                    return value;
                string needed = typeof(T) == typeof(int) ? "whole number" : "number";
                result.AddError($"{name} needs a {needed} from 0, not {InputException.Quote(text)}.");
                return null;
            },
        };

    public static Command With(this Command command, params IEnumerable<Option> options)
    {
        foreach (Option option in options)
            command.Add(option);
        return command;
    }

    public static SolverSettings SolverSettings(this ParseResult parsed) => new()
    {
        Tolerance = parsed.GetValue(Tolerance),
        RelativeTolerance = parsed.GetValue(RelativeTolerance),
        DeadlineMs = parsed.GetValue(Deadline),
        MaxIterations = parsed.GetValue(MaxIterations),
        Threads = parsed.GetValue(Threads),
        Method = parsed.GetValue(Method),
    };
}
