using ViRealtime.LinearAlgebra.Sparse.Blocks;
using ViRealtime.Memory;
using ViRealtime.Simd;

namespace ViRealtime.Markets.Grids;

/// <summary>Assembles and factors the matrix in (dy, dθ) that <see cref="GridSystem"/> derives.</summary>
internal sealed class GridMatrix(BufferPool pool, GridProgram program)
{
    // The part of each diagonal block that does not depend on the variables, as (g, −w).
    private readonly Buffer<double> _regularization = program.RentRows();

    public BlockLdl Factor { get; } = new(pool, program.Pattern);

    /// <summary>α for each flow, and g for each other variable.</summary>
    public Buffer<double> Alpha { get; } = program.RentVariables();

    public Buffer<double> Beta { get; } = program.RentFlows();

    public Buffer<double> Gamma { get; } = program.RentFlows();

    /// <summary>δ′ for each flow that ties angles.</summary>
    public Buffer<double> AngleRegularization { get; } = program.RentFlows();

    /// <summary>Σ δ·dy² + Σ δ′·dν².</summary>
    public double RegularizationOf(Buffer<double> rowStep, Buffer<double> nuStep)
    {
        Span<Lanes> rows = rowStep.Blocks(), weights = _regularization.Blocks();
        Lanes sum = default;
        for (int i = 0; i < rows.Length; i++)
            sum += Lanes.Max(weights[i], default) * rows[i] * rows[i];
        Span<Lanes> nu = nuStep.Blocks(), angleWeights = AngleRegularization.Blocks();
        for (int i = 0; i < nu.Length; i++)
            sum += angleWeights[i] * nu[i] * nu[i];
        return sum.Sum();
    }

    /// <summary>
    /// Sets δ. The zones of an island share it, as their prices move together. The island's angles can all turn together, so the
    /// last of them to be eliminated is held still.
    /// </summary>
    public void Regularize(Regularization regularization)
    {
        (double delta, double lineDelta, double slope) = regularization;
        double typicalSquare = program.ReactanceScale * program.ReactanceScale, hold = slope / typicalSquare;
        Span<Lanes> lines = AngleRegularization.Blocks(), reactance = program.Reactance.Blocks();
        Span<Lanes> weights = program.AngleWeights.Blocks();
        for (int i = 0; i < lines.Length; i++)
        {
            Lanes isZero = Lanes.Equal(reactance[i], default);
            Lanes square = Lanes.Select(isZero, new Lanes(typicalSquare), reactance[i] * reactance[i]);
            lines[i] = Lanes.GreaterThan(weights[i], default) & (square * lineDelta);
        }

        Buffer<AngleIsland> islands = program.AngleIslands;
        Buffer<double> rows = _regularization;
        for (int row = 0; row < islands.Length; row++)
        {
            rows[2 * row] = delta * islands[row].Share;
            rows[(2 * row) + 1] = row == islands[row].Last ? -hold : 0;
        }
    }

    /// <summary>Factors the matrix for the given g.</summary>
    public void Load(Buffer<double> conductance)
    {
        FindCoefficients(conductance);
        Factor.ClearBelow();
        Buffer<Block> diagonal = Factor.Diagonal;
        foreach (int row in program.Pattern.Nodes.Span)
            diagonal[row] = Block.Of(_regularization[2 * row], 0, 0, _regularization[(2 * row) + 1]);
        AddFlows();
        AddWeightsOfFlows();
        AddEntries();
        Factor.Factor();
    }

    private void FindCoefficients(Buffer<double> conductance)
    {
        Span<Lanes> g = program.BlocksOf(conductance), reactance = program.Reactance.Blocks();
        Span<Lanes> delta = AngleRegularization.Blocks();
        Span<Lanes> alpha = Alpha.Blocks(), beta = Beta.Blocks(), gamma = Gamma.Blocks();
        g.CopyTo(alpha);
        for (int i = 0; i < reactance.Length; i++)
        {
            Lanes tiesAngles = Lanes.GreaterThan(delta[i], default);
            gamma[i] = tiesAngles & (new Lanes(1) / Lanes.MultiplyAdd(g[i] * reactance[i], reactance[i], delta[i]));
            beta[i] = g[i] * reactance[i] * gamma[i];
            alpha[i] = Lanes.Select(tiesAngles, g[i] * delta[i] * gamma[i], g[i]);
        }
    }

    private void AddFlows()
    {
        Buffer<Block> diagonal = Factor.Diagonal, below = Factor.Below;
        Buffer<Branch> branches = program.Branches;
        Buffer<double> alpha = Alpha, beta = Beta, gamma = Gamma;
        for (int flow = 0; flow < branches.Length; flow++)
        {
            (int from, int to, int slot) = branches[flow];
            Block block = Block.Of(alpha[flow], -beta[flow], -beta[flow], -gamma[flow]);
            diagonal[from] += block;
            diagonal[to] += block;
            below[slot] -= block;
        }
    }

    // A flow's weight in a limit ties the limit's row to the prices and the angles at both ends.
    private void AddWeightsOfFlows()
    {
        foreach (Entry entry in program.Entries.Slice(0, program.FirstEntry[program.Variables.Flows]))
        {
            (int from, int to, _) = program.Branches[entry.Variable];
            Block block = Block.Of(Alpha[entry.Variable] * entry.Value, -Beta[entry.Variable] * entry.Value, 0, 0);
            Factor.Below[program.Pattern.SlotOf(entry.Row, from)] -= block;
            Factor.Below[program.Pattern.SlotOf(entry.Row, to)] += block;
        }
    }

    // Adds A·diag(α)·Aᵀ.
    private void AddEntries()
    {
        Buffer<Block> diagonal = Factor.Diagonal, below = Factor.Below;
        Buffer<Entry> entries = program.Entries.Items;
        Buffer<double> alpha = Alpha;
        for (int k = 0; k < entries.Length; k++)
        {
            (int variable, int row, double value) = entries[k];
            if (alpha[variable] == 0)
                continue;
            double scaled = alpha[variable] * value;
            diagonal[row] += Block.Of(scaled * value, 0, 0, 0);
            for (int other = program.FirstEntry[variable]; other < k; other++)
            {
                int slot = program.Pattern.SlotOf(Math.Max(row, entries[other].Row), Math.Min(row, entries[other].Row));
                below[slot] += Block.Of(scaled * entries[other].Value, 0, 0, 0);
            }
        }
    }
}

/// <summary>What keeps a <see cref="GridMatrix"/> invertible.</summary>
/// <param name="OfRows">δ.</param>
/// <param name="OfLines">δ′ over the square of a line's reactance.</param>
/// <param name="Slope">A typical price over a typical quantity, which sets how firmly an island's angles are held.</param>
internal readonly record struct Regularization(double OfRows, double OfLines, double Slope);
