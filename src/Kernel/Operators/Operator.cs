using System.Diagnostics.CodeAnalysis;

namespace ViRealtime.Operators;

/// <summary>Writes the value of a function at a point. The result holds zeros on entry.</summary>
public delegate void VectorFunction(ReadOnlySpan<double> x, Span<double> result);

/// <summary>Makes operators from delegates.</summary>
public static class Operator
{
    /// <summary>An operator, with its Jacobian laid out as in <see cref="IDifferentiableOperator"/> if one is given.</summary>
    [SuppressMessage("ApiDesign", "RS0027", Justification = "The other overload needs four arguments, so no call fits both.")]
    public static IOperator From(int dimension, VectorFunction evaluate, VectorFunction? jacobian = null)
    {
        ArgumentNullException.ThrowIfNull(evaluate);
        return jacobian is null ? new Plain(dimension, evaluate) : new Differentiable(dimension, evaluate, jacobian);
    }

    /// <summary>An operator with a sparse Jacobian.</summary>
    /// <param name="dimension">The number of unknowns.</param>
    /// <param name="evaluate">Writes F(x).</param>
    /// <param name="pattern">The Jacobian's entries, as in <see cref="ISparseOperator"/>. They are copied.</param>
    /// <param name="values">Writes a value for each of those entries, in their order; null for finite differences.</param>
    public static IOperator From(
        int dimension, VectorFunction evaluate, IEnumerable<(int Row, int Column)> pattern, VectorFunction? values)
    {
        ArgumentNullException.ThrowIfNull(evaluate);
        ArgumentNullException.ThrowIfNull(pattern);
        (int, int)[] entries = [.. pattern];
        return values is null
            ? new Sparse(dimension, evaluate, entries)
            : new SparseDifferentiable(dimension, evaluate, entries, values);
    }

    private class Plain(int dimension, VectorFunction evaluate) : IOperator
    {
        public int Dimension => dimension;

        public void Evaluate(ReadOnlySpan<double> x, Span<double> f) => evaluate(x, f);
    }

    private sealed class Differentiable(int dimension, VectorFunction evaluate, VectorFunction derivative)
        : Plain(dimension, evaluate), IDifferentiableOperator
    {
        public void Jacobian(ReadOnlySpan<double> x, Span<double> jacobian) => derivative(x, jacobian);
    }

    private class Sparse(int dimension, VectorFunction evaluate, (int, int)[] entries)
        : Plain(dimension, evaluate), ISparseOperator
    {
        public IEnumerable<(int Row, int Column)> JacobianPattern => entries;
    }

    private sealed class SparseDifferentiable(
        int dimension, VectorFunction evaluate, (int, int)[] entries, VectorFunction derivative)
        : Sparse(dimension, evaluate, entries), ISparseDifferentiableOperator
    {
        public void JacobianValues(ReadOnlySpan<double> x, Span<double> values) => derivative(x, values);
    }
}
