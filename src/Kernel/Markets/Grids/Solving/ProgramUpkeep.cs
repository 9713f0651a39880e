using ViRealtime.Memory;

namespace ViRealtime.Markets.Grids;

/// <summary>
/// Keeps a <see cref="GridProgram"/> in step with the market's data and with the <see cref="Relaxation"/>, and the point's
/// variables in step with the program. It writes only the parts that have changed.
/// </summary>
internal sealed class ProgramUpkeep(BufferPool pool, GridProgram program, GridPoint point, DualNewton newton)
{
    // Ramps that no longer bind are dropped once the enforced ones have doubled, and grown by this many.
    private const int SpareRamps = 64;

    private const ProgramParts RampParts = ProgramParts.Matrix | ProgramParts.Ramps;

    private readonly ProgramStructure _structure = new(program);
    private readonly ProgramNetwork _network = new(pool, program);
    private readonly ProgramNumbers _numbers = new(pool, program);
    private readonly Relaxation _relaxation = new(program, point, newton.Z);
    private int _usualRamps;

    /// <summary>Whether the factor of the program's matrix is small enough to be made.</summary>
    public bool HasFactor { get; private set; }

    /// <inheritdoc cref="ProgramNumbers.HasCrossedBounds"/>
    public bool HasCrossedBounds => _numbers.HasCrossedBounds;

    /// <inheritdoc cref="Relaxation.Measure"/>
    public double MeasureRelaxation() => _relaxation.Measure();

    /// <summary>Writes the program for the first time, with every variable at zero.</summary>
    public void WriteAll()
    {
        program.Variables.Renumber();
        Clear(0, program.Count);
        Write(ProgramParts.All);
    }

    /// <summary>Writes again the parts that updates have changed, and relaxes what the last answer did not need.</summary>
    /// <param name="parts">The parts.</param>
    /// <param name="isAtAnswer">Whether the point is an answer, or near one.</param>
    public void TakeUpdate(ProgramParts parts, bool isAtAnswer)
    {
        if (program.Ramps.Count > (2 * _usualRamps) + SpareRamps)
        {
            _relaxation.DropSlackRamps();
            AcceptRamps();
            parts |= RampParts;
        }

        if (program.ShedsFreely && !(isAtAnswer && _relaxation.ShedsBeyondLoad()))
        {
            program.ShedsFreely = false;
            parts |= ProgramParts.Demands;
        }

        if ((parts & ProgramParts.Network) != 0)
            newton.ReleaseLinesThatAreOut();
        bool areVariablesMoved = (parts & ProgramParts.Numbering) != 0 && program.Variables.Renumber();
        if (areVariablesMoved)
        {
            // The prices and flows stay, and the other variables will respond to them afresh.
            parts |= ProgramParts.All & ~ProgramParts.Network;
            Clear(program.Variables.StepsStart, program.Count);
        }

        Write(parts);
    }

    /// <summary>Takes the number of ramps that are now enforced as the usual one.</summary>
    public void AcceptRamps() => _usualRamps = program.Ramps.Count;

    /// <inheritdoc cref="Relaxation.EnforceRamps"/>
    public bool EnforceRamps(double fraction, double margin)
    {
        bool hasEnforced = _relaxation.EnforceRamps(fraction, margin);
        if (hasEnforced)
            Write(RampParts);
        return hasEnforced;
    }

    /// <summary>
    /// Lets the zones shed freely if a price exceeds the cap by more than a margin, and returns whether it did.
    /// </summary>
    public bool FreeSheds(double margin)
    {
        if (!(_relaxation.ExcessOverCap() > margin))
            return false;
        program.ShedsFreely = true;
        Write(ProgramParts.Demands);
        return true;
    }

    private void Write(ProgramParts parts)
    {
        if ((parts & ProgramParts.Matrix) != 0)
        {
            HasFactor = _structure.TryWrite();
            Clear(program.Count, GridVariables.Padded(program.Count));
        }

        if ((parts & ProgramParts.Network) != 0)
        {
            _network.Write();
            point.FollowNetwork();
        }

        _numbers.Write(parts);
    }

    private void Clear(int first, int end)
    {
        point.X.Span[first..end].Clear();
        newton.Z.Span[first..end].Clear();
    }
}
