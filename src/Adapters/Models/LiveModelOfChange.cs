using System.Text;
using System.Text.Json;
using ViRealtime.Adapters.Json;

namespace ViRealtime.Adapters.Models;

/// <summary>A live model whose solver takes changes of one type.</summary>
/// <param name="solver">The solver.</param>
/// <param name="problem">The solver's problem.</param>
/// <param name="load">Makes a copy of the data as loaded, if a change's validity can depend on earlier changes.</param>
internal abstract class LiveModel<TChange>(ISolver solver, IUpdatable<TChange> problem, Func<IUpdatable<TChange>>? load = null) : LiveModel
{
    // Every change sets a value, so only the last for each slot counts.
    private readonly Dictionary<Slot, TChange> _committed = [];
    private IUpdatable<TChange>? _gate = load?.Invoke();
    private TChange[] _supposed = [];

    public sealed override ISolver Solver => solver;

    public sealed override void Admit(Update update)
    {
        if (_gate is not null && !_gate.TryUpdate(Typed(update).Changes, out Refusal refusal))
            throw Typed(update).Fault(refusal);
    }

    public sealed override void Commit(Update update)
    {
        foreach (TChange change in Typed(update).Changes)
            _committed[SlotOf(change)] = change;
    }

    public sealed override void RollBack()
    {
        _gate = load?.Invoke();
        Admit(Committed());
    }

    public sealed override Update Committed() => new Update<TChange>([.. _committed.Values]);

    public sealed override string Write(Update update) => Encoding.UTF8.GetString(JsonOutput.Object(json =>
    {
        json.WritePropertyName("set");
        WriteChanges(json, Typed(update).Changes);
    }).Span);

    public sealed override void Apply(Update update)
    {
        if (!problem.TryUpdate(Typed(update).Changes, out Refusal refusal))
            throw new InvalidOperationException($"The solver refused an update that had been checked: {refusal.Reason}.");
    }

    public sealed override void Suppose(Update committed, Update trial)
    {
        Apply(new Update<TChange>([.. _supposed.Select(AsLoaded), .. Typed(committed).Changes]));
        _supposed = problem.TryUpdate(Typed(trial).Changes, out Refusal refusal) ? Typed(trial).Changes : throw Typed(trial).Fault(refusal);
    }

    protected sealed override Update Read(string? id, IReadOnlyList<JsonObject> changes, Action<string>? onObsolete)
    {
        var read = new List<TChange>(changes.Count);
        var entries = new List<int>(changes.Count);
        for (int entry = 0; entry < changes.Count; entry++)
        {
            try
            {
                ReadChange(changes[entry], read);
            }
            catch (InputException e) when (e.IsObsolete && onObsolete is not null)
            {
                onObsolete(e.Message);
                continue;
            }

            changes[entry].RefuseUnread();
            if (read.Count == entries.Count)
                throw changes[entry].Fault("the change sets nothing");
            if (read.Count > 40 * Math.Max(MostChanges, changes.Count))
                throw changes[entry].Fault("the update sets too many values");
            while (entries.Count < read.Count)
                entries.Add(entry);
        }

        return new Update<TChange>([.. read], [.. entries]) { Id = id };
    }

    /// <summary>Adds one change for each value that the object sets.</summary>
    protected abstract void ReadChange(JsonObject change, List<TChange> changes);

    /// <summary>Writes a list that <see cref="ReadChange"/> reads back.</summary>
    protected abstract void WriteChanges(Utf8JsonWriter json, TChange[] changes);

    protected abstract Slot SlotOf(TChange change);

    /// <summary>The change that gives the same slot the value that it was loaded with.</summary>
    protected abstract TChange AsLoaded(TChange change);

    private static Update<TChange> Typed(Update update) => (Update<TChange>)update;

    /// <summary>The place of one value in a model.</summary>
    protected readonly record struct Slot(int Field, int Row, int Column);
}
