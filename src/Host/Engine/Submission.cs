using ViRealtime.Adapters.Models;

namespace ViRealtime.Hosting.Engine;

/// <summary>How far a feed has read its source, in words that only that feed understands.</summary>
/// <param name="Feed">The feed's name.</param>
/// <param name="Position">The cursor; null to drop it.</param>
internal readonly record struct FeedCursor(string Feed, string? Position);

/// <summary>What one caller hands to the <see cref="Sequencer"/>. It is stored in one transaction, or not at all.</summary>
internal sealed class Submission(IReadOnlyList<Update> updates, IReadOnlyList<FeedCursor> cursors)
{
    public IReadOnlyList<Update> Updates => updates;

    public IReadOnlyList<FeedCursor> Cursors => cursors;

    /// <summary>One verdict for each update. The caller continues on another thread, so it cannot delay the sequencer.</summary>
    public TaskCompletionSource<Verdict[]> Completion { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
}
