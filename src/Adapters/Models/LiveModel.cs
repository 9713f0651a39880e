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

    /// <summary>Hands an update to the solver, without allocating.</summary>
    public abstract void Apply(Update update);

    /// <summary>Copies out the solver's answer.</summary>
    public abstract Solution Capture(Summary summary);

    public void Dispose() => Solver.Dispose();

    protected abstract Update Read(string? id, IReadOnlyList<JsonObject> changes);
}

/// <summary>A live model whose solver takes changes of one type.</summary>
internal abstract class LiveModel<TChange>(ISolver<TChange> solver) : LiveModel
{
    public sealed override ISolver Solver => solver;

    public sealed override void Apply(Update update)
    {
        if (!solver.TryUpdate(((Update<TChange>)update).Changes, out Refusal refusal))
            throw new InvalidOperationException($"The solver refused an update that had been checked: {refusal.Reason}.");
    }

    protected sealed override Update Read(string? id, IReadOnlyList<JsonObject> changes)
    {
        var read = new List<TChange>(changes.Count);
        foreach (JsonObject change in changes)
        {
            int before = read.Count;
            ReadChange(change, read);
            change.RefuseUnread();
            if (read.Count == before)
                throw change.Fault("the change sets nothing");
        }

        return new Update<TChange>(id, [.. read]);
    }

    /// <summary>Adds one change for each value that the object sets.</summary>
    protected abstract void ReadChange(JsonObject change, List<TChange> changes);
}
