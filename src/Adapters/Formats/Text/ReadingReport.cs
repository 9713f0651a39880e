namespace ViRealtime.Adapters.Formats.Text;

/// <summary>
/// What the readers of one model, or of one feed, have to tell the user. A <i>warning</i> is about something that may make the
/// result wrong: a value that was invented, or input that was not understood. An <i>assumption</i> is a convention of the format
/// that was applied, and only <c>inspect</c> shows it. However large the input is, the warnings take a few lines.
/// </summary>
internal sealed class ReadingReport
{
    // This many warnings of one kind are given in full, and the rest are counted.
    private const int KeptOfKind = 3;
    private const int MostLines = 40;
    private const int MostNamesInList = 12;

    private readonly OrderedDictionary<string, Kind> _kinds = [];
    private readonly OrderedDictionary<string, int> _assumed = [];

    /// <summary>The warnings, in the order in which their kinds first came up.</summary>
    public string[] Warnings
    {
        get
        {
            string[] all = [.. _kinds.Values.SelectMany(kind => kind.Lines())];
            return all.Length <= MostLines ? all : [.. all[..MostLines], $"there are {all.Length - MostLines} more warnings"];
        }
    }

    /// <summary>Each assumption once, with how often it was made.</summary>
    public string[] Assumptions =>
        [.. _assumed.Select(entry => entry.Value > 1 ? $"{entry.Key} ({entry.Value} times)" : entry.Key)];

    /// <summary>Whether the user has asked for any warning to be an error.</summary>
    public bool IsStrict { get; set; }

    /// <summary>
    /// Whether release 0.1.0 may have made another model of the same files. See <see cref="Stores.ModelStamp"/>.
    /// </summary>
    public bool HasCorrectedReading { get; private set; }

    /// <summary>Some names in quotes, and how many more there are.</summary>
    public static string List(IReadOnlyCollection<string> names)
    {
        string shown = string.Join(", ", names.Take(MostNamesInList).Select(name => InputException.Quote(name)));
        return names.Count > MostNamesInList ? $"{shown} and {names.Count - MostNamesInList} more" : shown;
    }

    /// <summary>The first few of some like complaints, and how many more there are.</summary>
    public static string[] Abridge(IEnumerable<string> complaints)
    {
        var report = new ReadingReport();
        foreach (string complaint in complaints)
            report.Warn("complaint", complaint);
        return report.Warnings;
    }

    /// <summary>To be called wherever a reader gives another model than release 0.1.0 did, for input that both accept.</summary>
    public void NoteCorrectedReading() => HasCorrectedReading = true;

    public void Assume(string assumption) => _assumed[assumption] = _assumed.GetValueOrDefault(assumption) + 1;

    /// <summary>Adds a warning that differs from others of its kind in its details.</summary>
    public void Warn(string kind, string warning)
    {
        Kind found = Find(kind);
        if (found.Kept.Contains(warning))
            return;
        if (found.Kept.Count < KeptOfKind)
            found.Kept.Add(warning);
        else
            found.More++;
    }

    /// <summary>Adds a warning that is the only one of its kind.</summary>
    public void Warn(string warning) => Warn(warning, warning);

    /// <summary>
    /// Warns of something that many lines of a file may have in common. The first is named, and the rest counted.
    /// </summary>
    public void Tally(TextFile file, int line, string what) => Tally(file.Name, file.Place(line), what);

    /// <summary>The same, for places in a file that are not known by their lines.</summary>
    public void Tally(string file, string place, string what)
    {
        Kind found = Find($"{file}\n{what}");
        if (found.Kept.Count == 0)
            found.Kept.Add($"{place}: {what}");
        else
            found.More++;
    }

    /// <summary>
    /// Warns, in one line, of the columns, tags, files or fields that are neither used nor known to be harmless.
    /// </summary>
    /// <param name="place">The file or folder.</param>
    /// <param name="noun">What they are, in the singular.</param>
    /// <param name="names">Their names; there may be none.</param>
    /// <param name="advice">What the user can do about it.</param>
    public void WarnOfUnread(string place, string noun, IEnumerable<string> names, string? advice = null)
    {
        string[] all = [.. names.Distinct()];
        if (all is [])
            return;
        string subject = all is [_] ? $"the {noun} {List(all)} is" : $"the {noun}s {List(all)} are";
        Warn($"{place}: {subject} not used, and may bear on the result{(advice is null ? "" : $"; {advice}")}");
    }

    private Kind Find(string key)
    {
        if (!_kinds.TryGetValue(key, out Kind? kind))
        {
            kind = new Kind();
            _kinds[key] = kind;
        }

        return kind;
    }

    private sealed class Kind
    {
        public List<string> Kept { get; } = [];

        public int More { get; set; }

        public List<string> Lines() => More == 0 ? Kept : [.. Kept[..^1], $"{Kept[^1]} (and {More} more like it)"];
    }
}
