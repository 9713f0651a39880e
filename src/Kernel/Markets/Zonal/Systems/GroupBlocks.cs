using ViRealtime.Memory;

namespace ViRealtime.Markets;

/// <summary>The units' part of a <see cref="SchurSystem"/>, whose symbols it uses. It works one group at a time.</summary>
internal sealed class GroupBlocks(
    BufferPool pool, MarketData data, Conditions conditions, Complement matrix, Buffer<ZoneRow> rows)
{
    // Tied price takers step in proportion to their ranges, so that they reach their bounds in one pivot, down to a range that
    // is this many times smaller than the largest. Beyond that the regularization would hold the small ones back.
    private const double MostRangeRatio = 1e3;

    private readonly MarketLayout _layout = data.Layout;

    // 1/a, for each free output.
    private readonly Buffer<double> _inverseDiagonal = pool.Rent<double>(data.Layout.Units);

    // Σᵢ wₖᵢ/aᵢ for each free limit k, over the group that is being eliminated.
    private readonly Buffer<double> _weightSums = pool.Rent<double>(data.Layout.Limits);

    /// <summary>Each group's dQ. Only the groups with a free unit are written.</summary>
    public Buffer<double> TotalSteps { get; } = pool.Rent<double>(data.Layout.Groups.Length);

    /// <summary>Adds the free units to the Schur complement.</summary>
    public void Eliminate(in FreeSet free, Buffer<double> diagonal, Buffer<double> right, double proximalWeight)
    {
        for (ReadOnlySpan<int> rest = free.Units; !rest.IsEmpty;)
        {
            ReadOnlySpan<int> group = FirstGroup(rest);
            EliminateGroup(group, free.Limits, diagonal, right, proximalWeight);
            rest = rest[group.Length..];
        }
    }

    /// <summary>Finds their steps, once the complement is solved and the free shadow prices have theirs.</summary>
    public void BackSubstitute(in FreeSet free, Buffer<double> right, Buffer<double> step)
    {
        for (ReadOnlySpan<int> rest = free.Units; !rest.IsEmpty;)
        {
            ReadOnlySpan<int> group = FirstGroup(rest);
            BackSubstituteGroup(group, free.Limits, right, step);
            rest = rest[group.Length..];
        }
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
    private void EliminateGroup(
        ReadOnlySpan<int> units, ReadOnlySpan<int> limits, Buffer<double> diagonal, Buffer<double> right, double proximalWeight)
    {
        int group = _layout.GroupOf[units[0]], zone = _layout.Groups[group].Zone, zones = _layout.Zones;
        (double markupSlope, double priceFactor) = conditions.Groups[group];
        double demandSlope = rows[zone].ConsumptionWeight;
        double regularization = proximalWeight * double.MaxNative(rows[zone].Scale, markupSlope);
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

        Buffer<double> reduced = matrix.Right;
        double rankOneFactor = 1 / (1 + (markupSlope * inverseSum)); // φ
        rows[zone].Response += demandSlope * priceFactor * inverseSum * rankOneFactor;
        reduced[zone] -= demandSlope * rightSum * rankOneFactor;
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
            reduced[zones + k] += weightedRightSum - (markupSlope * weightSum * rightSum * rankOneFactor);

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
        double priceTerm = priceFactor * matrix.Right[_layout.Groups[group].Zone], inverseSum = 0, rightSum = 0;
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
        TotalSteps[group] = totalStep;

        // A lone unit's step is dQ itself. Formula (1) would lose digits to cancellation where a is tiny.
        foreach (int unit in units)
            step[unit] = units.Length == 1 ? totalStep : _inverseDiagonal[unit] * (step[unit] - (markupSlope * totalStep));
    }
}
