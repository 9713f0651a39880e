using ViRealtime.Memory;

namespace ViRealtime.LinearAlgebra.Sparse;

/// <summary>diag(signs)·A = L·D·Lᵀ, for a matrix that the signs make symmetric. It solves with A itself.</summary>
/// <param name="pool">Owns the factor's memory.</param>
/// <param name="symbolic">The analysis of A's pattern.</param>
/// <param name="signs">From <see cref="SignSymmetry"/>; empty if A is symmetric.</param>
internal sealed class LdlFactor(BufferPool pool, SymbolicFactor symbolic, ReadOnlySpan<sbyte> signs)
    : StaticFactor(pool, symbolic, signs, isSymmetric: true);
