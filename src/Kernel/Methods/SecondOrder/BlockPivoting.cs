using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;
using ViRealtime.Sets;

namespace ViRealtime.Methods;

/// <summary>
/// Solves the linearized problem on a box by block principal pivoting (Júdice and Pires): guess which coordinates are at a
/// bound, solve for the others, and move all that the answer contradicts. The guess and its factors last between calls.
/// </summary>
internal sealed class BlockPivoting(Problem problem, Linearization linear)
{
    private const int MostPivots = 40;
    private const int BlockPivotsWithoutGain = 3;

    private readonly Box _box = (Box)problem.Set;
    private readonly Buffer<Place> _places = problem.Pool.Rent<Place>(problem.Size);
    private readonly Buffer<int> _free = problem.Pool.Rent<int>(problem.Size);
    private readonly Buffer<double> _reduced = problem.NewVector();
    private readonly Buffer<double> _model = problem.NewVector();
    private int _freeCount;
    private double _factoredShift;
    private bool _placesChanged = true;

    private enum Place : byte
    {
        Free,
        Lower,
        Upper,
    }

    /// <summary>The step d to the linearized problem's solution.</summary>
    public Buffer<double> Step { get; } = problem.NewVector();

    /// <summary>Guesses afresh, from a Jacobi step at the problem's point.</summary>
    public void Guess()
    {
        for (int i = 0; i < problem.Size; i++)
        {
            double target = problem.X[i] - (problem.F[i] / (linear.Row(i)[i] is > 0 and var slope ? slope : linear.Weights[i]));
            Put(i, target <= _box.Lower[i] ? Place.Lower : target >= _box.Upper[i] ? Place.Upper : Place.Free);
        }
    }

    /// <summary>Solves the problem whose operator is F + (J + shift·W)·d.</summary>
    /// <returns>False if a system was singular, or the pivots did not settle.</returns>
    public bool Solve(double shift)
    {
        for (int pivot = 0, fewest = int.MaxValue, credit = 0; pivot < MostPivots; pivot++)
        {
            if (!SolveForFree(shift))
                return false;
            int wrong = 0, last = -1;
            for (int i = 0; i < problem.Size; i++)
                (wrong, last) = Verdict(i) != _places[i] ? (wrong + 1, i) : (wrong, last);
            if (wrong == 0 || problem.IsOutOfTime)
                return true;

            // Block pivots can cycle; Murty's single ones cannot, for a P-matrix.
            (fewest, credit) = wrong < fewest ? (wrong, BlockPivotsWithoutGain) : (fewest, credit - 1);
            for (int i = credit >= 0 ? 0 : last; i <= last; i++)
                Put(i, Verdict(i));
        }

        return false;
    }

    // Contradictions far under the tolerance are the rounding of a degenerate coordinate.
    private Place Verdict(int i)
    {
        double slack = 0.01 * problem.Tolerance, target = problem.X[i] + Step[i];
        if (_places[i] != Place.Free)
            return _box.Lower[i] < _box.Upper[i] && (_places[i] == Place.Lower ? -_model[i] : _model[i]) > slack ? Place.Free : _places[i];
        return target < _box.Lower[i] ? Place.Lower : target > _box.Upper[i] ? Place.Upper : Place.Free;
    }

    private void Put(int i, Place place)
    {
        _placesChanged |= (place == Place.Free) != (_places[i] == Place.Free);
        _places[i] = place;
    }

    private bool SolveForFree(double shift)
    {
        for (int i = 0; i < problem.Size; i++)
        {
            double bound = _places[i] == Place.Lower ? _box.Lower[i] : _box.Upper[i];
            if (!double.IsFinite(bound))
                Put(i, Place.Free);
            Step[i] = _places[i] == Place.Free ? 0 : bound - problem.X[i];
        }

        if ((_placesChanged || linear.FactoredBy != this || shift != _factoredShift) && !Factor(shift))
            return false;
        bool anyMoves = Step.Span.ContainsAnyExcept(0);
        for (int k = 0; k < _freeCount; k++)
            _reduced[k] = -problem.F[_free[k]] - (anyMoves ? Vectors.Dot(linear.Row(_free[k]), Step) : 0);
        linear.Lu.Solve(_reduced);
        for (int k = 0; k < _freeCount; k++)
            Step[_free[k]] = _reduced[k];
        for (int i = 0; i < problem.Size; i++)
        {
            if (_places[i] != Place.Free)
                _model[i] = problem.F[i] + Vectors.Dot(linear.Row(i), Step) + (shift > 0 ? shift * linear.Weights[i] * Step[i] : 0);
        }

        return Vectors.IsFinite(Step);
    }

    private bool Factor(double shift)
    {
        (_freeCount, _placesChanged, _factoredShift) = (0, false, shift);
        for (int i = 0; i < problem.Size; i++)
        {
            if (_places[i] == Place.Free)
                _free[_freeCount++] = i;
        }

        BlockMatrix matrix = linear.Lu.Matrix;
        ReadOnlySpan<int> free = _free.Slice(0, _freeCount);
        matrix.Resize(free.Length);
        for (int k = 0; k < free.Length; k++)
        {
            ReadOnlySpan<double> source = linear.Row(free[k]);
            Span<double> row = matrix.Row(k);
            for (int j = 0; j < free.Length; j++)
                row[j] = source[free[j]];
            row[k] += shift > 0 ? shift * linear.Weights[free[k]] : 0;
        }

        return linear.Factor(this);
    }
}
