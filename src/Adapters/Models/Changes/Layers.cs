namespace ViRealtime.Adapters.Models;

/// <summary>
/// The changes in force on a model. There are three layers: the model as loaded, the plain updates over that, and the active
/// overlays over those. It is for one thread at a time.
/// </summary>
/// <remarks>
/// It reads no clock. Each update brings its own time, so the same updates give the same layers wherever they are applied: in the
/// service, after a restart, on another node or in a replay.
/// </remarks>
internal abstract class Layers
{
    /// <summary>When an overlay next starts or ends; null if none will.</summary>
    public abstract DateTimeOffset? NextTransition { get; }

    /// <summary>The overlays that are active or are still to start, in no order.</summary>
    public abstract IEnumerable<OverlayTerms> Overlays { get; }

    public abstract int OverlayCount { get; }

    /// <summary>The changes that no longer fit the model, whether plain or of an overlay.</summary>
    public abstract IEnumerable<SetAsideChange> AllSetAside { get; }

    public abstract bool HasOverlay(string name);

    /// <summary>Takes an admitted update, and returns its effect: the changes that a solver needs to follow.</summary>
    public abstract Update Apply(Update update);

    /// <summary>The changes that lead from the model as loaded to the model in force.</summary>
    public abstract Update TotalEffect();

    /// <summary>A copy that later updates to this one do not reach.</summary>
    public abstract Layers Copy();

    /// <summary>All of it as one JSON object, which is both what users are shown and what a checkpoint holds.</summary>
    /// <param name="wording">Which of the two it is for.</param>
    /// <param name="heading">Fields to put first.</param>
    public abstract ReadOnlyMemory<byte> Write(Wording wording, params Fact[] heading);
}
