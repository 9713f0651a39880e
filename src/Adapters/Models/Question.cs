using ViRealtime.Adapters.Text;

namespace ViRealtime.Adapters.Models;

/// <summary>Something that a user asks about a solved model, with its arguments from a command line or a query string.</summary>
/// <param name="topic">What is asked for, such as <c>skims</c>.</param>
/// <param name="argument">An argument's value by its name, or null.</param>
/// <param name="mostRows">The largest answer that may be given.</param>
internal sealed class Question(string topic, Func<string, string?> argument, int mostRows) : Record
{
    public const string Skims = "skims";
    public const string Routes = "routes";
    public const string SelectLink = "select-link";

    public string Topic => topic;

    public int MostRows => mostRows;

    public override bool Has(string name) => OptionalId(name) is not null;

    public override string? OptionalId(string name) => argument(name)?.Trim();

    public override double? OptionalNumber(string name, double? whenNull = null) => OptionalId(name) is not { } text ? null
        : NumberReader.ReadAlone(text, out double value) is { } fault ? throw Fault(name, fault)
        : value;

    public override InputException Fault(string cause) => new($"{topic}: {cause}");

    public override InputException Fault(string name, string cause) => Fault($"{name}: {cause}");
}

/// <summary>The answer to a <see cref="Question"/>. It holds copies, so it outlasts the solver's next solve.</summary>
internal sealed record Answer(Table Table, params Fact[] Facts);
