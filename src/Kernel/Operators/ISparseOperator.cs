namespace ViRealtime.Operators;

/// <summary>
/// An operator that declares where its Jacobian may differ from zero. The solver then holds no dense matrix, and takes finite
/// differences along many unknowns at once. It never asks such an operator for <see cref="IDifferentiableOperator.Jacobian"/>.
/// </summary>
public interface ISparseOperator : IOperator
{
    /// <summary>
    /// Every (i, j) for which Fᵢ may depend on xⱼ, counted from 0, in any order and with any repeats. A solver reads it once,
    /// when it is created. A missing entry can slow or stall a solve, but cannot make it converge to a wrong point.
    /// </summary>
    IEnumerable<(int Row, int Column)> JacobianPattern { get; }
}

/// <summary>An operator that declares its Jacobian's pattern, and gives the values too.</summary>
public interface ISparseDifferentiableOperator : ISparseOperator
{
    /// <summary>
    /// Writes ∂Fᵢ/∂xⱼ to <c>values[k]</c>, where (i, j) is entry k of <see cref="ISparseOperator.JacobianPattern"/>. The values
    /// of a repeated entry add up. <paramref name="values"/> holds zeros on entry.
    /// </summary>
    void JacobianValues(ReadOnlySpan<double> x, Span<double> values);
}
