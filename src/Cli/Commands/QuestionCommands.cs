using System.CommandLine;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Csv;
using ViRealtime.Adapters.Json;
using ViRealtime.Adapters.Models;
using ViRealtime.Cli.Output;

namespace ViRealtime.Cli.Commands;

/// <summary><c>virealtime skims</c>, <c>routes</c> and <c>select-link</c>: solve a network, and answer one question about it.</summary>
internal static class QuestionCommands
{
    private const int MostRows = 5_000_000;

    private static readonly Option<string> Origin = CommonOptions.Text("--origin", "ZONE", "Where the trips start");
    private static readonly Option<string> Destination = CommonOptions.Text("--destination", "ZONE", "Where the trips end");
    private static readonly Option<string> Class = CommonOptions.Text("--class", "NAME", "One class, and not each");
    private static readonly Option<string> Most = CommonOptions.Text("--most", "N", "The most routes for a class [default: 100]");
    private static readonly Option<string> Link = CommonOptions.Text("--link", "ID", "The link");
    private static readonly Option<string> From = CommonOptions.Text("--from", "NODE", "Where the link starts");
    private static readonly Option<string> To = CommonOptions.Text("--to", "NODE", "Where the link ends");
    private static readonly Option<string> Out = CommonOptions.Text("--out", "FILE", "Write the answer as .csv or .json");

    public static Command[] Create() =>
    [
        Create(Question.Skims, "Give the cost, time and distance between zones", Origin, Destination, Class),
        Create(Question.Routes, "Give the routes of a pair of zones, and their shares", Origin, Destination, Class, Most),
        Create(Question.SelectLink, "Give the pairs of zones whose trips use a link", Link, From, To, Class),
    ];

    private static Command Create(string topic, string description, params Option<string>[] arguments)
    {
        Command command = new Command(topic, description) { CommonOptions.ModelPath }
            .With([.. arguments, CommonOptions.Json, Out, .. CommonOptions.ForSolver, .. CommonOptions.ForModel, .. WorkZoneOptions.All]);
        command.SetAction(parsed => Run(
            parsed, new Question(topic, name => arguments.Where(option => option.Name == $"--{name}").Select(parsed.GetValue).FirstOrDefault(), MostRows)));
        return command;
    }

    private static int Run(ParseResult parsed, Question question)
    {
        string? path = parsed.GetValue(Out);
        OutputFile? file = path is null ? null : new OutputFile(path);
        bool asJson = Path.GetExtension(path)?.ToLowerInvariant() switch
        {
            null => parsed.GetValue(CommonOptions.Json),
            ".json" => true,
            ".csv" => false,
            _ => throw new InputException($"{path}: the name after --out must end in .csv or .json"),
        };
        using var run = new OfflineRun(parsed);
        Func<LiveModel, Answer> ask = run.Engine.Model.Ask(question);
        Solution solution = run.Solve();
        if (!solution.Result.Converged)
            Terminal.Warn($"the solve ended with the status {solution.Summary.Status}, at a gap of {solution.Result.Error:0.0e+0}");

        // The solver's thread is idle until another update comes, and none will.
        Answer answer = ask(run.Engine.Live);
        ReadOnlyMemory<byte> content = asJson ? JsonOutput.Tables([.. solution.Facts, .. answer.Facts], [answer.Table]) : CsvOutput.Write(answer.Table);
        if (file is null)
            Terminal.PrintLine(content.TrimEnd((byte)'\n'));
        file?.Write(content);
        return run.Outcome;
    }
}
