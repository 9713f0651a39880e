using MathNet.Numerics.LinearAlgebra;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Analysis;
using ViRealtime.Memory;
using ViRealtime.Methods;
using ViRealtime.Operators;
using ViRealtime.Sets;

namespace ViRealtime.Adapters.Models.Inequalities;

/// <summary>An affine variational inequality.</summary>
internal sealed class ViModel(
    string name, AffineOperator map, ConvexSet set, string setText, double[] start, ReadingReport report)
    : Model(name, report)
{
    private const int LargestAnalysed = 1000;

    public override string Kind => ViKind.Id;

    public int RowCount => set.RowCount;

    internal override IReadOnlyList<string> Methods => field ??= [.. Method.Fitting(map, set).Select(method => method.Name)];

    internal override ViChanges Changes => field ??= new ViChanges(new ViData(map, set));

    internal override IEnumerable<Fact> Describe()
    {
        int size = map.Dimension;
        Fact[] shape =
        [
            new("unknowns", size),
            new("entries", map.Matrix.Values.Length),
            new("sparse", map.Matrix.IsSparse),
            .. RowCount > 0 ? new Fact[] { new("rows", RowCount) } : [],
            new("bounded", set.IsBounded),
        ];
        if (size > LargestAnalysed)
            return [.. shape, new("analysis", $"left out above {LargestAnalysed} unknowns")];

        var entries = new double[size * size];
        map.Matrix.CopyTo(entries);
        var analysis = new MatrixAnalysis(Matrix<double>.Build.DenseOfRowMajor(size, size, entries));
        return
        [
            .. shape,
            new("symmetric", analysis.IsSymmetric),
            new("monotone", analysis.IsMonotone),
            new("modulus", analysis.Modulus),
            new("squarePositiveDefinite", analysis.HasPositiveDefiniteSquare),
            new("contractionBound", analysis.ContractionBound ?? double.NaN),
            new("dominanceTest", analysis.PassesDominanceTest),
            new("scaledDominanceTest", analysis.PassesScaledDominanceTest),
            .. MeritAtStart(analysis.Modulus),
        ];
    }

    private protected override void AddTo(Digest digest)
    {
        digest.Add(map.Offset);
        for (int row = 0; row < map.Dimension; row++)
        {
            ReadOnlySpan<double> values = map.Matrix.Row(row, out ReadOnlySpan<int> columns);
            for (int i = 0; i < values.Length; i++)
                digest.Add(values[i] == 0 ? [] : [row, columns[i], values[i]]);
        }

        digest.Add(setText);
    }

    private protected override LiveModel CreateLive(string method, int threads)
    {
        Method chosen = Method.All.First(other => other.Name == method);
        var solver = new ViSolver(map, set, chosen, start);
        return new LiveVi(solver, Changes, () => new ViData(map, set) { BoundFaults = chosen.BoundFaults });
    }

    private Fact[] MeritAtStart(double modulus)
    {
        using var pool = new BufferPool();
        ConvexSet own = set.Unshared(pool, new Interruption(), isSeldom: true);
        double[] x = start.Length > 0 ? [.. start] : new double[map.Dimension];
        own.Project(x);
        var merit = new Merit(map, own, x);
        var parameters = new DGap();
        return
        [
            new("startResidual", merit.NaturalResidual()),
            new("startGap", set.IsBounded ? merit.Gap() : double.NaN),
            new("startRegularizedGap", merit.RegularizedGap(1)),
            new("startDGap", merit.DGap(parameters.Alpha, parameters.Beta)),
            new("startErrorBound", modulus > 0 ? merit.ErrorBound(modulus) : double.NaN),
        ];
    }
}
