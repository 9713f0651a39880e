using System.Runtime.CompilerServices;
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
internal sealed class SchurSystem
{
    /// <summary>More would keep the system better conditioned, but leave more of each step's work to the next step.</summary>
    public const double UsualRegularization = 1e-8;

    private readonly MarketData _data;
    private readonly MarketLayout _layout;
    private readonly Conditions _conditions;
    private readonly Complement _complement;
    private readonly ZoneBlocks _zones;
    private readonly GroupBlocks _groups;
    private readonly Buffer<double> _largestWeights;

    // Each group's β·dQ − ρ·dp, and each zone's dD.
    private readonly Buffer<double> _groupTerms;
    private readonly Buffer<double> _consumptionSteps;

    /// <exception cref="ArgumentException">The factor would be too large.</exception>
    public SchurSystem(BufferPool pool, MarketData data, ZoneGraph graph, Conditions conditions, Scales scales)
    {
        _data = data;
        _layout = data.Layout;
        _conditions = conditions;
        _complement = new Complement(pool, _layout, graph);
        _zones = new ZoneBlocks(pool, data, conditions, scales, _complement);
        _groups = new GroupBlocks(pool, data, conditions, _complement, _zones.Rows);
        _largestWeights = pool.Rent<double>(_layout.Limits);
        _groupTerms = pool.Rent<double>(_layout.Groups.Length + 1);
        _consumptionSteps = pool.Rent<double>(_layout.Zones);
    }

    /// <summary>
    /// The weight of a proximal term. Tied costs and loops of lines make J singular, so each diagonal entry is raised by this
    /// fraction of its zone's <see cref="Scales.PricePerQuantity"/>. That picks the nearest of equally good answers, and the next
    /// step corrects the small error.
    /// </summary>
    public double Regularization { get; set; } = UsualRegularization;

    /// <summary>How many systems it has solved, a measure of work that does not depend on the machine's speed.</summary>
    public long Solved { get; private set; }

    /// <inheritdoc cref="ZoneBlocks.LargestMismatch"/>
    public double LargestMismatch => _zones.LargestMismatch;

    /// <summary>y, for the system just solved: dp for each zone, and then dλ for each free shadow price.</summary>
    public Buffer<double> PriceSteps => _complement.Right;

    /// <summary>How many numbers <see cref="Freeze"/> needs room for.</summary>
    public int FrozenLength => _complement.SavedLength;

    /// <summary>The largest magnitude of a limit's weights.</summary>
    public double LargestWeight(int limit) => _largestWeights[limit];

    /// <summary>Takes the mismatches and scales at the last evaluation, for all the systems of one step.</summary>
    public void Linearize()
    {
        _zones.Linearize();
        for (int limit = 0; limit < _layout.Limits; limit++)
            _largestWeights[limit] = Vectors.Largest(_data.Weights(limit));
    }

    /// <summary>Solves the Newton system for the free unknowns, with all the others fixed.</summary>
    /// <param name="free">The unknowns that may move, ascending.</param>
    /// <param name="diagonal">Each unknown's diagonal entry: the derivative of its marginal cost, and any barrier term.</param>
    /// <param name="right">The right side r.</param>
    /// <param name="step">Receives the free unknowns' steps; its other entries must be zero.</param>
    /// <returns>False if the Schur complement is singular.</returns>
    public bool Solve(ReadOnlySpan<int> free, Buffer<double> diagonal, Buffer<double> right, Buffer<double> step)
    {
        var set = new FreeSet(_layout, free);
        Start(set, diagonal, right);
        _groups.TotalSteps.Span.Clear();
        return Complete(set, diagonal, right, step);
    }

    /// <summary>Eliminates some free units once, for a run of systems with the same free shadow prices and premiums.</summary>
    /// <param name="far">Those units, shadow prices and premiums.</param>
    /// <param name="diagonal">As in <see cref="Solve"/>.</param>
    /// <param name="right">The right side r.</param>
    /// <param name="frozen">Receives the result.</param>
    public void Freeze(ReadOnlySpan<int> far, Buffer<double> diagonal, Buffer<double> right, Span<double> frozen)
    {
        var set = new FreeSet(_layout, far);
        Start(set, diagonal, right);
        _groups.Eliminate(set, diagonal, right, Regularization);
        _complement.Save(frozen);
        foreach (ref ZoneRow row in _zones.Rows.Span)
            row.FrozenResponse = row.Response;
        _groups.TotalSteps.Span.Clear();
    }

    /// <summary>As <see cref="Solve"/>, but the frozen units are free too, and get no steps.</summary>
    public bool SolveWithFrozen(
        ReadOnlySpan<double> frozen, ReadOnlySpan<int> free, Buffer<double> diagonal, Buffer<double> right, Buffer<double> step)
    {
        _complement.Restore(frozen);
        foreach (ref ZoneRow row in _zones.Rows.Span)
            row.Response = row.FrozenResponse;
        return Complete(new FreeSet(_layout, free), diagonal, right, step);
    }

    /// <summary>
    /// Ends a <see cref="SolveWithFrozen"/> by writing J·step − r for some units and lines. It is right for the fixed ones.
    /// </summary>
    public void WriteMultiplierSteps(
        ReadOnlySpan<int> unknowns, ReadOnlySpan<int> free, Buffer<double> right, Buffer<double> result)
    {
        FreeSet wanted = new(_layout, unknowns), solved = new(_layout, free);
        foreach (int unit in wanted.Units)
            result[unit] = GroupTerm(_layout.GroupOf[unit]) - right[unit];
        for (int k = 0; k < solved.Limits.Length; k++)
        {
            Span<double> weights = _data.Weights(solved.Limits[k] - _layout.FirstLimit);
            foreach (int unit in wanted.Units)
                result[unit] += weights[unit] * PriceSteps[_layout.Zones + k];
        }

        foreach (int line in wanted.Lines)
            result[line] = _zones.PriceDifferenceStep(line) - right[line];

        // The next system may have no free unit in these groups.
        foreach (int unit in solved.Units)
            _groups.TotalSteps[_layout.GroupOf[unit]] = 0;
    }

    /// <summary>
    /// Finds the frozen units' steps from <see cref="PriceSteps"/>. With those that the caller gives for the other unknowns,
    /// they then count as the step just solved.
    /// </summary>
    public void Thaw(ReadOnlySpan<int> far, ReadOnlySpan<int> others, Buffer<double> right, Buffer<double> step)
    {
        _groups.BackSubstitute(new FreeSet(_layout, far), right, step);
        foreach (int unit in new FreeSet(_layout, others).Units)
            _groups.TotalSteps[_layout.GroupOf[unit]] += step[unit];
    }

    /// <summary>Moves the prices by a fraction of the step just solved.</summary>
    public void MovePrices(double length)
    {
        for (int zone = 0; zone < _layout.Zones; zone++)
            _conditions.Zones[zone].Price += length * PriceSteps[zone];
    }

    /// <summary>
    /// Adds J·step to a vector, for the step just solved. The diagonal term is left out, so the result is right only for the
    /// unknowns that were fixed.
    /// </summary>
    public void AddJacobianProduct(Buffer<double> step, Buffer<double> result)
    {
        Buffer<double> consumptionSteps = _consumptionSteps, totalSteps = _groups.TotalSteps;
        consumptionSteps.Span.Clear();
        Group[] groups = _layout.Groups;
        for (int group = 0; group < groups.Length; group++)
        {
            _groupTerms[group] = GroupTerm(group);
            if (totalSteps[group] != 0)
                consumptionSteps[groups[group].Zone] += totalSteps[group];
        }

        _conditions.AddGroupAndLimitTerms(_groupTerms, step, result);
        for (int line = _layout.Units; line < _layout.FirstLimit; line++)
        {
            result[line] += _zones.PriceDifferenceStep(line);
            consumptionSteps[_layout.Ends[line - _layout.Units].From] -= step[line];
            consumptionSteps[_layout.Ends[line - _layout.Units].To] += step[line];
        }

        for (int limit = 0; limit < _layout.Limits; limit++)
            result[_layout.FirstLimit + limit] -= Vectors.Dot(_data.Weights(limit), step);
        for (int zone = 0; zone < _layout.Zones; zone++)
            result[_layout.FirstPremium + zone] += _layout.Curves[zone] == Curve.Isoelastic ? 0 : consumptionSteps[zone];
    }

    // β·dQ − ρ·dp.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double GroupTerm(int group)
    {
        (double markupSlope, double priceFactor) = _conditions.Groups[group];
        return (markupSlope * _groups.TotalSteps[group]) - (priceFactor * PriceSteps[_layout.Groups[group].Zone]);
    }

    // Starts from E and r₂.
    private void Start(in FreeSet free, Buffer<double> diagonal, Buffer<double> right)
    {
        _complement.SetToIdentity(_layout.Zones + free.Limits.Length);
        _zones.Start(free, diagonal, right, Regularization);
        for (int k = 0; k < free.Limits.Length; k++)
        {
            // A limit's slack responds to its shadow price on the scale of weight² / slope.
            int limit = free.Limits[k], row = _layout.Zones + k;
            double weight = _largestWeights[limit - _layout.FirstLimit];
            _complement[row, row] = diagonal[limit] + (Regularization * (weight > 0 ? weight * weight : 1) / _zones.LargestScale);
            _complement.Right[row] = right[limit];
        }
    }

    // Eliminates u, solves for y, and substitutes it back to find u.
    private bool Complete(in FreeSet free, Buffer<double> diagonal, Buffer<double> right, Buffer<double> step)
    {
        Solved++;
        _groups.Eliminate(free, diagonal, right, Regularization);
        _zones.Complete(free, diagonal, right, Regularization);
        if (!_complement.Solve())
            return false;
        for (int k = 0; k < free.Limits.Length; k++)
            step[free.Limits[k]] = PriceSteps[_layout.Zones + k];
        _groups.BackSubstitute(free, right, step);
        _zones.BackSubstitute(free, diagonal, right, step, Regularization);
        return true;
    }
}
