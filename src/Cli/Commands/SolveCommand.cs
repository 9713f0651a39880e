using System.CommandLine;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Models;
using ViRealtime.Cli.Output;

namespace ViRealtime.Cli.Commands;

/// <summary><c>virealtime solve</c>.</summary>
internal static class SolveCommand
{
    public static Command Create()
    {
        Command command = new Command("solve", "Solve a model once") { CommonOptions.ModelPath }
            .With([CommonOptions.Json, CommonOptions.Out, .. CommonOptions.ForOfflineRun]);
        command.SetAction(parsed =>
        {
            using var run = new OfflineRun(parsed);
            Solution solution = run.Solve();
            var name = new Fact("model", run.Engine.Model.Name);
            if (parsed.GetValue(CommonOptions.Json))
                Terminal.PrintJson(solution.Facts);
            else
                Terminal.PrintList([name, .. Terminal.Readable(solution).Skip(1), .. solution.Findings]);
            return run.Finish();
        });
        return command;
    }
}
