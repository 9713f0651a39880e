using System.CommandLine;
using System.Globalization;
using System.Numerics;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Text;
using ViRealtime.Hosting;

namespace ViRealtime.Cli.Commands;

/// <summary>The arguments and options that several commands take.</summary>
internal static class CommonOptions
{
    public static readonly Argument<string> ModelPath = new("MODEL") { Description = "A TNTP network (X_net.tntp), a GMNS folder, a JSON model, or a market's folder" };
    public static readonly Option<bool> Json = new("--json") { Description = "Print JSON" };
    public static readonly Option<string> Out = Text("--out", "FILE", "Write the final solution as .csv, .json, .geojson or .html");

    private static readonly Option<string> Trips =
        Text("--trips", "FILE", "The trip table, if it is not X_trips.tntp or demand.csv; FILE.omx:NAME is one matrix");

    private static readonly Option<string> Nodes = Text("--nodes", "FILE", "The nodes' coordinates, as TNTP, GeoJSON or CSV");
    private static readonly Option<string> LengthUnit = Text("--length-unit", "UNIT", "For GMNS: mile, km, metre or foot");
    private static readonly Option<string> SpeedUnit = Text("--speed-unit", "UNIT", "For GMNS: mph, km/h or m/s");
    private static readonly Option<string> CapacityPer = Text("--capacity-per", "WHAT", "What a capacity is for: lane or link");
    private static readonly Option<double?> TollFactor = Number<double>("--toll-factor", "The time that one unit of toll is worth");
    private static readonly Option<double?> DistanceFactor = Number<double>("--distance-factor", "The time that one unit of length is worth");
    private static readonly Option<double?> CapacityFactor =
        Number<double>("--capacity-factor", "Multiply every capacity by this");

    private static readonly Option<double?> DemandFactor = Number<double>("--demand-factor", "Multiply all trips by this");

    private static readonly Option<string> Columns =
        Text("--columns", "LIST", "Which column of the link table holds a value, as in capacity=CAP_AM,length=DIST");

    private static readonly Option<string> CrossZones =
        Text("--cross-zones", "yes|no", "Whether routes may pass through a zone's node [default: told from the data]");

    private static readonly Option<string> Movements =
        Text("--movements", "WHICH", "The turns in movement.csv: allowed or banned");

    private static readonly Option<bool> Strict =
        new("--strict") { Description = "End with code 2 on any warning about the input" };
    private static readonly Option<double?> Tolerance =
        Number<double>("--tolerance", "The gap or residual to reach [default: 1e-6 for traffic, else 1e-8]", "--gap");

    private static readonly Option<double?> Deadline = Number<double>("--deadline-ms", "Give the best solution so far after this long");
    private static readonly Option<int?> MaxIterations = Number<int>("--max-iterations", "The most iterations in one solve");
    private static readonly Option<int?> Threads = Number<int>("--threads", "The most threads in one solve [default: the cores, up to 4]");
    private static readonly Option<string> Method = Text("--method", "NAME", "The method; 'inspect' lists those that fit [default: auto]");

    public static Option[] ForModel =>
    [
        Trips, Nodes, TollFactor, DistanceFactor, LengthUnit, SpeedUnit, CapacityPer,
        CapacityFactor, DemandFactor, Columns, CrossZones, Movements, Strict,
    ];

    public static Option[] ForSolver => [Tolerance, Deadline, MaxIterations, Threads, Method];

    public static Option<string> Text(string name, string value, string description) =>
        new(name) { HelpName = value, Description = description };

    public static Command With(this Command command, params IEnumerable<Option> options)
    {
        foreach (Option option in options)
            command.Add(option);
        return command;
    }

    public static ModelOptions ModelOptions(this ParseResult parsed) => new()
    {
        Trips = parsed.GetValue(Trips),
        Nodes = parsed.GetValue(Nodes),
        LengthUnit = parsed.GetValue(LengthUnit),
        SpeedUnit = parsed.GetValue(SpeedUnit),
        CapacityPer = parsed.GetValue(CapacityPer),
        TollFactor = parsed.GetValue(TollFactor),
        DistanceFactor = parsed.GetValue(DistanceFactor),
        CapacityFactor = parsed.GetValue(CapacityFactor),
        DemandFactor = parsed.GetValue(DemandFactor),
        Columns = parsed.GetValue(Columns),
        CrossZones = YesOrNo(parsed, CrossZones),
        Movements = parsed.GetValue(Movements),
        Strict = parsed.GetValue(Strict),
    };

    public static SolverSettings SolverSettings(this ParseResult parsed) => new()
    {
        Tolerance = parsed.GetValue(Tolerance),
        DeadlineMs = parsed.GetValue(Deadline),
        MaxIterations = parsed.GetValue(MaxIterations),
        Threads = parsed.GetValue(Threads),
        Method = parsed.GetValue(Method),
    };

    private static bool? YesOrNo(ParseResult parsed, Option<string> option) => parsed.GetValue(option) is { } text
        ? Truth.Read(text) ?? throw new InputException($"{option.Name} needs yes or no, not {InputException.Quote(text)}")
        : null;

    private static Option<T?> Number<T>(string name, string description, params string[] aliases)
        where T : struct, INumber<T> => new(name, aliases)
        {
            HelpName = typeof(T) == typeof(int) ? "N" : "X",
            Description = description,
            Arity = ArgumentArity.ExactlyOne,

            // The default parser would take the comma in 0,02 for a thousands separator.
            CustomParser = result =>
            {
                string text = result.Tokens[0].Value;
                if (T.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out T value) && T.IsFinite(value) && value >= T.Zero)
                    return value;
                result.AddError($"{name} needs a {(typeof(T) == typeof(int) ? "whole " : "")}number from 0, not {InputException.Quote(text)}.");
                return null;
            },
        };
}
