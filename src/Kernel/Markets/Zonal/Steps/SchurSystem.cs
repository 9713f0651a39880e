using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;

namespace ViRealtime.Markets;

/// <summary>
/// Solves the market's Newton system in time linear in the units, by block elimination. What remains is the Schur
/// <see cref="Complement"/>: a system in the zone prices and the shadow prices.
/// </summary>
/// <remarks>
/// <para>
/// The symbols are those of <see cref="Conditions"/> and <see cref="GroupState"/>. With the changes dp of the zone prices as
/// extra unknowns, the system J·step = r for the free unknowns is:
/// </para>
/// <code>
/// output i   aᵢ·dqᵢ + β·dQ − ρ·dp + Σₖ wₖᵢ·dλₖ = rᵢ     dQ = Σ dq over the unit's group
/// line l     aₗ·dfₗ + dp(from) − dp(to)        = rₗ
/// zone       dp + s·dD − dπ                    = g      dD = Σ dq + Σ df entering − Σ df leaving
/// premium    a·dπ + dD                         = r
/// limit k    aₖ·dλₖ − Σᵢ wₖᵢ·dqᵢ               = rₖ
/// </code>
/// <para>
/// Each a is the caller's diagonal entry plus the <see cref="Regularization"/>, and g = p(D) + π − p is the mismatch of a price.
/// A free premium's row goes into its zone's, where it adds 1/a to the slope. In blocks, with u = (dq, df) and y = (dp, dλ):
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
internal sealed class SchurSystem(BufferPool pool, MarketData data, ZoneGraph graph, Conditions conditions, Scales scales)
{
    /// <summary>More would keep the system better conditioned, but leave more of each step's work to the next step.</summary>
    public const double UsualRegularization = 1e-8;

    // A zone's row loses its own term to rounding, and may become singular, if that is under this fraction of its units' and
    // lines'. So it is raised to this.
    private const double LeastOwnTerm = 1e-15;

    // Tied price takers step in proportion to their ranges, so that they reach their bounds in one pivot, down to a range that
    // is this many times smaller than the largest. Beyond that the regularization would hold the small ones back.
    private const double MostRangeRatio = 1e3;

    private readonly MarketLayout _layout = data.Layout;

    private readonly Complement _complement = new(pool, data.Layout, graph);
    private readonly Buffer<ZoneRow> _rows = pool.Rent<ZoneRow>(data.Layout.Zones);

    // For each limit, what the regularization is a fraction of.
    private readonly Buffer<double> _limitScales = pool.Rent<double>(data.Layout.Limits);

    // The reduced right side r₂ − C·A⁻¹·r₁, which the solve replaces by y.
    private readonly Buffer<double> _reduced = pool.Rent<double>(data.Layout.Zones + data.Layout.Limits);

    // 1/a, for each free output and flow.
    private readonly Buffer<double> _inverseDiagonal = pool.Rent<double>(data.Layout.FirstLimit);

    // Σᵢ wₖᵢ/aᵢ for each free limit k, over the group that is being eliminated.
    private readonly Buffer<double> _weightSums = pool.Rent<double>(data.Layout.Limits);

    // Each group's β·dQ − ρ·dp, and each group's dQ.
    private readonly Buffer<double> _groupTerms = pool.Rent<double>(data.Layout.Groups.Length + 1);
    private readonly Buffer<double> _totalSteps = pool.Rent<double>(data.Layout.Groups.Length);

    /// <summary>
    /// The weight of a proximal term. Tied costs and loops of lines make J singular, so each diagonal entry is raised by this
    /// fraction of its zone's <see cref="Scales.PricePerQuantity"/>. That picks the nearest of equally good answers, and the next
    /// step corrects the small error.
    /// </summary>
    public double Regularization { get; set; } = UsualRegularization;

    /// <summary>How many systems it has solved, a measure of work that does not depend on the machine's speed.</summary>
    public long Solved { get; private set; }

    /// <summary>The largest |g|. On a steep curve it is scaled down to the change in price that it is likely to cause.</summary>
    public double LargestMismatch { get; private set; }

    /// <summary>Takes the mismatches and scales at the last evaluation, for all the systems of one step.</summary>
    public void Linearize()
    {
        double steepest = 0;
        LargestMismatch = 0;
        for (int zone = 0; zone < _layout.Zones; zone++)
        {
            ref ZoneState state = ref conditions.Zones[zone];
            double scale = scales.PricePerQuantity(zone, state);
            double mismatch = conditions.X[_layout.FirstPremium + zone] - state.AboveCurve;
            _rows[zone].Scale = scale;
            _rows[zone].Mismatch = mismatch;
            double likelyChange = Math.Abs(mismatch) * scale / double.MaxNative(scale, state.Slope);
            LargestMismatch = double.MaxNative(LargestMismatch, likelyChange);
            steepest = double.MaxNative(steepest, scale);
        }

        // A limit's slack responds to its shadow price on the scale of weight² / slope.
        for (int limit = 0; limit < _layout.Limits; limit++)
        {
            double weight = Vectors.Largest(data.Weights(limit));
            _limitScales[limit] = (weight > 0 ? weight * weight : 1) / steepest;
        }
    }

    /// <summary>Solves the Newton system for the free unknowns, with all the others fixed.</summary>
    /// <param name="free">The unknowns that may move, ascending.</param>
    /// <param name="diagonal">Each unknown's diagonal entry: the derivative of its marginal cost, and any barrier term.</param>
    /// <param name="right">The right side r.</param>
    /// <param name="step">Receives the free unknowns' steps; its other entries must be zero.</param>
    /// <returns>False if the Schur complement is singular.</returns>
    public bool Solve(ReadOnlySpan<int> free, Buffer<double> diagonal, Buffer<double> right, Buffer<double> step)
    {
        Solved++;
        int firstPremium = CountBelow(free, _layout.FirstPremium), zones = _layout.Zones;
        int firstLimit = CountBelow(free[..firstPremium], _layout.FirstLimit);
        int firstLine = CountBelow(free[..firstLimit], _layout.Units);
        ReadOnlySpan<int> units = free[..firstLine], lines = free[firstLine..firstLimit];
        ReadOnlySpan<int> limits = free[firstLimit..firstPremium], premiums = free[firstPremium..];

        // Start from E and r₂.
        Complement matrix = _complement;
        matrix.SetToIdentity(zones + limits.Length);
        _reduced.Span.Clear();
        for (int zone = 0; zone < zones; zone++)
            StartZone(zone, conditions.Zones[zone].Slope, _rows[zone].Mismatch);
        foreach (int premium in premiums)
        {
            int zone = premium - _layout.FirstPremium;
            double inverse = 1 / PremiumDiagonal(zone, diagonal);
            StartZone(zone, conditions.Zones[zone].Slope + inverse, _rows[zone].Mismatch + (inverse * right[premium]));
        }

        for (int k = 0; k < limits.Length; k++)
        {
            matrix[zones + k, zones + k] = diagonal[limits[k]] + (Regularization * _limitScales[limits[k] - _layout.FirstLimit]);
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
        for (int zone = 0; zone < zones; zone++)
        {
            ref ZoneRow row = ref _rows[zone];
            matrix[zone, zone] = row.Response + double.MaxNative(row.PriceWeight, LeastOwnTerm * row.Response);
        }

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

        // This takes dD from the premium's row, as the sum of the steps is far less accurate.
        foreach (int premium in premiums)
        {
            int zone = premium - _layout.FirstPremium;
            double slope = conditions.Zones[zone].Slope, rise = _reduced[zone] - _rows[zone].Mismatch + (slope * right[premium]);
            step[premium] = rise / (1 + (slope * PremiumDiagonal(zone, diagonal)));
        }

        return true;
    }

    /// <summary>Moves the prices by a fraction of the step just solved.</summary>
    public void MovePrices(double length)
    {
        for (int zone = 0; zone < _layout.Zones; zone++)
            conditions.Zones[zone].Price += length * _reduced[zone];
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
        for (int zone = 0; zone < _layout.Zones; zone++)
        {
            if (_layout.Curves[zone] != Curve.Isoelastic)
                result[_layout.FirstPremium + zone] += ConsumptionStep(zone, step);
        }
    }

    // Counts from the back, as nearly all the unknowns are outputs.
    private static int CountBelow(ReadOnlySpan<int> ascending, int end)
    {
        int count = ascending.Length;
        while (count > 0 && ascending[count - 1] >= end)
            count--;
        return count;
    }

    // Starts the row dp + slope·dD = right. A steep one is scaled down, or it would mislead the choice of pivots.
    private void StartZone(int zone, double slope, double right)
    {
        ref ZoneRow row = ref _rows[zone];
        row.PriceWeight = slope > row.Scale ? row.Scale / slope : 1;
        row.ConsumptionWeight = row.PriceWeight * slope;
        row.Response = 0;
        row.OutputStep = 0;
        _reduced[zone] = row.PriceWeight * right;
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
        double demandSlope = _rows[zone].ConsumptionWeight;
        double regularization = Regularization * double.MaxNative(_rows[zone].Scale, markupSlope);
        double largestRange = markupSlope == 0 && units.Length > 1 ? LargestFlatRange(units, diagonal) : 0;
        double inverseSum = 0; // Σ 1/aᵢ
        double rightSum = 0; // Σ rᵢ/aᵢ
        foreach (int unit in units)
        {
            bool isFlat = largestRange > 0 && diagonal[unit] == 0;
            double rangeRatio = isFlat ? Math.Clamp(largestRange / Range(unit), 1, MostRangeRatio) : 1;
            double inverse = 1 / (diagonal[unit] + (regularization * rangeRatio));
            _inverseDiagonal[unit] = inverse;
            inverseSum += inverse;
            rightSum += inverse * right[unit];
        }

        Complement matrix = _complement;
        double rankOneFactor = 1 / (1 + (markupSlope * inverseSum)); // φ
        _rows[zone].Response += demandSlope * priceFactor * inverseSum * rankOneFactor;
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

    // The largest finite range among the units that have nothing but the regularization on their diagonal.
    private double LargestFlatRange(ReadOnlySpan<int> units, Buffer<double> diagonal)
    {
        double largest = 0;
        foreach (int unit in units)
        {
            if (diagonal[unit] == 0 && double.IsFinite(Range(unit)))
                largest = Math.Max(largest, Range(unit));
        }

        return largest;
    }

    private double Range(int unit) => data.Upper[unit] - data.Lower[unit];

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
        _rows[_layout.Groups[group].Zone].OutputStep += totalStep;

        // A lone unit's step is dQ itself. Formula (1) would lose digits to cancellation where a is tiny.
        foreach (int unit in units)
            step[unit] = units.Length == 1 ? totalStep : _inverseDiagonal[unit] * (step[unit] - (markupSlope * totalStep));
    }

    // Puts dfₗ = (rₗ − dp(from) + dp(to)) / aₗ into the rows of the line's two zones.
    private void EliminateLine(int line, double diagonal, double right)
    {
        (int from, int to) = _layout.Ends[line - _layout.Units];
        double inverse = 1 / (diagonal + (Regularization * double.MaxNative(_rows[from].Scale, _rows[to].Scale)));
        _inverseDiagonal[line] = inverse;
        double leaving = _rows[from].ConsumptionWeight * inverse, entering = _rows[to].ConsumptionWeight * inverse;
        _rows[from].Response += leaving;
        _rows[to].Response += entering;
        _complement[from, to] -= leaving;
        _complement[to, from] -= entering;
        _reduced[from] += leaving * right;
        _reduced[to] -= entering * right;
    }

    // dp(from) − dp(to), the change in a line's condition.
    private double PriceDifferenceStep(int line)
    {
        (int from, int to) = _layout.Ends[line - _layout.Units];
        return _reduced[from] - _reduced[to];
    }

    // dD, for the step just solved.
    private double ConsumptionStep(int zone, Buffer<double> step)
    {
        double sum = _rows[zone].OutputStep;
        foreach (int line in graph.LinesAt(zone))
            sum += graph.Enters(line, zone) ? step[_layout.Units + line] : -step[_layout.Units + line];
        return sum;
    }

    private double PremiumDiagonal(int zone, Buffer<double> diagonal) =>
        diagonal[_layout.FirstPremium + zone] + (Regularization / _rows[zone].Scale);
}
