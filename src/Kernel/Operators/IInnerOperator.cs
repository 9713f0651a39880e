using ViRealtime.LinearAlgebra.Sparse;

namespace ViRealtime.Operators;

/// <summary>
/// The operator of a problem that a method poses within another. It builds its Jacobian from the outer one, which it gets from
/// <see cref="JacobianMatrix.RefreshAt"/>.
/// </summary>
internal interface IInnerOperator : IOperator
{
    /// <summary>Where the Jacobian may differ from zero; null if it is dense.</summary>
    SparsePattern? Pattern { get; }

    /// <summary>Writes every entry of the pattern, or of a dense matrix, row after row.</summary>
    /// <returns>False if time ran out first. The next call at the same point goes on from there.</returns>
    bool TryWriteJacobian(ReadOnlySpan<double> x, Span<double> values);
}
