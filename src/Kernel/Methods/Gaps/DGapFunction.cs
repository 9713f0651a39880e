using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;

namespace ViRealtime.Methods;

/// <summary>The D-gap function h = g_α − g_β of Solodov and Tseng 2000, (3), with y_γ(x) = P(x − γF(x)).</summary>
internal sealed class DGapFunction(Problem problem)
{
    private readonly Buffer<double> _point = problem.NewVector();
    private readonly Buffer<double> _value = problem.NewVector();
    private readonly Buffer<double> _spread = problem.NewVector();

    public double Alpha { get; set; }

    public double Beta { get; set; }

    /// <summary>x − y_α, at the point last measured.</summary>
    public Buffer<double> Far { get; } = problem.NewVector();

    /// <summary>x − y_β.</summary>
    public Buffer<double> Near { get; } = problem.NewVector();

    /// <summary>h at the problem's point.</summary>
    public double Measure() => Measure(problem.X, problem.F);

    /// <summary>h / (1/β − 1/α), which the rules for α and β keep from growing.</summary>
    public double Normalize(double h) => h / ((1 / Beta) - (1 / Alpha));

    /// <summary>
    /// The search (37), (38): moves by the longest t·direction, with t = 1, shrink, shrink², …, that brings h under
    /// <paramref name="reference"/> by 1e-4 of the fall that <paramref name="gradient"/> predicts.
    /// </summary>
    public bool Descend(ReadOnlySpan<double> direction, ReadOnlySpan<double> gradient, double reference, double shrink, bool stayInSet)
    {
        for (double t = 1; t > 1e-20; t *= shrink)
        {
            Vectors.AddScaled(problem.X, t, direction, _point);
            if (stayInSet)
                problem.Project(_point);
            Vectors.Subtract(_point, problem.X, _value);
            double fall = Vectors.Dot(gradient, _value);
            if (fall < 0 && problem.Evaluate(_point, _value) && Measure(_point, _value) <= reference + (1e-4 * fall))
            {
                problem.Accept(_point, _value);
                return true;
            }
        }

        return false;
    }

    /// <summary>Writes (y_α − x)/α − (y_β − x)/β: the gradient (14) without its Jacobian term.</summary>
    public void WritePartialGradient(Span<double> result)
    {
        Vectors.Scale(Near, 1 / Beta, result);
        Vectors.AddScaled(result, -1 / Alpha, Far, result);
    }

    private double Measure(ReadOnlySpan<double> x, ReadOnlySpan<double> f)
    {
        problem.Work.Projections += 2;
        problem.Set.Residual(x, f, Alpha, Far);
        problem.Set.Residual(x, f, Beta, Near);

        // Where a huge F pushes both points onto one bound, g_α − g_β would lose every digit.
        Vectors.Subtract(Far, Near, _spread);
        return Vectors.Dot(f, _spread) - (Vectors.Square(Far) / (2 * Alpha)) + (Vectors.Square(Near) / (2 * Beta));
    }
}
