using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;

namespace ViRealtime.Methods;

/// <summary>
/// The D-gap function h = g_α − g_β of Solodov and Tseng 2000, (3). Here g_γ(x) = F(x)·(x − y_γ) − ‖x − y_γ‖²/(2γ) is the
/// regularized gap, and y_γ = P(x − γF(x)). For α &gt; β, h is never negative, and is zero just at the solutions.
/// </summary>
internal sealed class DGapFunction(Problem problem)
{
    // The paper's constant in (38).
    private const double SufficientDecrease = 1e-4;

    // The search gives up at this step length. Each shorter trial would cost an evaluation of F.
    private const double ShortestStep = 1e-20;

    private readonly Buffer<double> _point = problem.NewVector();
    private readonly Buffer<double> _value = problem.NewVector();
    private readonly Buffer<double> _difference = problem.NewVector();
    private double? _pausedStep;

    public double Alpha { get; set; }

    public double Beta { get; set; }

    /// <summary>x − y_α, at the point last measured.</summary>
    public Buffer<double> AlphaResidual { get; } = problem.NewVector();

    /// <summary>x − y_β.</summary>
    public Buffer<double> BetaResidual { get; } = problem.NewVector();

    /// <summary>h at the problem's point.</summary>
    public double Measure() => Measure(problem.X, problem.F);

    /// <summary>h / (1/β − 1/α), which the rules for α and β keep from growing.</summary>
    public double Normalize(double h) => h / ((1 / Beta) - (1 / Alpha));

    /// <summary>
    /// Armijo's search (37), (38): moves by the longest t·direction, with t = 1, shrink, shrink², …, that brings h under
    /// <paramref name="reference"/> by a small fraction of the fall that <paramref name="gradient"/> predicts.
    /// </summary>
    /// <returns>Moved, stuck or paused. After a pause the next call goes on, unless the search is abandoned first.</returns>
    public Outcome Descend(
        ReadOnlySpan<double> direction, ReadOnlySpan<double> gradient, double reference, double shrink, bool stayInSet)
    {
        double t = _pausedStep ?? 1;
        _pausedStep = null;
        while (!TryStep(t, direction, gradient, reference, stayInSet))
        {
            t *= shrink;
            if (t <= ShortestStep)
                return Outcome.Stuck;
            if (problem.ShouldPauseAfterEvaluation())
            {
                _pausedStep = t;
                return Outcome.Paused;
            }
        }

        return Outcome.Moved;
    }

    public void AbandonSearch() => _pausedStep = null;

    /// <summary>Writes (y_α − x)/α − (y_β − x)/β: the gradient (14) without its Jacobian term.</summary>
    public void WritePartialGradient(Span<double> result)
    {
        Vectors.Scale(BetaResidual, 1 / Beta, result);
        Vectors.AddScaled(result, -1 / Alpha, AlphaResidual, result);
    }

    private bool TryStep(double t, ReadOnlySpan<double> direction, ReadOnlySpan<double> gradient, double reference, bool project)
    {
        Vectors.AddScaled(problem.X, t, direction, _point);
        if (project)
            problem.Project(_point);
        Vectors.Subtract(_point, problem.X, _value);
        double predictedChange = Vectors.Dot(gradient, _value);
        if (!(predictedChange < 0) || !problem.Evaluate(_point, _value))
            return false;
        if (!(Measure(_point, _value) <= reference + (SufficientDecrease * predictedChange)))
            return false;
        problem.Accept(_point, _value);
        return true;
    }

    private double Measure(ReadOnlySpan<double> x, ReadOnlySpan<double> f)
    {
        problem.Work.Projections += 2;
        problem.Set.Residual(x, f, Alpha, AlphaResidual);
        problem.Set.Residual(x, f, Beta, BetaResidual);

        // The residuals are subtracted before F multiplies them. Where a huge F puts y_α and y_β on the same bound, computing
        // g_α and g_β apart would lose every digit of their difference.
        Vectors.Subtract(AlphaResidual, BetaResidual, _difference);
        return Vectors.Dot(f, _difference)
            - (Vectors.Square(AlphaResidual) / (2 * Alpha))
            + (Vectors.Square(BetaResidual) / (2 * Beta));
    }
}
