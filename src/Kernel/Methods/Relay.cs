namespace ViRealtime.Methods;

/// <summary>Methods that take turns: when one is stuck, the next takes over.</summary>
internal sealed class Relay(Problem problem, params Relay.Leg[] legs) : Iteration
{
    private int _leg;
    private int _steps;

    public override void Reset()
    {
        _leg = 0;
        foreach (Leg leg in legs)
            leg.Iteration.Reset();
    }

    // A solve that was cut short goes on where it was. Any other starts with the first leg, warm if that won last time.
    public override void Begin()
    {
        if (!problem.IsResumed && _leg > 0)
            Reset();
        _steps = problem.IsResumed ? _steps : 0;
        legs[_leg].Iteration.Begin();
    }

    public override Outcome Step()
    {
        while (true)
        {
            Outcome outcome = ++_steps > legs[_leg].MostSteps ? Outcome.Stuck : legs[_leg].Iteration.Step();
            if (outcome is Outcome.Moved or Outcome.NoSolution || _leg == legs.Length - 1)
                return outcome;

            (_leg, _steps) = (_leg + 1, 0);
            if (legs[_leg].FromBest)
                problem.StartAt(problem.Best);
            legs[_leg].Iteration.Reset();
            legs[_leg].Iteration.Begin();
        }
    }

    /// <summary>One method's turn.</summary>
    /// <param name="Iteration">The method.</param>
    /// <param name="FromBest">Whether it starts from the best point so far, and not where the last one stopped.</param>
    /// <param name="MostSteps">How long the turn may last.</param>
    public readonly record struct Leg(Iteration Iteration, bool FromBest = true, int MostSteps = int.MaxValue);
}
