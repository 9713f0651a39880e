using System.Numerics.Tensors;
using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;

namespace ViRealtime.Traffic.Calibration;

/// <summary>One Gauss–Newton step towards the most probable corrections, given the counts.</summary>
/// <remarks>
/// With flows v that are linear in the corrections θ, counts c of variances R, and the prior of <see cref="ICorrection"/>, the
/// most probable corrections are Σ·Jᵀ·λ, where
/// <code>
///     (J·Σ·Jᵀ + R)·λ = c − v + J·θ.
/// </code>
/// So there is one unknown for each count, however many pairs and links there are. Conjugate gradients find these multipliers.
/// <para>
/// A count's error has Student's t distribution, whose heavy tails let the other counts outvote a broken detector. It is handled
/// by iteratively reweighted least squares: a misfit e adds e² / ν to the count's variance.
/// </para>
/// </remarks>
internal sealed class CountRegression(BufferPool pool, int linkCount, CountSample counts)
{
    private const double DegreesOfFreedom = 4;

    // Weighting again with the predicted flows is far cheaper than another round, which needs a solve.
    private const int Reweightings = 2;

    // Conjugate gradients stop at this root-mean-square residual, in standard deviations. More digits are lost in the next solve.
    private const double Tolerance = 0.1;
    private const int MostIterations = 50;

    // The Jacobi preconditioner takes the prior's spread of a counted flow to be this share of it.
    private const double UsualFlowSpread = 0.1;

    // Each link's last multiplier, from which the next step starts.
    private readonly PooledList<double> _lastMultipliers = new(pool);

    // One column after another, each with a value for each count.
    private readonly PooledList<double> _columns = new(pool);

    private enum Column
    {
        Multipliers,
        Predicted,
        RightSide,
        Variances,
        Preconditioner,
        Residual,
        Direction,
        Product,
    }

    /// <summary>The flows that the whole step leads to, if they are linear in it.</summary>
    public ReadOnlySpan<double> Predicted => this[Column.Predicted];

    private Span<double> this[Column column] => _columns.Slice((int)column * counts.Length, counts.Length);

    public void Forget() => _lastMultipliers.Clear();

    /// <summary>Finds the step for corrections that have been linearized.</summary>
    /// <returns>The multipliers, which are valid until the next call.</returns>
    public ReadOnlySpan<double> Solve(ReadOnlySpan<ICorrection> corrections)
    {
        if (_lastMultipliers.Count == 0)
            _lastMultipliers.Reset(linkCount);
        _columns.Reset(((int)Column.Product + 1) * counts.Length);
        Span<double> multipliers = this[Column.Multipliers];
        Span<double> predicted = this[Column.Predicted];
        for (int count = 0; count < counts.Length; count++)
            multipliers[count] = _lastMultipliers[counts.Links[count]];
        counts.Flows.CopyTo(predicted);
        TensorPrimitives.Subtract(counts.Values, counts.Flows, this[Column.RightSide]);
        foreach (ICorrection correction in corrections)
            correction.AddPresentEffect(this[Column.RightSide]);

        for (int pass = 0; pass < Reweightings; pass++)
        {
            Weigh();
            SolveByConjugateGradients(corrections);

            // The residual is the right side − J·Σ·Jᵀ·λ − R·λ, which gives the step's effect with no further product.
            for (int count = 0; count < counts.Length; count++)
            {
                double unexplained = (this[Column.Variances][count] * multipliers[count]) + this[Column.Residual][count];
                predicted[count] = counts.Values[count] - unexplained;
            }
        }

        for (int count = 0; count < counts.Length; count++)
            _lastMultipliers[counts.Links[count]] = multipliers[count];
        return multipliers;
    }

    /// <summary>
    /// What the last step leaves to be explained: twice the negative logarithm of its posterior density, but for a constant. The
    /// prior's part is θᵀ·Σ⁻¹·θ, which is λᵀ·J·θ.
    /// </summary>
    public double Loss()
    {
        double loss = 0;
        for (int count = 0; count < counts.Length; count++)
        {
            double effect = this[Column.RightSide][count] - (counts.Values[count] - Predicted[count]);
            double misfit = counts.Misfit(count, Predicted[count]);
            loss += this[Column.Multipliers][count] * effect;
            loss += DegreesOfFreedom * Math.Log(1 + (misfit * misfit / DegreesOfFreedom));
        }

        return loss;
    }

    private void Weigh()
    {
        for (int count = 0; count < counts.Length; count++)
        {
            double misfit = counts.Values[count] - Predicted[count];
            double variance = counts.Variance(count, Predicted[count]) + (misfit * misfit / DegreesOfFreedom);
            double priorSpread = UsualFlowSpread * counts.Flows[count];
            this[Column.Variances][count] = variance;
            this[Column.Preconditioner][count] = 1 / (variance + (priorSpread * priorSpread));
        }
    }

    // Hestenes and Stiefel's method, with a diagonal preconditioner.
    private void SolveByConjugateGradients(ReadOnlySpan<ICorrection> corrections)
    {
        Span<double> multipliers = this[Column.Multipliers], residual = this[Column.Residual];
        Span<double> direction = this[Column.Direction], product = this[Column.Product];
        ReadOnlySpan<double> preconditioner = this[Column.Preconditioner];
        Multiply(corrections, multipliers, product);
        TensorPrimitives.Subtract<double>(this[Column.RightSide], product, residual);
        TensorPrimitives.Multiply<double>(preconditioner, residual, direction);
        double norm = Vectors.Dot(direction, residual);
        for (int iteration = 0; iteration < MostIterations && norm > counts.Length * Tolerance * Tolerance; iteration++)
        {
            Multiply(corrections, direction, product);
            double length = norm / Vectors.Dot(direction, product);
            Vectors.AddScaled(multipliers, length, direction, multipliers);
            Vectors.AddScaled(residual, -length, product, residual);

            TensorPrimitives.Multiply<double>(preconditioner, residual, product);
            double nextNorm = Vectors.Dot(product, residual);
            Vectors.AddScaled(product, nextNorm / norm, direction, direction);
            norm = nextNorm;
        }
    }

    private void Multiply(ReadOnlySpan<ICorrection> corrections, ReadOnlySpan<double> multipliers, Span<double> product)
    {
        TensorPrimitives.Multiply<double>(this[Column.Variances], multipliers, product);
        foreach (ICorrection correction in corrections)
            correction.AddEffect(multipliers, product);
    }
}
