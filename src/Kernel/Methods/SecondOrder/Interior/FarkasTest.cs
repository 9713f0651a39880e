using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;
using ViRealtime.Operators;
using ViRealtime.Sets;

namespace ViRealtime.Methods;

/// <summary>
/// Looks for a Farkas certificate that an affine problem, F(x) = M·x + q, has no solution. If the box is unbounded along a ray d,
/// a solution must have d·F ≥ 0. So there is none if d·F(x) = d·q + (Mᵀd)·x is negative at every x in the box.
/// </summary>
/// <remarks>
/// The interior point runs off along such a ray, but with noise, which leaves some of the slopes Mᵀd pointing to a side where the
/// box is open. For a monotone M the true ray has Mᵀd = −M·d. So it is purified by proximal steps towards M·d = 0, in the rows of
/// the ray's own coordinates and of those whose slopes have been wrong.
/// </remarks>
internal sealed class FarkasTest(Problem problem, NewtonSystem system)
{
    // A slope counts as zero if changing M's entries by this fraction would make it so.
    private const double Rounding = 1e-11;

    // d·F must be negative by this fraction of its terms. Less would prove more, but might take rounding for a proof.
    private const double ProofMargin = 1e-8;

    // Coordinates under this fraction of the largest are no part of the ray.
    private const double Negligible = 1e-10;

    // A ray is worth purifying if d·F stays negative until the wrong slopes' coordinates are this many times further out.
    private const double Reach = 10;

    // The weight of the proximal term, and the most steps. Each costs a factorization.
    private const double Shift = 1e-8;
    private const int MostSteps = 10;

    // The ray's largest coordinate, as a multiple of the tolerance. Then no error that matters to it passes for harmless.
    private const double LengthPerTolerance = 1e14;

    private readonly Box _box = (Box)problem.Set;
    private readonly Buffer<double> _ray = problem.NewVector();
    private readonly Buffer<double> _slopes = problem.NewVector();
    private readonly Buffer<double> _magnitudes = problem.NewVector();
    private bool _isAmongDuals;
    private bool _isAsked;
    private int _steps;

    private enum Verdict
    {
        Proved,
        Promising,
        Hopeless,
    }

    /// <summary>Takes a direction as the candidate, and says whether to go on with it.</summary>
    /// <param name="direction">The direction.</param>
    /// <param name="isAmongDuals">
    /// Whether to take only a program's multipliers, whose ray proves that its constraints conflict. Otherwise it takes only the
    /// other coordinates, whose ray proves that the program is unbounded.
    /// </param>
    /// <param name="isLastChance">Whether to go on even if the candidate is far from a certificate.</param>
    public bool TryBegin(ReadOnlySpan<double> direction, bool isAmongDuals, bool isLastChance)
    {
        _isAmongDuals = isAmongDuals;
        _isAsked = false;
        _steps = 0;
        direction[..problem.Size].CopyTo(_ray);
        if (!TryTrim())
            return false;
        return Judge(isLastChance ? 0 : Reach) != Verdict.Hopeless;
    }

    /// <summary>Purifies the candidate. It is done if that gives a certificate.</summary>
    public FactorStatus Continue()
    {
        while (true)
        {
            if (!_isAsked)
            {
                Verdict verdict = Judge(reach: 0);
                if (verdict == Verdict.Proved)
                    return FactorStatus.Done;
                if (verdict == Verdict.Hopeless || _steps == MostSteps)
                    return FactorStatus.Failed;
                Ask();
            }

            FactorStatus status = system.Solve();
            if (status != FactorStatus.Done)
                return status;
            _isAsked = false;
            _steps++;
            Vectors.AddScaled(_ray, 1, system.Solution.Slice(0, problem.Size), _ray);
            if (!TryTrim())
                return FactorStatus.Failed;
        }
    }

    private bool IsCandidate(int i) => (system.IsDual[i] > 0) == _isAmongDuals;

    private double BoundTowards(int i, double direction) =>
        direction > 0 ? Limits.OfUpper(_box.Upper[i]) : Limits.OfLower(_box.Lower[i]);

    private bool HasSlope(int j) => Math.Abs(_slopes[j]) > Rounding * _magnitudes[j];

    // Leaves a ray of the box, of a standard length. Returns false if nothing is left.
    private bool TryTrim()
    {
        Buffer<double> units = system.Equilibration.Units;
        double largest = 0;
        for (int i = 0; i < problem.Size; i++)
        {
            if (!IsCandidate(i) || double.IsFinite(BoundTowards(i, _ray[i])))
                _ray[i] = 0;
            largest = double.MaxNative(largest, Math.Abs(_ray[i]) / units[i]);
        }

        double scale = Math.Max(LengthPerTolerance * problem.Tolerance, 1) / largest;
        for (int i = 0; i < problem.Size; i++)
            _ray[i] = Math.Abs(_ray[i]) > Negligible * largest * units[i] ? scale * _ray[i] : 0;
        return largest > 0;
    }

    // Finds the greatest d·F over the box, and what the wrong slopes add to it near the present point.
    private Verdict Judge(double reach)
    {
        FindSlopes();
        ReadOnlySpan<double> offset = ((AffineOperator)problem.Operator).Offset;
        double greatest = Vectors.Dot(_ray, offset), terms = 0, excess = 0;
        int wrongSlopes = 0;
        for (int j = 0; j < problem.Size; j++)
        {
            terms += Math.Abs(_ray[j] * offset[j]);
            if (!HasSlope(j))
                continue;
            double bound = BoundTowards(j, _slopes[j]);
            if (double.IsFinite(bound))
            {
                greatest += _slopes[j] * bound;
                terms += Math.Abs(_slopes[j] * bound);
                continue;
            }

            wrongSlopes++;
            excess += Math.Abs(_slopes[j] * problem.X[j]);
        }

        if (wrongSlopes == 0)
            return greatest < -ProofMargin * terms ? Verdict.Proved : Verdict.Hopeless;
        return greatest + (system.HasDuals ? reach * excess : 0) < 0 ? Verdict.Promising : Verdict.Hopeless;
    }

    // Mᵀd, and |M|ᵀ|d|.
    private void FindSlopes()
    {
        _slopes.Span.Clear();
        _magnitudes.Span.Clear();
        for (int i = 0; i < problem.Size; i++)
        {
            if (_ray[i] == 0)
                continue;
            ReadOnlySpan<double> row = system.Jacobian.Row(i, out ReadOnlySpan<int> columns);
            problem.Pacer.Count(row.Length);
            for (int k = 0; k < row.Length; k++)
            {
                double term = _ray[i] * row[k];
                _slopes[columns[k]] += term;
                _magnitudes[columns[k]] += Math.Abs(term);
            }
        }
    }

    private void Ask()
    {
        int n = problem.Size;
        for (int i = 0; i < n; i++)
        {
            bool isWrong = HasSlope(i) && double.IsInfinity(BoundTowards(i, _slopes[i]));
            bool wasWrong = _steps > 0 && system.IsKept[i] && !IsCandidate(i);
            system.IsKept[i] = _ray[i] != 0 || isWrong || wasWrong;
        }

        Vectors.Scale(system.Equilibration.Weights, Shift, system.Shift);
        system.Pose(this, isKeptNew: true);
        Span<double> right = system.Right.Slice(0, n);
        system.Jacobian.Multiply(_ray, right);
        Vectors.Scale(right, -1, right);
        system.Ask(Refinement.Regularized);
        _isAsked = true;
    }
}
