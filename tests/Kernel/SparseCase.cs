using MathNet.Numerics.LinearAlgebra;
using ViRealtime.LinearAlgebra.Sparse;

namespace ViRealtime.Tests.Kernel;

/// <summary>A sparse matrix for the tests of factorizations, entry by entry.</summary>
internal sealed class SparseCase(int size)
{
    private readonly SortedDictionary<int, double>[] _rows =
        [.. Enumerable.Range(0, size).Select(_ => new SortedDictionary<int, double>())];

    public int Size => size;

    public double[] Values => [.. _rows.SelectMany(row => row.Values)];

    public double this[int row, int column]
    {
        get => _rows[row].GetValueOrDefault(column);
        set => _rows[row][column] = value;
    }

    /// <summary>Random edges, a clique, a band and a few full rows, each of which may be absent.</summary>
    public static IEnumerable<(int, int)> RandomEdges(Random random, int size)
    {
        for (int count = random.Next(4 * size); count > 0; count--)
            yield return (random.Next(size), random.Next(size));
        int clique = random.Next(2) * random.Next(size / 2), band = random.Next(3) == 0 ? random.Next(20) : 0;
        int full = random.Next(-3, 3);
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j < i; j++)
            {
                if (i < clique || i - j <= band || i >= size - full)
                    yield return (i, j);
            }
        }
    }

    public static IEnumerable<(int, int)> GridEdges(int side) => Enumerable.Range(0, side * side)
        .SelectMany(i => new[] { (i, i % side == 0 ? i : i - 1), (i, i < side ? i : i - side) });

    public static IEnumerable<(int, int)> CliqueEdges(int first, int count) =>
        Enumerable.Range(first, count).SelectMany(i => Enumerable.Range(first, i - first).Select(j => (i, j)));

    /// <summary>Strongly monotone. It is symmetric up to the signs, or without signs not even its pattern is.</summary>
    public static SparseCase Monotone(Random random, int size, IEnumerable<(int, int)> edges, sbyte[] signs)
    {
        var matrix = new SparseCase(size);
        double[] diagonal = [.. Enumerable.Repeat(0.5, size)];
        foreach ((int i, int j) in edges.Where(edge => edge.Item1 != edge.Item2))
        {
            matrix[i, j] = random.NextDouble() - 0.5;
            if (signs is not null)
                matrix[j, i] = signs[i] * signs[j] * matrix[i, j];
            else if (random.Next(3) > 0)
                matrix[j, i] = random.NextDouble() - 0.5;
            diagonal[i] += 0.5;
            diagonal[j] += 0.5;
        }

        for (int i = 0; i < size; i++)
            matrix[i, i] = diagonal[i];
        return matrix;
    }

    public static SparseCase Of(double[,] entries)
    {
        var matrix = new SparseCase(entries.GetLength(0));
        foreach ((int i, int j, double value) in Matrix<double>.Build.DenseOfArray(entries).EnumerateIndexed(Zeros.AllowSkip))
        {
            if (value != 0)
                matrix[i, j] = value;
        }

        return matrix;
    }

    public SparsePattern ToPattern()
    {
        int[] rowStart = new int[size + 1];
        for (int row = 0; row < size; row++)
            rowStart[row + 1] = rowStart[row] + _rows[row].Count;
        return new SparsePattern(rowStart, [.. _rows.SelectMany(row => row.Keys)]);
    }

    /// <summary>Math.NET's solution with a principal submatrix of A + diag(shift), and zeros elsewhere.</summary>
    public double[] Solve(double[] shift, bool[] isKept, double[] b)
    {
        int[] kept = [.. Enumerable.Range(0, size).Where(i => isKept.Length == 0 || isKept[i])];
        double[] x = new double[size];
        if (kept.Length == 0)
            return x;
        Vector<double> part = Matrix<double>.Build
            .Dense(kept.Length, kept.Length, (i, j) => this[kept[i], kept[j]] + (i == j ? shift[kept[i]] : 0))
            .Solve(Vector<double>.Build.Dense(kept.Length, i => b[kept[i]]));
        for (int i = 0; i < kept.Length; i++)
            x[kept[i]] = part[i];
        return x;
    }
}
