namespace ViRealtime.Adapters.Models;

/// <summary>
/// A model with its solver. An update goes through it in steps: <see cref="Read"/> on any thread; an <see cref="Admission"/> and
/// then the <see cref="Layers"/>, in order, on one thread at a time; and <see cref="Apply"/> on the solver's thread.
/// </summary>
internal abstract class LiveModel(ChangeFormat format, ISolver solver) : IDisposable
{
    public ISolver Solver => solver;

    /// <summary>Managed bytes that threads other than the caller's have allocated in solves.</summary>
    public virtual long HelperAllocatedBytes => 0;

    /// <inheritdoc cref="ChangeFormat.Read(string)"/>
    public Update Read(string json) => format.Read(json);

    /// <summary>The changes in force after the records of a log. Those that no longer fit the model are set aside.</summary>
    /// <param name="records">The records, in order; none for the model as loaded.</param>
    /// <param name="isModelEdited">Whether they were written for another version of the model.</param>
    /// <exception cref="InputException">A record is damaged.</exception>
    public abstract Layers Recover(IEnumerable<string> records, bool isModelEdited = false);

    /// <summary>Starts to judge the updates that follow some changes in force. It works on a copy of those.</summary>
    public abstract Admission CreateAdmission(Layers inForce);

    /// <summary>Hands the effect of an admitted update to the solver, without allocating.</summary>
    public abstract void Apply(Update effect);

    /// <summary>Gives the solver the model with some changes in force and then a trial, in place of all that it had.</summary>
    /// <param name="inForce">The changes in force. The trial is applied to them, so they must be a copy.</param>
    /// <param name="trial">The trial, if there is one. Its overlay counts as active, whatever its times.</param>
    /// <exception cref="InputException">The trial does not fit.</exception>
    public abstract void Suppose(Layers inForce, Update? trial);

    /// <summary>
    /// After <see cref="Suppose"/>, takes over what another solver has learnt from observations, so that the trial's effect is
    /// not fitted away. Only a trial with observations of its own is fitted further.
    /// </summary>
    public virtual void AdoptCorrections(Solution? other, Update? trial)
    {
    }

    /// <summary>Copies out the solver's answer.</summary>
    public abstract Solution Capture(Summary summary);

    public void Dispose() => solver.Dispose();
}
