using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Models;
using ViRealtime.Adapters.Stores;

namespace ViRealtime.Adapters;

/// <summary>
/// A problem as it was loaded from its files or built in memory. It never changes, and any number of solvers may start from it.
/// Commands, routes and feeds know models through this type alone, whatever their kind.
/// </summary>
public abstract class Model
{
    private protected Model(string name, ReadingReport report)
    {
        Name = name;
        Warnings = report.Warnings;
        Assumptions = report.Assumptions;
        IsStrict = report.IsStrict;
        HasCorrectedReading = report.HasCorrectedReading;
    }

    /// <summary>Unless another was given, the name of its file or folder, without the extension and <c>_net</c>.</summary>
    public string Name { get; private set; }

    /// <summary>What kind of problem it is, such as <c>traffic</c>.</summary>
    public abstract string Kind { get; }

    /// <summary>What the user should know about the files.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The names of the methods that can solve it.</summary>
    internal abstract IReadOnlyList<string> Methods { get; }

    /// <summary>The units and defaults that were taken where the files are silent.</summary>
    internal IReadOnlyList<string> Assumptions { get; }

    /// <inheritdoc cref="ReadingReport.IsStrict"/>
    internal bool IsStrict { get; }

    /// <inheritdoc cref="ReadingReport.HasCorrectedReading"/>
    internal bool HasCorrectedReading { get; }

    /// <summary>Whether a solve's error is a relative one, so that it takes no relative tolerance.</summary>
    internal virtual bool HasRelativeError => false;

    /// <summary>How its changes are read and written.</summary>
    internal abstract ChangeFormat Changes { get; }

    /// <summary>What a picture of it needs, and no solve changes.</summary>
    internal virtual IReadOnlyList<Table> Layout => [];

    /// <summary>Tells it from any model that updates would affect differently, however its files were saved.</summary>
    internal string Fingerprint => field ??= TakeFingerprint();

    /// <summary>The start of the <see cref="Fingerprint"/>, by which users tell one version of a model from another.</summary>
    internal string Version => ModelStamp.VersionOf(Fingerprint);

    /// <summary>Reads and validates a model.</summary>
    /// <param name="path">A TNTP network, a GMNS folder, a JSON model, a MATPOWER case, or a market's CSV folder.</param>
    /// <param name="options">What to use in place of the files' own values.</param>
    /// <exception cref="InputException">A file is missing or wrong, or a strict reading has a warning.</exception>
    public static Model Load(string path, ModelOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(path);
        options ??= new ModelOptions();
        var report = new ReadingReport { IsStrict = options.Strict };
        Model model = Read(path, options, report);
        model.Name = options.Name ?? model.Name;
        model.RefuseIfStrict(model.Warnings);
        return model;
    }

    /// <summary>Turns warnings about the model's input into an error, if the user has asked for that.</summary>
    /// <exception cref="InputException">There are warnings, and the model was loaded strictly.</exception>
    internal void RefuseIfStrict(params IReadOnlyList<string> warnings)
    {
        if (IsStrict && warnings.Count > 0)
            throw new InputException(string.Join("\nwarning: ", [$"{Name}: a strict reading allows no warnings", .. warnings]));
    }

    internal static string NameOf(string path)
    {
        string name = Directory.Exists(path) ? new DirectoryInfo(path).Name : FileNames.Stem(path);
        return name.EndsWith("_net", StringComparison.OrdinalIgnoreCase) ? name[..^"_net".Length] : name;
    }

    /// <summary>Checks an application's own changes, and writes them as the JSON of one update.</summary>
    /// <exception cref="ArgumentException">The model takes another type of change.</exception>
    /// <exception cref="InputException">A change does not fit the model.</exception>
    internal string WriteUpdate<TChange>(IEnumerable<TChange> changes, string? id = null)
    {
        ArgumentNullException.ThrowIfNull(changes);
        if (Changes is not ChangeFormat<TChange> format)
            throw new ArgumentException($"{Name} is a {Kind} model, and takes no {typeof(TChange).Name}.", nameof(changes));
        return format.Write(changes, id);
    }

    /// <summary>Whether another model would give the same answers, and show them with the same names and places.</summary>
    internal virtual bool IsSameAs(Model other) => Name == other.Name && Fingerprint == other.Fingerprint;

    /// <summary>Further warnings, which take too long to look for at every load.</summary>
    internal virtual IEnumerable<string> Examine() => [];

    /// <summary>Its size and properties, for a user to read.</summary>
    internal abstract IEnumerable<Fact> Describe();

    /// <exception cref="InputException">The method does not fit.</exception>
    internal void CheckMethod(string? method)
    {
        if (method is null or "auto" || Methods.Contains(method))
            return;
        throw new InputException($"{Name}: method {InputException.Quote(method)} does not fit; use {string.Join(", ", Methods)}");
    }

    /// <summary>Creates a solver for the model as it was loaded.</summary>
    /// <exception cref="InputException">The method does not fit, or the model is too large.</exception>
    internal LiveModel Start(string? method = null, int threads = 1)
    {
        CheckMethod(method);
        return CreateSolver(() => CreateLive(method ?? "auto", threads));
    }

    /// <summary>Creates a solver, and blames the model's input for what the solver refuses.</summary>
    /// <exception cref="InputException">The model is too large.</exception>
    internal T CreateSolver<T>(Func<T> create)
    {
        try
        {
            return create();
        }
        catch (ArgumentException e)
        {
            throw new InputException($"{Name}: {e.Message}", e);
        }
    }

    /// <summary>Stored state is tied to the result, so what an existing model adds must never change.</summary>
    private protected abstract void AddTo(Digest digest);

    private protected abstract LiveModel CreateLive(string method, int threads);

    private static Model Read(string path, ModelOptions options, ReadingReport report)
    {
        string name = NameOf(path);
        if (!Directory.Exists(path) && FileNames.HasExtension(path, ".json"))
            return JsonModel.Read(TextFile.Read(path), name, options, report);
        foreach (ModelKind kind in ModelKind.All)
        {
            Model? model = kind.TryRead(path, name, options, report);
            if (model is not null)
                return model;
        }

        throw new InputException($"{path}: this is no kind of model");
    }

    private string TakeFingerprint()
    {
        using var digest = new Digest();
        digest.Add(Kind);
        AddTo(digest);
        return digest.Finish();
    }
}
