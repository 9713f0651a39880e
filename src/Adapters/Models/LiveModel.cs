using System.Diagnostics;
using ViRealtime.Adapters.Json;
using ViRealtime.Adapters.Text;

namespace ViRealtime.Adapters.Models;

/// <summary>
/// A model with its solver. An update goes through it in steps: <see cref="Read(string)"/> on any thread; <see cref="Admit"/>
/// and <see cref="Commit"/> in order, on one thread at a time; and <see cref="Apply"/> on the solver's thread.
/// </summary>
internal abstract class LiveModel : IDisposable
{
    public const int MostChanges = 100_000;
    public const int LongestId = 256;

    private static readonly NameList HarmlessFields =
        new(NameList.Remarks, "time, timestamp, ts, date, datetime, at, *_at, *_id, sequence, seq, sender, user, reason, name");

    public abstract ISolver Solver { get; }

    /// <summary>Managed bytes that threads other than the caller's have allocated in solves.</summary>
    public virtual long HelperAllocatedBytes => 0;

    /// <summary>Reads an update, and checks all that does not depend on other updates.</summary>
    /// <exception cref="InputException">The update is wrong.</exception>
    public Update Read(string json) => Read(json, MostChanges, onObsolete: null);

    /// <summary>Reads an update that was accepted once. An obsolete change is left out, and the caller is told why.</summary>
    /// <exception cref="InputException">The update is wrong in any other way.</exception>
    public Update ReadStored(string json, Action<string> onObsolete) => Read(json, int.MaxValue, onObsolete);

    /// <summary>Checks an update against all those admitted before it, which the solver may not have seen yet.</summary>
    /// <exception cref="InputException">The update does not fit, and nothing has changed.</exception>
    public abstract void Admit(Update update);

    /// <summary>Makes an admitted update part of <see cref="Committed"/>.</summary>
    public abstract void Commit(Update update);

    /// <summary>Forgets the updates that were admitted but not committed.</summary>
    public abstract void RollBack();

    /// <summary>One update with the effect of all the committed ones. Its size is bounded by the model's.</summary>
    public abstract Update Committed();

    /// <summary>An update in the JSON that <see cref="Read(string)"/> takes.</summary>
    public abstract string Write(Update update);

    /// <summary>Hands an admitted update to the solver, without allocating.</summary>
    public abstract void Apply(Update update);

    /// <summary>Gives the solver the model as loaded, changed by another's <see cref="Committed"/> and then by a trial.</summary>
    /// <exception cref="InputException">The trial does not fit.</exception>
    public abstract void Suppose(Update committed, Update trial);

    /// <summary>Copies out the solver's answer.</summary>
    public abstract Solution Capture(Summary summary);

    public void Dispose() => Solver.Dispose();

    protected abstract Update Read(string? id, IReadOnlyList<JsonObject> changes, Action<string>? onObsolete);

    private Update Read(string json, int mostChanges, Action<string>? onObsolete)
    {
        long start = Stopwatch.GetTimestamp();
        Update update = JsonObject.Parse(json.AsMemory(), "the update", root =>
        {
            string? id = root.OptionalId("id");
            if (id?.Length > LongestId)
                throw root.Fault("id", $"an id may have at most {LongestId} characters");
            Update read = Read(id is "" ? null : id, root.Objects("set", mostChanges), onObsolete);
            read.UnreadFields = Array.FindAll(root.Unread, static field => !HarmlessFields.Contains(field));
            return read;
        });
        update.ReceivedAt = start;
        return update;
    }
}
