using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using ViRealtime.LinearAlgebra.Sparse.Blocks;
using ViRealtime.Memory;
using ViRealtime.Simd;
using Pair = System.Runtime.Intrinsics.Vector128<double>;

namespace ViRealtime.Markets.Grids;

/// <summary>
/// Solves the Newton system of a <see cref="GridProgram"/>. It eliminates every variable and every ν, which leaves a matrix of
/// 2 × 2 blocks in each row's (dy, dθ), with the pattern of the grid itself.
/// </summary>
/// <remarks>
/// <para>
/// A variable has the column a of A, a residual r, and a conductance g, which is 0 if it is held at a bound. A flow also has the
/// reactance x, and the column k that is +1 at its From and −1 at its To. The regularizations δ and δ′ keep the system solvable
/// where prices are not unique. With ρ the error of a line's angles:
/// </para>
/// <code>
/// variable    dx/g − aᵀ·dy + x·dν = −r
/// line        kᵀ·dθ − x·dx + δ′·dν = ρ
/// row         A·dx + δ·dy = b − A·x
/// angle       Σ k·dν = −Σ k·ν
/// </code>
/// <para>With p = aᵀ·dy − r, q = ρ − kᵀ·dθ and γ = 1 / (δ′ + g·x²), the first two give:</para>
/// <code>
/// dx = α·p − β·q,    dν = β·p + γ·q,    α = g·δ′·γ,    β = g·x·γ
/// </code>
/// <para>
/// A variable that ties no angles has α = g and β = γ = 0. One formula thus serves a line that is free, full or out, whatever the
/// sign of its reactance, and none of these changes the pattern.
/// </para>
/// </remarks>
internal sealed class GridSystem(BufferPool pool, GridProgram program, GridPoint point)
{
    private readonly GridMatrix _matrix = new(pool, program);

    // The g of the present factor.
    private readonly Buffer<double> _factored = program.RentVariables();

    // Each flow's share of its zones' angle rows in the right side.
    private readonly Buffer<double> _angleTerms = program.RentFlows();
    private int _matrixVersion;
    private Regularization _regularization;

    /// <summary>(dy, dθ) for each row.</summary>
    public Buffer<double> RowStep { get; } = program.RentRows();

    public Buffer<double> NuStep { get; } = program.RentFlows();

    /// <summary>dx, which is 0 for a variable that is held.</summary>
    public Buffer<double> Step { get; } = program.RentVariables();

    /// <summary>p − x·dν: by how much each variable's marginal gain changes. For a variable that is free it is dx/g.</summary>
    public Buffer<double> GainStep { get; } = program.RentVariables();

    /// <summary>How many systems it has solved.</summary>
    public long Solved { get; private set; }

    /// <summary>Σ δ·dy² + Σ δ′·dν², for the last step.</summary>
    public double RegularizedSquare => _matrix.RegularizationOf(RowStep, NuStep);

    /// <summary>The largest |dy| of the last step.</summary>
    public double LargestPriceStep
    {
        get
        {
            Pair largest = default;
            for (int row = 0, count = program.Rows.Count; row < count; row++)
                largest = Vector128.MaxNative(largest, Vector128.Abs(RowStep.PairAt(row)));
            return largest[0];
        }
    }

    /// <summary>Factors the matrix, unless the factor at hand is of the same one.</summary>
    public void Factor(Buffer<double> conductance, Regularization regularization)
    {
        Span<double> wanted = conductance.Slice(0, program.Blocks * Lanes.Count), factored = _factored.Slice(0, wanted.Length);
        bool isRegularized = _matrixVersion == program.MatrixVersion && _regularization == regularization;
        if (isRegularized && MemoryMarshal.AsBytes(wanted).SequenceEqual(MemoryMarshal.AsBytes(factored)))
            return;
        if (!isRegularized)
            _matrix.Regularize(regularization);
        _matrixVersion = program.MatrixVersion;
        _regularization = regularization;
        wanted.CopyTo(factored);
        _matrix.Load(conductance);
    }

    /// <summary>Solves for the given r, and the errors of the point as last evaluated.</summary>
    /// <param name="residual">r.</param>
    /// <param name="primalShare">The fraction of b − A·x and of ρ that the step is to remove.</param>
    public void Solve(Buffer<double> residual, double primalShare)
    {
        Solved++;
        WriteRightSide(residual, primalShare);
        _matrix.Factor.Solve(RowStep);
        Substitute(residual, primalShare);
    }

    // Step holds α·r + β·ρ for the while.
    private void WriteRightSide(Buffer<double> residual, double primalShare)
    {
        Span<Lanes> r = program.BlocksOf(residual), terms = Step.Blocks(), angleTerms = _angleTerms.Blocks();
        Span<Lanes> alpha = _matrix.Alpha.Blocks(), beta = _matrix.Beta.Blocks(), gamma = _matrix.Gamma.Blocks();
        Span<Lanes> angleErrors = point.AngleErrors.Blocks();
        for (int i = 0; i < angleErrors.Length; i++)
        {
            Lanes rho = angleErrors[i] * primalShare;
            terms[i] = Lanes.MultiplyAdd(alpha[i], r[i], beta[i] * rho);
            angleTerms[i] = (gamma[i] * rho) - (beta[i] * r[i]);
        }

        for (int i = angleErrors.Length; i < r.Length; i++)
            terms[i] = alpha[i] * r[i];

        Buffer<double> right = RowStep, rowErrors = point.RowErrors, flowTerms = Step, flowAngleTerms = _angleTerms;
        Pair shares = Vector128.Create(primalShare, 1);
        for (int row = 0, count = program.Rows.Count; row < count; row++)
            right.PairAt(row) = rowErrors.PairAt(row) * shares;
        Buffer<Branch> branches = program.Branches;
        for (int flow = 0; flow < branches.Length; flow++)
        {
            Pair term = Vector128.Create(flowTerms[flow], flowAngleTerms[flow]);
            right.PairAt(branches[flow].From) -= term;
            right.PairAt(branches[flow].To) += term;
        }

        program.AddProduct(1, Step, right);
    }

    // GainStep holds aᵀ·dy, and NuStep kᵀ·dθ, until the last loops.
    private void Substitute(Buffer<double> residual, double primalShare)
    {
        Buffer<double> rowStep = RowStep, priceSteps = GainStep, angleSteps = NuStep;
        Buffer<Branch> branches = program.Branches;
        for (int flow = 0; flow < branches.Length; flow++)
        {
            Pair rise = rowStep.PairAt(branches[flow].To) - rowStep.PairAt(branches[flow].From);
            priceSteps[flow] = rise[0];
            angleSteps[flow] = -rise[1];
        }

        GainStep.Span[branches.Length..(program.Blocks * Lanes.Count)].Clear();
        program.AddTransposedProduct(1, rowStep, GainStep);

        Span<Lanes> r = program.BlocksOf(residual), step = Step.Blocks(), gain = GainStep.Blocks(), nuStep = NuStep.Blocks();
        Span<Lanes> alpha = _matrix.Alpha.Blocks(), beta = _matrix.Beta.Blocks(), gamma = _matrix.Gamma.Blocks();
        Span<Lanes> angleErrors = point.AngleErrors.Blocks(), reactance = program.Reactance.Blocks();
        for (int i = 0; i < nuStep.Length; i++)
        {
            Lanes p = gain[i] - r[i], q = (angleErrors[i] * primalShare) - nuStep[i];
            step[i] = (alpha[i] * p) - (beta[i] * q);
            nuStep[i] = Lanes.MultiplyAdd(beta[i], p, gamma[i] * q);
            gain[i] = p - (reactance[i] * nuStep[i]);
        }

        for (int i = nuStep.Length; i < r.Length; i++)
        {
            gain[i] -= r[i];
            step[i] = alpha[i] * gain[i];
        }
    }
}
