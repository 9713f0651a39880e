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
            InspectCommand.Create(),
            ServeCommand.Create(),
        };
        Array.ForEach(QuestionCommands.Create(), root.Add);
        root.Options.OfType<VersionOption>().Single().Action = new ShowVersion();

        ParseResult parsed = root.Parse(args.Length == 0 ? ["--help"] : args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (parsed.Action is ParseErrorAction)
            return Fail(ExitCode.BadInput, $"{string.Join(" ", parsed.Errors.Select(error => error.Message))} See 'virealtime --help'.");
        try
        {
            var invocation = new InvocationConfiguration { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null };
            return await parsed.InvokeAsync(invocation).ConfigureAwait(false);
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
            string version = typeof(Program).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;
            Console.WriteLine($"virealtime {version} ({InstructionSet.Name})");
            return ExitCode.Converged;
        }
    }
}
