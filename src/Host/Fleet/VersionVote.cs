using System.Diagnostics;

namespace ViRealtime.Hosting.Fleet;

/// <summary>Decides when this node makes its own version of a model the fleet's, which alone may be served.</summary>
/// <remarks>
/// <para>
/// No clock says which files are newer, so it goes by what the operator has done. A reload that has changed the model is a wish
/// for that version, and takes effect at once.
/// </para>
/// <para>
/// A node that starts with another version may have new files or stale ones. It waits, and replaces the version that it found
/// only once no node serves that. A node whose version was overtaken has stale files, and never brings them back by itself.
/// </para>
/// </remarks>
internal sealed class VersionVote
{
    private bool _isEdited;
    private bool _hasSeenVersion;

    /// <summary>The other version that this node found at its start, if it has not agreed with the fleet since.</summary>
    private string? _foundAtStart;
    private long? _unservedSince;

    /// <summary>Notes that a reload has brought this version.</summary>
    public void NoteEdit() => _isEdited = true;

    /// <summary>Whether the fleet's version should be replaced by this node's, now.</summary>
    /// <param name="own">This node's version.</param>
    /// <param name="fleets">The fleet's.</param>
    /// <param name="isServed">Whether any node holds the model's lease.</param>
    /// <param name="patience">How long the nodes with the fleet's version get to claim it.</param>
    public bool ShouldReplace(string own, string fleets, bool isServed, TimeSpan patience)
    {
        if (!_hasSeenVersion)
            _foundAtStart = fleets;
        _hasSeenVersion = true;
        if (own == fleets)
        {
            _isEdited = false;
            _foundAtStart = null;
            return false;
        }

        _unservedSince = isServed ? null : _unservedSince ?? Stopwatch.GetTimestamp();
        bool isAbandoned = _unservedSince is { } since && Stopwatch.GetElapsedTime(since) >= patience;
        return _isEdited || (fleets == _foundAtStart && isAbandoned);
    }
}
