using ViRealtime.Adapters.Json;

namespace ViRealtime.Adapters.Models;

/// <summary>A model with its solver: what updates change. Reading an update is for any thread; the rest is for one.</summary>
internal abstract class LiveModel : IDisposable
{
    public const int MostChanges = 100_000;

    public abstract ISolver Solver { get; }

    /// <summary>Managed bytes that threads other than the caller's have allocated in solves.</summary>
    public virtual long HelperAllocatedBytes => 0;

    /// <summary>Reads and checks an update.</summary>
    /// <exception cref="InputException">The update is wrong.</exception>
    public Update Read(ReadOnlyMemory<char> json) => JsonObject.Parse(json, "the update", update =>
    {
        string? id = update.OptionalId("id");
        IReadOnlyList<JsonObject> changes = update.Objects("set", MostChanges);
        return Read(id, changes);
    });

    /// <summary>
    /// Checks an update against all those admitted before it, which the solver may not have seen yet. Call it for one update at a
    /// time, in the order in which they will be applied.
    /// </summary>
    /// <exception cref="InputException">The update does not fit, and nothing has changed.</exception>
    public abstract void Admit(Update update);

    /// <summary>Hands an admitted update to the solver, without allocating.</summary>
    public abstract void Apply(Update update);

    /// <summary>Copies out the solver's answer.</summary>
    public abstract Solution Capture(Summary summary);

    public void Dispose() => Solver.Dispose();

    protected abstract Update Read(string? id, IReadOnlyList<JsonObject> changes);
}

/// <summary>A live model whose solver takes changes of one type.</summary>
/// <param name="solver">The solver.</param>
/// <param name="problem">The solver's problem.</param>
/// <param name="gate">A copy of the problem's data, if a change's validity can depend on earlier changes.</param>
internal abstract class LiveModel<TChange>(ISolver solver, IUpdatable<TChange> problem, IUpdatable<TChange>? gate = null) : LiveModel
{
    public sealed override ISolver Solver => solver;

    public sealed override void Admit(Update update)
    {
        var typed = (Update<TChange>)update;
        if (gate is not null && !gate.TryUpdate(typed.Changes, out Refusal refusal))
            throw new InputException($"set[{typed.Entries[refusal.Index]}]: {refusal.Reason}");
    }

    public sealed override void Apply(Update update)
    {
        if (!problem.TryUpdate(((Update<TChange>)update).Changes, out Refusal refusal))
            throw new InvalidOperationException($"The solver refused an update that had been checked: {refusal.Reason}.");
    }

    protected sealed override Update Read(string? id, IReadOnlyList<JsonObject> changes)
    {
        var read = new List<TChange>(changes.Count);
        var entries = new List<int>(changes.Count);
        foreach ((int entry, JsonObject change) in changes.Index())
        {
            ReadChange(change, read);
            change.RefuseUnread();
            if (read.Count == entries.Count)
                throw change.Fault("the change sets nothing");
            entries.AddRange(Enumerable.Repeat(entry, read.Count - entries.Count));
        }

        return new Update<TChange>(id, [.. read], [.. entries]);
    }

    /// <summary>Adds one change for each value that the object sets.</summary>
    protected abstract void ReadChange(JsonObject change, List<TChange> changes);
}
