using ViRealtime.Memory;

namespace ViRealtime.LinearAlgebra.Sparse;

/// <summary>A = L·D·U with pivots on the diagonal, which exist in any order if A is strongly monotone.</summary>
internal sealed class StaticLuFactor(BufferPool pool, SymbolicFactor symbolic)
    : StaticFactor(pool, symbolic, signs: [], isSymmetric: false);
