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

    /// <summary>Writes again the parts that updates have changed.</summary>
    public void TakeUpdate(ProgramParts parts)
    {
        if (program.Ramps.Count > (2 * _usualRamps) + SpareRamps)
        {
            _relaxation.DropSlackRamps();
            AcceptRamps();
            parts |= RampParts;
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

    /// <inheritdoc cref="Relaxation.Tighten"/>
    public bool Tighten(double margin)
    {
        int ramps = program.Ramps.Count;
        bool hasTightened = _relaxation.Tighten(margin);
        if (program.Ramps.Count > ramps)
            Write(RampParts);
        return hasTightened;
    }

    /// <inheritdoc cref="Relaxation.EnforceRampsBeyond"/>
    public bool EnforceRampsBeyond(double fraction)
    {
        bool hasEnforced = _relaxation.EnforceRampsBeyond(fraction);
        if (hasEnforced)
            Write(RampParts);
        return hasEnforced;
    }

    /// <inheritdoc cref="Relaxation.FreeSheds"/>
    public bool FreeSheds() => _relaxation.FreeSheds();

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
