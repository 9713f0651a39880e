namespace ViRealtime.Adapters.Stores;

/// <summary>How a stored state relates to a model. It is worked out at each start, and never stored.</summary>
internal enum StampMatch
{
    /// <summary>It was stored for this very model.</summary>
    Same,

    /// <summary>It was stored for this model, but its stamp does not yet say which readers made the model.</summary>
    SameUnmarked,

    /// <summary>It was stored for another model, which may be what earlier readers made of the same files.</summary>
    EarlierReading,

    /// <summary>It was stored for another version of the model.</summary>
    Other,
}

/// <summary>
/// The text by which a store ties its state to a model: the model's fingerprint and, if the model owes something to a correction
/// of the readers, the edition of those readers.
/// </summary>
/// <remarks>
/// A correction changes the fingerprint of files that have not changed. So if a model has a corrected reading and a state's
/// stamp has no edition, the two fingerprints cannot be compared. Such a state is taken over as that of an edited model is, with
/// a warning of its own. It is then stamped again.
/// </remarks>
internal static class ModelStamp
{
    /// <summary>What follows the fingerprint. It is part of both stored formats.</summary>
    private const string Edition = ", reading 2";

    /// <summary>How many hex digits of a fingerprint users are shown.</summary>
    private const int VersionDigits = 12;

    /// <summary>The short name of the version of a model that has this stamp or fingerprint.</summary>
    public static string VersionOf(string stamp) => stamp[..Math.Min(stamp.Length, VersionDigits)];

    public static string FingerprintOf(string stamp) => stamp.Split(',')[0];

    public static string Of(Model model) => model.HasCorrectedReading ? model.Fingerprint + Edition : model.Fingerprint;

    /// <summary>Compares a stored stamp with the present model's.</summary>
    public static StampMatch Compare(string stored, string present)
    {
        if (stored == present || stored == present + Edition)
            return StampMatch.Same;
        if (stored + Edition == present)
            return StampMatch.SameUnmarked;

        // A fingerprint has no comma, so a comma starts an edition, whether this one or a later release's.
        bool storedHasAnyEdition = stored.Contains(',');
        bool presentHasEdition = present.EndsWith(Edition, StringComparison.Ordinal);
        return presentHasEdition && !storedHasAnyEdition ? StampMatch.EarlierReading : StampMatch.Other;
    }
}
