namespace ViRealtime.Methods;

/// <summary>Methods that are tried in order: when one can go no further, the next takes over.</summary>
internal sealed class FallbackChain(Problem problem, params FallbackChain.Stage[] stages) : Iteration
{
    private int _current;
    private int _stepsInStage;

    public override void Reset()
    {
        _current = 0;
        foreach (Stage stage in stages)
            stage.Iteration.Reset();
    }

    // A solve that was cut short goes on in the stage where it stopped. Any other starts with the first stage, which is
    // rewound if the last solve left it.
    public override void Begin()
    {
        if (!problem.IsResumed)
        {
            if (_current > 0)
                stages[0].Iteration.Rewind();
            _current = 0;
            _stepsInStage = 0;
        }

        stages[_current].Iteration.Begin();
    }

    public override Outcome Step()
    {
        while (true)
        {
            Outcome outcome = StepCurrentStage();
            if (outcome is Outcome.Moved or Outcome.Paused or Outcome.NoSolution || _current == stages.Length - 1)
                return outcome;
            BeginNextStage();
        }
    }

    private Outcome StepCurrentStage()
    {
        if (_stepsInStage >= stages[_current].MostSteps)
            return Outcome.Stuck;
        Outcome outcome = stages[_current].Iteration.Step();
        if (outcome != Outcome.Paused)
            _stepsInStage++;
        return outcome;
    }

    private void BeginNextStage()
    {
        _current++;
        _stepsInStage = 0;
        Stage stage = stages[_current];
        if (stage.FromBest)
            problem.StartAt(problem.Best);
        stage.Iteration.Rewind();
        stage.Iteration.Begin();
    }

    /// <summary>One method's place in the chain.</summary>
    /// <param name="Iteration">The method.</param>
    /// <param name="FromBest">Whether it starts from the best point so far, and not where the last one stopped.</param>
    /// <param name="MostSteps">How many steps it may take before the next takes over.</param>
    public readonly record struct Stage(Iteration Iteration, bool FromBest = true, int MostSteps = int.MaxValue);
}
