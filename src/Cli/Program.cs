using System.CommandLine;
using System.CommandLine.Invocation;
using System.Reflection;
using ViRealtime.Adapters;
using ViRealtime.Cli.Commands;
using ViRealtime.Hosting;
using ViRealtime.Simd;

namespace ViRealtime.Cli;

internal static class Program
{
    private static async Task<int> Main(string[] args)
    {
        var root = new RootCommand("Keeps an equilibrium current while live data changes it.")
        {
            SolveCommand.Create(),
            ReplayCommand.Create(),
            CalibrateCommand.Create(),
            InspectCommand.Create(),
            MatchCommand.Create(),
            ServeCommand.Create(),
        };
        Array.ForEach(QuestionCommands.Create(), root.Add);
        root.Options.OfType<VersionOption>().Single().Action = new ShowVersion();

        // An argument that starts with @ is a name like any other, and not a file of further arguments.
        var parsing = new ParserConfiguration { ResponseFileTokenReplacer = null };
        ParseResult parsed = root.Parse(args.Length == 0 ? ["--help"] : args, parsing);
        if (parsed.Action is ParseErrorAction)
        {
            string errors = string.Join(" ", parsed.Errors.Select(error => error.Message));
            return Fail(ExitCode.BadInput, $"{errors} See 'virealtime --help'.");
        }

        try
        {
            // Failures are reported below, and signals are left to the commands.
            var invocation = new InvocationConfiguration
            {
                EnableDefaultExceptionHandler = false,
                ProcessTerminationTimeout = null,
            };
            return await parsed.InvokeAsync(invocation).ConfigureAwait(false);
        }
        catch (InputException e) when (e.IsTransient)
        {
            return Fail(ExitCode.TryAgain, e.Message);
        }
        catch (Exception e) when (e is InputException or IOException or UnauthorizedAccessException)
        {
            return Fail(ExitCode.BadInput, e.Message);
        }
        catch (Exception e) when (e is UnavailableException or OutOfMemoryException)
        {
            return Fail(ExitCode.NotConverged, e.Message);
        }
    }

    private static int Fail(int code, string message)
    {
        Console.Error.WriteLine($"error: {message}");
        return code;
    }

    private sealed class ShowVersion : SynchronousCommandLineAction
    {
        public override bool ClearsParseErrors => true;

        public override int Invoke(ParseResult parseResult)
        {
            Assembly program = typeof(Program).Assembly;
            string version = program.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;
            Console.WriteLine($"virealtime {version} ({InstructionSet.Name})");
            return ExitCode.Converged;
        }
    }
}
