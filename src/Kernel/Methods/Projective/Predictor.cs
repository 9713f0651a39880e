using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;

namespace ViRealtime.Methods;

/// <summary>The trial step that projection methods share: x̄ = P(x − βF(x)), and what they derive from F(x̄).</summary>
internal sealed class Predictor(Problem problem)
{
    /// <summary>Enough reductions of β to span the range of a double.</summary>
    public const int MostTrials = 1000;

    /// <summary>Keeps a β that grows at every step finite.</summary>
    public const double LongestStep = 1e100;

    // The paper's factor on β in Step 3, and the factor where F is undefined and so gives no ratio.
    private const double Reduction = 2.0 / 3;
    private const double ReductionWhenUndefined = 0.5;

    // Step 3 also divides β by r. Where F explodes, r says little about a good step, so unlike the paper this limits 1/r.
    private const double LeastInverseRatio = 1e-4;

    /// <summary>x̄.</summary>
    public Buffer<double> Point { get; } = problem.NewVector();

    /// <summary>F(x̄).</summary>
    public Buffer<double> Value { get; } = problem.NewVector();

    /// <summary>e = x − x̄.</summary>
    public Buffer<double> Error { get; } = problem.NewVector();

    /// <summary>d = e − β(F(x) − F(x̄)), He–Liao (41), along which the distance to every solution grows.</summary>
    public Buffer<double> Direction { get; } = problem.NewVector();

    /// <summary>r = β‖F(x) − F(x̄)‖ / ‖e‖, the step's local Lipschitz ratio.</summary>
    public double Ratio => ErrorSquare > 0 ? Vectors.Distance(Error, Direction) / Math.Sqrt(ErrorSquare) : 0;

    /// <summary>φ = eᵀd. For a monotone F, it is a lower bound on (x − x*)ᵀd for every solution x*.</summary>
    public double Phi => Vectors.Dot(Error, Direction);

    /// <summary>‖e‖².</summary>
    public double ErrorSquare { get; private set; }

    /// <returns>Whether F is defined at x̄.</returns>
    public bool Try(double beta)
    {
        problem.ProjectStep(problem.X, beta, problem.F, Point);
        if (!problem.Evaluate(Point, Value))
            return false;
        Vectors.Subtract(problem.X, Point, Error);
        Vectors.Subtract(Value, problem.F, Direction);
        Vectors.AddScaled(Error, beta, Direction, Direction);
        ErrorSquare = Vectors.Square(Error);
        return true;
    }

    /// <summary>Tries a fixed step, and halves it only while F is undefined. Returns the step taken, or 0.</summary>
    public double TryFixed(double beta)
    {
        for (int trial = 0; trial < MostTrials; trial++, beta *= ReductionWhenUndefined)
        {
            if (Try(beta))
                return beta;
        }

        return 0;
    }

    /// <summary>Khobotov's search, He–Liao's Step 3: reduces β until r ≤ ν.</summary>
    /// <returns>Null if it did, and otherwise how the step ends. After a pause, β is the next one to try.</returns>
    public Outcome? Search(ref double beta, double nu)
    {
        for (int trial = 0; trial < MostTrials; trial++)
        {
            bool isDefined = Try(beta);
            double ratio = isDefined ? Ratio : double.NaN;
            if (ratio <= nu)
                return null;
            beta *= double.IsNaN(ratio) ? ReductionWhenUndefined : Reduction * Math.Clamp(1 / ratio, LeastInverseRatio, 1);
            if (problem.ShouldPauseAfterEvaluation())
                return Outcome.Paused;
        }

        return Outcome.Undefined;
    }
}
