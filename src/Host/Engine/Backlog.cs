using ViRealtime.Adapters.Models;

namespace ViRealtime.Hosting.Engine;

/// <summary>
/// A model's back-pressure: a bound on the updates that have arrived and are not yet part of a published solution. The queues
/// of the sequencer and the solver have no bounds of their own, because this one covers both. Any thread may use it.
/// </summary>
/// <param name="capacity">The greatest total weight. An update weighs 1, and more if it sets many values.</param>
internal sealed class Backlog(int capacity)
{
    /// <summary>An update weighs 1 more for each this many values, so that large ones cannot fill the memory.</summary>
    private const int ValuesPerWeight = 100;

    private int _depth;

    /// <summary>The total weight of the waiting updates.</summary>
    public int Depth => Volatile.Read(ref _depth);

    /// <summary>Reserves room for all of these updates, or for none.</summary>
    public bool TryReserve(IReadOnlyList<Update> updates)
    {
        int weight = 0;
        for (int i = 0; i < updates.Count; i++)
            weight += Weight(updates[i]);

        // An empty backlog takes any weight. Otherwise a submission that exceeds the capacity could never get in.
        int depth = Interlocked.Add(ref _depth, weight);
        bool wasEmpty = depth <= weight;
        if (depth <= capacity || wasEmpty)
            return true;

        Interlocked.Add(ref _depth, -weight);
        return false;
    }

    /// <summary>Reserves room for an update, even beyond the capacity.</summary>
    public void Reserve(Update update) => Interlocked.Add(ref _depth, Weight(update));

    /// <summary>Frees the room of an update that has been published or turned down.</summary>
    public void Release(Update update) => Interlocked.Add(ref _depth, -Weight(update));

    private static int Weight(Update update) => 1 + (update.Size / ValuesPerWeight);
}
