namespace ViRealtime.Adapters.Models;

/// <summary>A live model whose solver takes changes of one type.</summary>
internal abstract class LiveModel<TChange> : LiveModel
{
    private readonly ChangeFormat<TChange> _format;
    private readonly IUpdatable<TChange> _problem;
    private readonly Func<IUpdatable<TChange>>? _load;

    /// <summary>What the last call of <see cref="Suppose"/> gave the solver, which the next must undo.</summary>
    private TChange[] _supposed = [];

    /// <param name="format">The model's changes.</param>
    /// <param name="solver">The solver.</param>
    /// <param name="problem">The solver's problem.</param>
    /// <param name="load">Makes a copy of the data as loaded, if a change's validity can depend on earlier changes.</param>
    protected LiveModel(
        ChangeFormat<TChange> format, ISolver solver, IUpdatable<TChange> problem, Func<IUpdatable<TChange>>? load = null)
        : base(format, solver)
    {
        _format = format;
        _problem = problem;
        _load = load;
    }

    public sealed override Layers Recover(IEnumerable<string> records, bool isModelEdited = false)
    {
        var recovery = new Recovery<TChange>(_format, isModelEdited, records.Any(StateJson.DiscardsSetAside));
        foreach (string record in records)
            recovery.Read(record);
        return recovery.Finish(new Admission<TChange>(_format, new Layers<TChange>(_format), _load?.Invoke()));
    }

    public sealed override Admission CreateAdmission(Layers inForce) =>
        new Admission<TChange>(_format, ((Layers<TChange>)inForce).Copy(), _load?.Invoke());

    public sealed override void Apply(Update effect)
    {
        if (!_problem.TryUpdate(Typed(effect).Changes, out Refusal refusal))
            throw new InvalidOperationException($"The solver refused an update that had been checked: {refusal.Reason}.");
    }

    public sealed override void Suppose(Layers inForce, Update? trial)
    {
        if (trial is not null)
        {
            if (trial.Overlay is { } terms)
                trial.Overlay = terms with { From = null, Until = null };
            CreateAdmission(inForce).Admit(trial);
            inForce.Apply(trial);
        }

        TChange[] supposed = Typed(inForce.TotalEffect()).Changes;
        Apply(new Update<TChange>([.. _supposed.Select(_format.AsLoaded), .. supposed]));
        _supposed = supposed;
    }

    private static Update<TChange> Typed(Update update) => (Update<TChange>)update;
}
