using ViRealtime.LinearAlgebra;
using ViRealtime.LinearAlgebra.Normal;
using ViRealtime.LinearAlgebra.Sparse;
using ViRealtime.Operators;
using ViRealtime.Sets;

namespace ViRealtime.Methods;

/// <summary>A method for variational inequalities, with its parameters. One may serve any number of solvers.</summary>
public abstract record Method
{
    private protected Method()
    {
    }

    /// <summary>Every method, with its default parameters.</summary>
    public static IReadOnlyList<Method> All { get; } =
    [
        new Auto(), new Newton(), new Projection(), new ProximalPoint(), new Extragradient(), new PredictionCorrection(),
        new ModifiedProjection(), new AffineProjection(), new MatrixSplitting(), new AffineDoubleProjection(),
        new LimitedMemory(), new DGapDerivativeFree(), new DGap(), new DGapRegularized(), new SteepestDescent(),
        new FrankWolfe(), new FictitiousPlay(),
    ];

    /// <summary>Its name on the command line.</summary>
    public abstract string Name { get; }

    /// <summary>Why an update may not give a box a finite bound, or an infinite one, under this method.</summary>
    internal virtual (string? Finite, string? Infinite) BoundFaults => default;

    /// <summary>The methods that, with their default parameters, can take a problem.</summary>
    public static IReadOnlyList<Method> Fitting(IOperator map, ConvexSet set)
    {
        var data = new ViData(map, set);
        Method[] fitting = [.. All.Where(method => method.Misfit(data.Operator, data.Set) is null)];
        if (map.Dimension <= Dense.LargestSize || data.Set is not Box || PatternOf(map) is not { } pattern)
            return fitting;

        // Newton's method factors the Jacobian, whose pattern lies within that of its normal matrix.
        if (NormalLayout.Of(pattern, hasProduct: true) is not null)
            return fitting;
        bool fitsNewton = SymbolicFactor.Of(pattern) is not null;
        return [.. fitting.Where(method => method is not (DGap or DGapRegularized) && (fitsNewton || method is not Newton))];
    }

    /// <summary>What the method needs and the problem lacks, or null. A factor that is too large shows only at create.</summary>
    internal virtual string? Misfit(IOperator map, ConvexSet set) => null;

    /// <exception cref="ArgumentException">A parameter is out of range.</exception>
    internal abstract Iteration Create(Problem problem);

    private protected static string? NeedsAffine(IOperator map) => map is AffineOperator ? null : "needs an affine operator";

    private protected static string? NeedsBox(ConvexSet set) => set is Box ? null : "needs a box";

    private protected static string? NeedsDenseOrPattern(IOperator map) =>
        map.Dimension <= Dense.LargestSize || map is ISparseOperator or AffineOperator { Matrix.Compressed: not null }
            ? null
            : $"needs a sparse matrix or a declared pattern, or else at most {Dense.LargestSize} unknowns";

    internal ArgumentException TooLargeToFactor() =>
        new($"{Name} needs to factor a matrix that would be too large; {new PredictionCorrection().Name} needs none");

    private static SparsePattern? PatternOf(IOperator map) => map switch
    {
        ISparseOperator sparse => new DeclaredPattern(sparse).Pattern,
        AffineOperator affine => affine.Matrix.Compressed?.Pattern,
        _ => null,
    };
}
