using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;

namespace ViRealtime.Markets;

/// <summary>
/// Solves the market's Newton system in time linear in the units, by block elimination. What remains is the Schur complement: a
/// small dense system in the zone prices and the shadow prices.
/// </summary>
/// <remarks>
/// <para>
/// The symbols are those of <see cref="Conditions"/> and <see cref="GroupState"/>. With the changes dp of the zone prices as
/// extra unknowns, the system J·step = r for the free unknowns is:
/// </para>
/// <code>
/// output i   aᵢ·dqᵢ + β·dQ − ρ·dp + Σₖ wₖᵢ·dλₖ = rᵢ     dQ = Σ dq over the unit's group
/// line l     aₗ·dfₗ + dp(from) − dp(to)        = rₗ
/// zone       dp + s·dD                         = 0      dD = Σ dq + Σ df entering − Σ df leaving
/// limit k    aₖ·dλₖ − Σᵢ wₖᵢ·dqᵢ               = rₖ
/// </code>
/// <para>
/// Each a is the caller's diagonal entry plus the <see cref="Regularization"/>. In blocks, with u = (dq, df) and y = (dp, dλ):
/// </para>
/// <code>
/// [ A  B ] [ u ]   [ r₁ ]          (E − C·A⁻¹·B)·y = r₂ − C·A⁻¹·r₁
/// [ C  E ] [ y ] = [ r₂ ]    so    u = A⁻¹·(r₁ − B·y)
/// </code>
/// <para>
/// A is block diagonal. A line's block is the number aₗ. A group's block is diag(a) + β·11ᵀ, which the Sherman–Morrison formula
/// inverts in time linear in its size. The Schur complement E − C·A⁻¹·B is not symmetric, and is factored by LU.
/// </para>
/// </remarks>
internal sealed class SchurSystem(BufferPool pool, MarketData data, Conditions conditions)
{
    /// <summary>More would keep the system better conditioned, but leave more of each step's work to the next step.</summary>
    public const double UsualRegularization = 1e-8;

    // The slope on which the regularization is based in a zone whose demand is flat.
    private const double SlopeOfFlatDemand = 1e-3;

    private readonly MarketLayout _layout = data.Layout;

    // The Schur complement. Its rows are all the zones, and then the limits whose shadow prices are free.
    private readonly LuFactor _complement = new(pool, data.Layout.Zones + data.Layout.Limits);

    // The reduced right side r₂ − C·A⁻¹·r₁, which the solve replaces by y.
    private readonly Buffer<double> _reduced = pool.Rent<double>(data.Layout.Zones + data.Layout.Limits);

    // 1/a, for each free output and flow.
    private readonly Buffer<double> _inverseDiagonal = pool.Rent<double>(data.Layout.Size);

    // Σᵢ wₖᵢ/aᵢ for each free limit k, over the group that is being eliminated.
    private readonly Buffer<double> _weightSums = pool.Rent<double>(data.Layout.Limits);

    // Each group's β·dQ − ρ·dp, and each group's dQ.
    private readonly Buffer<double> _groupTerms = pool.Rent<double>(data.Layout.Groups.Length + 1);
    private readonly Buffer<double> _totalSteps = pool.Rent<double>(data.Layout.Groups.Length);

    /// <summary>
    /// The weight of a proximal term. Tied costs and loops of lines make J singular, so each diagonal entry is raised by this
    /// fraction of its zone's slope. That picks the nearest of equally good answers, and the next step corrects the small error.
    /// </summary>
    public double Regularization { get; set; } = UsualRegularization;

    /// <summary>How many systems it has solved, a measure of work that does not depend on the machine's speed.</summary>
    public long Solved { get; private set; }

    /// <summary>Solves the Newton system for the free unknowns, with all the others fixed.</summary>
    /// <param name="free">The unknowns that may move, ascending.</param>
    /// <param name="diagonal">Each unknown's diagonal entry: the derivative of its marginal cost, and any barrier term.</param>
    /// <param name="right">The right side r.</param>
    /// <param name="step">Receives the free unknowns' steps; its other entries must be zero.</param>
    /// <returns>False if the Schur complement is singular.</returns>
    public bool Solve(ReadOnlySpan<int> free, Buffer<double> diagonal, Buffer<double> right, Buffer<double> step)
    {
        Solved++;
        int firstLine = CountBelow(free, _layout.Units), firstLimit = CountBelow(free, _layout.FirstLimit), zones = _layout.Zones;
        ReadOnlySpan<int> units = free[..firstLine], lines = free[firstLine..firstLimit], limits = free[firstLimit..];

        // Start from E and r₂.
        BlockMatrix matrix = _complement.Matrix;
        matrix.SetToIdentity(zones + limits.Length);
        _reduced.Span.Clear();
        for (int k = 0; k < limits.Length; k++)
        {
            matrix[zones + k, zones + k] = diagonal[limits[k]] + LimitRegularization(limits[k]);
            _reduced[zones + k] = right[limits[k]];
        }

        // Eliminate u, one block of A at a time.
        for (int first = 0; first < units.Length;)
        {
            ReadOnlySpan<int> group = FirstGroup(units[first..]);
            EliminateGroup(group, limits, diagonal, right);
            first += group.Length;
        }

        foreach (int line in lines)
            EliminateLine(line, diagonal[line], right[line]);

        // Solve for y, and substitute it back to find u.
        if (!_complement.Factor())
            return false;
        _complement.Solve(_reduced);
        _totalSteps.Span.Clear();
        for (int k = 0; k < limits.Length; k++)
            step[limits[k]] = _reduced[zones + k];
        for (int first = 0; first < units.Length;)
        {
            ReadOnlySpan<int> group = FirstGroup(units[first..]);
            BackSubstituteGroup(group, limits, right, step);
            first += group.Length;
        }

        foreach (int line in lines)
            step[line] = _inverseDiagonal[line] * (right[line] - PriceDifferenceStep(line));
        return true;
    }

    /// <summary>
    /// Adds J·step to a vector, for the step just solved. The diagonal term is left out, so the result is right only for the
    /// unknowns that were fixed.
    /// </summary>
    public void AddJacobianProduct(Buffer<double> step, Buffer<double> result)
    {
        Group[] groups = _layout.Groups;
        for (int group = 0; group < groups.Length; group++)
        {
            (double markupSlope, double priceFactor) = conditions.Groups[group];
            _groupTerms[group] = (markupSlope * _totalSteps[group]) - (priceFactor * _reduced[groups[group].Zone]);
        }

        conditions.AddGroupAndLimitTerms(_groupTerms, step, result);
        for (int line = _layout.Units; line < _layout.FirstLimit; line++)
            result[line] += PriceDifferenceStep(line);
        for (int limit = 0; limit < _layout.Limits; limit++)
            result[_layout.FirstLimit + limit] -= Vectors.Dot(data.Weights(limit), step);
    }

    // Counts from the back, as nearly all the unknowns are outputs.
    private static int CountBelow(ReadOnlySpan<int> ascending, int end)
    {
        int count = ascending.Length;
        while (count > 0 && ascending[count - 1] >= end)
            count--;
        return count;
    }

    // The units at the head of a list that belong to one group.
    private ReadOnlySpan<int> FirstGroup(ReadOnlySpan<int> units)
    {
        int end = _layout.Groups[_layout.GroupOf[units[0]]].End, count = 1;
        while (count < units.Length && units[count] < end)
            count++;
        return units[..count];
    }

    // A unit's row gives its step, and the sum over the group gives dQ in terms of y alone (Sherman–Morrison):
    //
    //     dqᵢ = (rᵢ + ρ·dp − Σₖ wₖᵢ·dλₖ − β·dQ) / aᵢ                                         (1)
    //     dQ  = φ·(Σ rᵢ/aᵢ + ρ·dp·Σ 1/aᵢ − Σₖ dλₖ·Σ wₖᵢ/aᵢ),   φ = 1 / (1 + β·Σ 1/aᵢ)        (2)
    //
    // This puts (2) into the zone's row, and (1) and (2) into each limit's row.
    private void EliminateGroup(ReadOnlySpan<int> units, ReadOnlySpan<int> limits, Buffer<double> diagonal, Buffer<double> right)
    {
        int group = _layout.GroupOf[units[0]], zone = _layout.Groups[group].Zone, zones = _layout.Zones;
        (double markupSlope, double priceFactor) = conditions.Groups[group];
        double demandSlope = conditions.Zones[zone].Slope, regularization = ZoneRegularization(zone);
        double inverseSum = 0; // Σ 1/aᵢ
        double rightSum = 0; // Σ rᵢ/aᵢ
        foreach (int unit in units)
        {
            double inverse = 1 / (diagonal[unit] + regularization);
            _inverseDiagonal[unit] = inverse;
            inverseSum += inverse;
            rightSum += inverse * right[unit];
        }

        BlockMatrix matrix = _complement.Matrix;
        double rankOneFactor = 1 / (1 + (markupSlope * inverseSum)); // φ
        matrix[zone, zone] += demandSlope * priceFactor * inverseSum * rankOneFactor;
        _reduced[zone] -= demandSlope * rightSum * rankOneFactor;
        for (int k = 0; k < limits.Length; k++)
        {
            Span<double> weights = data.Weights(limits[k] - _layout.FirstLimit);
            double weightSum = 0; // Σ wₖᵢ/aᵢ
            double weightedRightSum = 0; // Σ wₖᵢ·rᵢ/aᵢ
            foreach (int unit in units)
            {
                double scaledWeight = _inverseDiagonal[unit] * weights[unit];
                weightSum += scaledWeight;
                weightedRightSum += scaledWeight * right[unit];
            }

            _weightSums[k] = weightSum;
            matrix[zone, zones + k] -= demandSlope * weightSum * rankOneFactor;
            matrix[zones + k, zone] -= priceFactor * weightSum * rankOneFactor;
            _reduced[zones + k] += weightedRightSum - (markupSlope * weightSum * rightSum * rankOneFactor);

            // Between limits k and m the entry is wₖᵀ·A⁻¹·wₘ, which is symmetric.
            for (int m = 0; m <= k; m++)
            {
                Span<double> otherWeights = data.Weights(limits[m] - _layout.FirstLimit);
                double entry = -markupSlope * weightSum * _weightSums[m] * rankOneFactor;
                foreach (int unit in units)
                    entry += _inverseDiagonal[unit] * weights[unit] * otherWeights[unit];
                matrix[zones + k, zones + m] += entry;
                if (m < k)
                    matrix[zones + m, zones + k] += entry;
            }
        }
    }

    // With y known, finds dQ by (2) and then each dqᵢ by (1).
    private void BackSubstituteGroup(ReadOnlySpan<int> units, ReadOnlySpan<int> limits, Buffer<double> right, Buffer<double> step)
    {
        int group = _layout.GroupOf[units[0]];
        (double markupSlope, double priceFactor) = conditions.Groups[group];
        double priceTerm = priceFactor * _reduced[_layout.Groups[group].Zone], inverseSum = 0, rightSum = 0;
        foreach (int unit in units)
        {
            // The unit's entry of r₁ − B·y, which waits in its step until dQ is known.
            double unitRight = right[unit] + priceTerm;
            foreach (int limit in limits)
                unitRight -= data.Weights(limit - _layout.FirstLimit)[unit] * step[limit];
            step[unit] = unitRight;
            inverseSum += _inverseDiagonal[unit];
            rightSum += _inverseDiagonal[unit] * unitRight;
        }

        double totalStep = rightSum / (1 + (markupSlope * inverseSum));
        _totalSteps[group] = totalStep;

        // A lone unit's step is dQ itself. Formula (1) would lose digits to cancellation where a is tiny.
        foreach (int unit in units)
            step[unit] = units.Length == 1 ? totalStep : _inverseDiagonal[unit] * (step[unit] - (markupSlope * totalStep));
    }

    // Puts dfₗ = (rₗ − dp(from) + dp(to)) / aₗ into the rows of the line's two zones.
    private void EliminateLine(int line, double diagonal, double right)
    {
        (int from, int to) = _layout.Ends[line - _layout.Units];
        double inverse = 1 / (diagonal + Math.Max(ZoneRegularization(from), ZoneRegularization(to)));
        _inverseDiagonal[line] = inverse;
        double leaving = conditions.Zones[from].Slope * inverse, entering = conditions.Zones[to].Slope * inverse;
        BlockMatrix matrix = _complement.Matrix;
        matrix[from, from] += leaving;
        matrix[from, to] -= leaving;
        matrix[to, to] += entering;
        matrix[to, from] -= entering;
        _reduced[from] += leaving * right;
        _reduced[to] -= entering * right;
    }

    // dp(from) − dp(to), the change in a line's condition.
    private double PriceDifferenceStep(int line)
    {
        (int from, int to) = _layout.Ends[line - _layout.Units];
        return _reduced[from] - _reduced[to];
    }

    private double ZoneRegularization(int zone)
    {
        double slope = conditions.Zones[zone].Slope;
        return Regularization * (slope > 0 ? slope : SlopeOfFlatDemand);
    }

    // A limit's slack responds to its shadow price on the scale of weight² / slope.
    private double LimitRegularization(int limit)
    {
        double steepest = 0, weight = Vectors.Largest(data.Weights(limit - _layout.FirstLimit));
        foreach (ref ZoneState zone in conditions.Zones.Span)
            steepest = Math.Max(steepest, zone.Slope);
        return Regularization * (weight > 0 ? weight * weight : 1) / (steepest > 0 ? steepest : 1);
    }
}
