using System.CommandLine;
using System.Text.Json;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Models;

namespace ViRealtime.Cli.Commands;

/// <summary>Each <see cref="ModelOption"/> as an option of the command line.</summary>
internal static class ModelFlags
{
    private static readonly OrderedDictionary<string, Flag> Flags =
        new(ModelOption.All.Select(option => KeyValuePair.Create(option.Name, Create(option))));

    public static IEnumerable<Option> All => Flags.Values.Select(flag => flag.Option);

    public static ModelOptions ModelOptions(this ParseResult parsed) =>
        new ModelOptions().With(ModelOption.All, option => Flags[option.Name].Read(parsed));

    /// <summary>A warning for each file that an option names, and that a model of this kind does not read.</summary>
    public static IEnumerable<string> WarningsOfUnused(ModelOptions options, Model model) =>
        from kind in ModelKind.All
        where kind.Name != model.Kind
        from option in kind.Options
        where option.Type == OptionType.Path && option.Get(options) is not null
        select $"{NameOf(option)} is not used, since {model.Name} is no {kind.Name} model";

    private static string NameOf(ModelOption option) => "--" + JsonNamingPolicy.KebabCaseLower.ConvertName(option.Name);

    private static Flag Create(ModelOption option)
    {
        string name = NameOf(option);
        return option.Type switch
        {
            OptionType.Path => Plain(CommonOptions.Text(name, "FILE", option.Description)),
            OptionType.Text => Plain(CommonOptions.Text(name, option.Placeholder, option.Description)),
            OptionType.Assignments => Plain(CommonOptions.Text(name, "LIST", option.Description)),
            OptionType.Factor => Plain(CommonOptions.Number<double>(name, option.Description)),
            OptionType.YesOrNo => YesOrNo(CommonOptions.Text(name, "yes|no", option.Description)),
            OptionType.Flag => Plain(new Option<bool>(name) { Description = option.Description }),
        };
    }

    private static Flag Plain<T>(Option<T> option) => new(option, parsed => parsed.GetValue(option));

    private static Flag YesOrNo(Option<string> option) => new(option, parsed =>
    {
        if (parsed.GetValue(option) is not { } text)
            return null;
        return Truth.Read(text) ?? throw new InputException($"{option.Name} needs yes or no, not {InputException.Quote(text)}");
    });

    private sealed record Flag(Option Option, Func<ParseResult, object?> Read);
}
