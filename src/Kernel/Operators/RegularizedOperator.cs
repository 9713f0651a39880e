using ViRealtime.LinearAlgebra;
using ViRealtime.LinearAlgebra.Sparse;
using ViRealtime.Memory;

namespace ViRealtime.Operators;

/// <summary>F(x) + δ·(x − centre), which is strongly monotone wherever F is monotone.</summary>
internal class RegularizedOperator(Problem outer) : IOperator
{
    public int Dimension => outer.Size;

    public double Delta { get; set; }

    public Buffer<double> Center { get; } = outer.NewVector();

    /// <summary>F at the point last evaluated.</summary>
    protected Buffer<double> Plain { get; } = outer.NewVector();

    public void Evaluate(ReadOnlySpan<double> x, Span<double> f)
    {
        outer.Evaluate(x, Plain);
        Vectors.Subtract(x, Center, f);
        Vectors.AddScaled(Plain, Delta, f, f);
    }

    /// <summary>The same with its Jacobian, for the methods that need one.</summary>
    public sealed class Differentiable(Problem outer) : RegularizedOperator(outer), IInnerOperator
    {
        private readonly Problem _outer = outer;
        private readonly JacobianMatrix _jacobian = new(outer);
        private readonly ShiftedPattern? _shifted = outer.Pattern is { } pattern ? new(pattern) : null;

        public SparsePattern? Pattern => _shifted?.Pattern;

        public bool TryWriteJacobian(ReadOnlySpan<double> x, Span<double> values)
        {
            _outer.Evaluate(x, Plain);
            if (!_jacobian.RefreshAt(x, Plain))
                return false;
            if (_shifted is not null)
            {
                _shifted.Write(_jacobian.Values, scale: 1, Delta, values);
                return true;
            }

            _jacobian.Values.CopyTo(values);
            for (int i = 0; i < Dimension; i++)
                values[i * (Dimension + 1)] += Delta;
            return true;
        }
    }
}
