using ViRealtime.Adapters.Gmns;
using ViRealtime.Adapters.Json;
using ViRealtime.Adapters.Markets;
using ViRealtime.Adapters.Models;
using ViRealtime.Adapters.Text;
using ViRealtime.Adapters.Traffic;

namespace ViRealtime.Adapters;

/// <summary>
/// A problem as it was loaded from its files. It never changes, and any number of solvers may start from it. Commands, routes
/// and feeds know models through this type alone, whatever their kind.
/// </summary>
public abstract class Model
{
    private protected Model(string name, IReadOnlyList<string> warnings)
    {
        Name = name;
        Warnings = warnings;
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
    internal virtual IReadOnlyList<string> Assumptions => [];

    /// <summary>The fields that its changes may have.</summary>
    internal abstract IEnumerable<string> ChangeFields { get; }

    /// <summary>What a picture of it needs, and no solve changes.</summary>
    internal virtual IReadOnlyList<Table> Layout => [];

    /// <summary>Tells it from any model that updates would affect differently, however its files were saved.</summary>
    internal string Fingerprint
    {
        get
        {
            using var digest = new Digest();
            digest.Add(Kind);
            AddTo(digest);
            return digest.Finish();
        }
    }

    /// <summary>Reads and validates a model.</summary>
    /// <param name="path">A TNTP network, a GMNS folder, a JSON model, or a market's folder of CSV tables.</param>
    /// <param name="options">What to use in place of the files' own values.</param>
    /// <exception cref="InputException">A file is missing or wrong.</exception>
    public static Model Load(string path, ModelOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(path);
        (bool isFolder, string name) = (Directory.Exists(path), NameOf(path));
        options ??= new ModelOptions();
        Model model = isFolder && !GmnsFolder.Holds(path) ? MarketFolder.Read(path, name)
            : !isFolder && FileNames.HasExtension(path, ".json") ? JsonModel.Read(TextFile.Read(path), name, options)
            : TrafficFiles.Load(path, name, options);
        model.Name = options.Name ?? name;
        return model;
    }

    internal static string NameOf(string path)
    {
        string name = Directory.Exists(path) ? new DirectoryInfo(path).Name : FileNames.Stem(path);
        return name.EndsWith("_net", StringComparison.OrdinalIgnoreCase) ? name[..^"_net".Length] : name;
    }

    /// <summary>Further warnings, which take too long to look for at every load.</summary>
    internal virtual IEnumerable<string> Examine() => [];

    /// <summary>Checks a question, and returns what answers it once the model is solved.</summary>
    /// <exception cref="InputException">The question does not fit.</exception>
    internal virtual Func<LiveModel, Answer> Ask(Question question) => throw question.Fault($"{Name} is not a road network");

    /// <summary>Its size and properties, for a user to read.</summary>
    internal abstract IEnumerable<Fact> Describe();

    /// <exception cref="InputException">The method does not fit.</exception>
    internal void CheckMethod(string? method)
    {
        if (method is not (null or "auto") && !Methods.Contains(method))
            throw new InputException($"{Name}: method {InputException.Quote(method)} does not fit; use {string.Join(", ", Methods)}");
    }

    /// <summary>Creates a solver for the model as it was loaded.</summary>
    /// <exception cref="InputException">The method does not fit, or the model is too large.</exception>
    internal LiveModel Start(string? method = null, int threads = 1)
    {
        CheckMethod(method);
        try
        {
            return CreateLive(method ?? "auto", threads);
        }
        catch (ArgumentException e)
        {
            throw new InputException($"{Name}: {e.Message}", e);
        }
    }

    /// <summary>Stored state is tied to the result, so what an existing model adds must never change.</summary>
    private protected abstract void AddTo(Digest digest);

    private protected abstract LiveModel CreateLive(string method, int threads);
}
