using ViRealtime.LinearAlgebra;
using ViRealtime.LinearAlgebra.Sparse;
using ViRealtime.Memory;

namespace ViRealtime.Methods;

/// <summary>
/// Solves with a principal submatrix that differs by a few coordinates from the one that was factored. Each change is one dense
/// vector, found by one solve, as in the product form of the inverse (Dantzig and Orchard-Hays 1954).
/// </summary>
/// <remarks>
/// With K the matrix before a change, and d its solution: dropping coordinate i takes c = K⁻¹eᵢ, and gives d − c·dᵢ/cᵢ. Adding
/// coordinate i borders K with a column a, a row r and a diagonal entry k. It takes u = K⁻¹a, and gives
/// dᵢ = (rightᵢ − r·d)/(k − r·u), and d − u·dᵢ in the others.
/// </remarks>
internal sealed class FactorUpdates(Problem problem, JacobianMatrix jacobian, int capacity)
{
    private readonly Buffer<Change> _changes = problem.Pool.Rent<Change>(capacity);
    private readonly Buffer<double> _vectors = problem.Pool.RentUninitialized<double>(capacity * problem.Size);
    private readonly Buffer<double> _rightSides = problem.Pool.Rent<double>(capacity);
    private int _prepared;

    public int Count { get; private set; }

    public bool IsFull => Count == capacity;

    /// <summary>How many changes still need their vector.</summary>
    public int Pending => Count - _prepared;

    public void Clear()
    {
        Count = 0;
        _prepared = 0;
    }

    public void Add(int coordinate, bool isAdded)
    {
        _changes[Count] = new Change(coordinate, isAdded, Pivot: 0);
        Count++;
    }

    /// <summary>Finds the vector of the oldest pending change.</summary>
    /// <param name="factor">The factors of the matrix before all changes.</param>
    /// <param name="shift">What that matrix adds to the Jacobian's diagonal.</param>
    /// <param name="scratch">A vector to overwrite.</param>
    public void PrepareNext(SparseFactor factor, ReadOnlySpan<double> shift, Span<double> scratch)
    {
        (int i, bool isAdded, _) = _changes[_prepared];
        Span<double> vector = Vector(_prepared), unit = isAdded ? scratch : vector;
        unit.Clear();
        unit[i] = 1;
        if (isAdded)
            jacobian.Multiply(unit, vector);
        Solve(factor, vector);
        double pivot = isAdded ? jacobian.Diagonal(i) + shift[i] - RowTimes(i, vector) : vector[i];
        _changes[_prepared] = new Change(i, isAdded, pivot);
        _prepared++;
    }

    /// <summary>Solves in place, with the changes that have been prepared.</summary>
    public void Solve(SparseFactor factor, Span<double> b)
    {
        // Going back through the changes, each row's right side goes to the last change that added it.
        for (int k = _prepared - 1; k >= 0; k--)
        {
            _rightSides[k] = b[_changes[k].Coordinate];
            b[_changes[k].Coordinate] = 0;
        }

        factor.Solve(b);
        for (int k = 0; k < _prepared; k++)
        {
            (int i, bool isAdded, double pivot) = _changes[k];
            double amount = (isAdded ? _rightSides[k] - RowTimes(i, b) : b[i]) / pivot;
            Vectors.AddScaled(b, -amount, Vector(k), b);
            b[i] = isAdded ? amount : 0;
        }
    }

    private Span<double> Vector(int change) => _vectors.Slice(change * problem.Size, problem.Size);

    private double RowTimes(int row, ReadOnlySpan<double> x)
    {
        ReadOnlySpan<double> values = jacobian.Row(row, out ReadOnlySpan<int> columns);
        double sum = 0;
        for (int k = 0; k < values.Length; k++)
            sum += values[k] * x[columns[k]];
        return sum;
    }

    private readonly record struct Change(int Coordinate, bool IsAdded, double Pivot);
}
