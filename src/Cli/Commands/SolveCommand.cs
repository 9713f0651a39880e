using System.CommandLine;
using ViRealtime.Cli.Output;

namespace ViRealtime.Cli.Commands;

/// <summary><c>virealtime solve</c>.</summary>
internal static class SolveCommand
{
    public static Command Create()
    {
        Command command = new Command("solve", "Solve a model once") { CommonOptions.ModelPath }
            .With([CommonOptions.Json, CommonOptions.Out, .. CommonOptions.ForSolver, .. CommonOptions.ForModel, .. WorkZoneOptions.All]);
        command.SetAction(parsed =>
        {
            using var run = new OfflineRun(parsed);
            if (parsed.GetValue(CommonOptions.Json))
                Terminal.PrintJson(run.Solve().Facts);
            else
                Terminal.PrintList([new("model", run.Engine.Model.Name), .. Terminal.Readable(run.Solve()).Skip(1)]);
            return run.Finish();
        });
        return command;
    }
}
