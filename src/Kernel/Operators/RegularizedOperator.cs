using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;

namespace ViRealtime.Operators;

/// <summary>F(x) + δ·(x − centre), which is strongly monotone wherever F is monotone.</summary>
internal sealed class RegularizedOperator(Problem outer) : IDifferentiableOperator
{
    private readonly Buffer<double> _plain = outer.NewVector();

    public int Dimension => outer.Size;

    public double Delta { get; set; }

    public Buffer<double> Center { get; } = outer.NewVector();

    public void Evaluate(ReadOnlySpan<double> x, Span<double> f)
    {
        outer.Evaluate(x, _plain);
        Vectors.Subtract(x, Center, f);
        Vectors.AddScaled(_plain, Delta, f, f);
    }

    public void Jacobian(ReadOnlySpan<double> x, Span<double> jacobian)
    {
        outer.Evaluate(x, _plain);
        outer.Jacobian(x, _plain, jacobian);
        for (int i = 0; i < Dimension; i++)
            jacobian[i * (Dimension + 1)] += Delta;
    }
}
