using System.Runtime.CompilerServices;
using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;
using ViRealtime.Simd;

namespace ViRealtime.Methods;

/// <summary>
/// The predictor–corrector step of a primal-dual interior-point method (Mehrotra 1992), for a complementarity problem on a box.
/// It keeps the bounds' slacks and multipliers; the caller keeps x, and solves the linear systems.
/// </summary>
/// <remarks>
/// <para>
/// Each finite bound has a slack s &gt; 0 and a multiplier z &gt; 0, and a missing one has z = 0. The central path is where
/// F(x) = z_lower − z_upper and every s·z is the same. The gap μ is the mean of s·z. With ± for a lower or an upper bound,
/// Newton's step towards s·z = τ is:
/// </para>
/// <code>
/// (J + diag(Σ z/s))·dx = Σ ±τ/s − F,     ds = ±dx,     dz = τ/s − z − z·ds/s
/// </code>
/// <para>
/// The predictor, or affine-scaling step, aims at τ = 0. The gap μ′ that it would reach gives the centring parameter
/// σ = (μ′/μ)³, and the corrector aims at τ = σ·μ − ds·dz, with the predictor's ds and dz. Unlike Mehrotra's method for linear
/// programs, this puts a floor on σ, and drops ds·dz after a short predictor.
/// </para>
/// </remarks>
/// <param name="pool">Owns its memory.</param>
/// <param name="size">The number of coordinates.</param>
/// <param name="dualMarks">If any coordinates are a program's multipliers: a column of 1 for those, and 0.</param>
internal sealed class BoundBarrier(BufferPool pool, int size, Buffer<double> dualMarks = default)
{
    // The fraction-to-the-boundary rule. Nearer to 1 closes the gap faster, but leaves the next step less room.
    public const double FractionToBoundary = 0.995;

    // The term ds·dz is the error of a whole predictor step, and misleads if no more than this much of it can be taken.
    private const double ShortPredictor = 0.1;

    private readonly BarrierSide[] _sides = [new(pool, size, sign: 1), new(pool, size, sign: -1)];

    // How many bounds have a barrier, or 1 if none has.
    private double _bounds;

    /// <summary>
    /// How many of the coordinates are in use; at first, all. Any others in their last block must have no barrier.
    /// </summary>
    public int Count { get; set; } = size;

    /// <summary>Σ ±τ/s.</summary>
    public Buffer<double> BarrierTerm { get => InUse(field); } = pool.RentColumn(size);

    /// <summary>Σ z/s, as of the last <see cref="Measure"/>.</summary>
    public Buffer<double> Diagonal { get => InUse(field); } = pool.RentColumn(size);

    /// <summary>dx.</summary>
    public Buffer<double> Step { get => InUse(field); } = pool.RentColumn(size);

    /// <summary>Starts a coordinate at a point strictly between its bounds, or on them if they are equal.</summary>
    /// <param name="i">The coordinate.</param>
    /// <param name="below">Its distance from the lower bound.</param>
    /// <param name="above">Its distance from the upper bound.</param>
    /// <param name="multiplier">The typical size of a multiplier.</param>
    /// <param name="scale">The typical size of the coordinate. A bound that is further off gets a smaller multiplier.</param>
    public void Start(int i, double below, double above, double multiplier, double scale)
    {
        _sides[0].Set(i, below, multiplier * Math.Min(1, scale / below));
        _sides[1].Set(i, above, multiplier * Math.Min(1, scale / above));
    }

    /// <summary>Starts a coordinate with given slacks and multipliers.</summary>
    public void Start(int i, (double Slack, double Multiplier) lower, (double Slack, double Multiplier) upper)
    {
        _sides[0].Set(i, lower.Slack, lower.Multiplier);
        _sides[1].Set(i, upper.Slack, upper.Multiplier);
    }

    /// <summary>Brings <see cref="Diagonal"/> up to date, and returns the gap μ.</summary>
    public double Measure()
    {
        Span<Lanes> diagonal = Diagonal.Blocks();
        diagonal.Clear();
        Lanes sum = default, count = default;
        foreach (BarrierSide side in _sides)
        {
            Span<Lanes> slack = side.Slack.Blocks(), multiplier = side.Multiplier.Blocks();
            Lanes countBefore = count;
            for (int i = 0; i < diagonal.Length; i++)
            {
                diagonal[i] += multiplier[i] / slack[i];
                sum += slack[i] * multiplier[i];
                count += Lanes.GreaterThan(multiplier[i], default) & new Lanes(1);
            }

            side.IsEmpty = (count - countBefore).Sum() == 0;
        }

        _bounds = Math.Max(count.Sum(), 1);
        return sum.Sum() / _bounds;
    }

    /// <summary>Finds <see cref="Step"/> by a predictor and a corrector, with one length for all.</summary>
    /// <param name="system">Solves the two linear systems.</param>
    /// <param name="gap">μ.</param>
    /// <param name="leastCentring">The floor on σ.</param>
    /// <returns>The fraction of the step to take, or 0 on failure.</returns>
    public double FindStep(IBarrierSystem system, double gap, double leastCentring)
    {
        AimPredictor();
        if (!SolveWith(system))
            return 0;
        StepLengths predictor = CompleteDirection().Common;
        AimCorrector(predictor, gap, leastCentring);
        if (!SolveWith(system))
            return 0;
        return CompleteDirection().Common.Inside(FractionToBoundary).Primal;
    }

    /// <summary>Sets <see cref="BarrierTerm"/> for a step towards τ = 0.</summary>
    public void AimPredictor()
    {
        BarrierTerm.Span.Clear();
        foreach (BarrierSide side in _sides)
            InUse(side.MultiplierStep).Span.Clear();
    }

    /// <summary>Sets <see cref="BarrierTerm"/> for the corrector, once the predictor is complete.</summary>
    /// <param name="room">How far the predictor could go.</param>
    /// <param name="gap">μ.</param>
    /// <param name="leastCentring">The floor on σ.</param>
    public void AimCorrector(StepLengths room, double gap, double leastCentring)
    {
        StepLengths predictor = room.Inside(1);
        double centring = gap > 0 ? Math.Pow(GapAfter(predictor) / gap, 3) : 0;
        double target = Math.Clamp(centring, leastCentring, 1) * gap;
        bool isSecondOrder = predictor.Longer > ShortPredictor;
        Span<Lanes> barrierTerm = BarrierTerm.Blocks(), step = Step.Blocks();
        foreach (BarrierSide side in _sides)
        {
            Span<Lanes> slack = side.Slack.Blocks(), multiplier = side.Multiplier.Blocks();
            Span<Lanes> multiplierStep = side.MultiplierStep.Blocks();
            for (int i = 0; i < barrierTerm.Length && !side.IsEmpty; i++)
            {
                Lanes tau = isSecondOrder ? (step[i] * multiplierStep[i] * -side.Sign) + target : new Lanes(target);
                multiplierStep[i] = Lanes.GreaterThan(multiplier[i], default) & (tau / slack[i]);
                barrierTerm[i] += multiplierStep[i] * side.Sign;
            }
        }
    }

    /// <summary>Finds dz, once <see cref="Step"/> holds dx.</summary>
    /// <returns>The lengths at which the first slack or multiplier would reach zero.</returns>
    public StepLengths CompleteDirection()
    {
        Span<Lanes> step = Step.Blocks();
        Lanes primalFall = default, dualFall = default;
        foreach (BarrierSide side in _sides)
        {
            Span<Lanes> slack = side.Slack.Blocks(), multiplier = side.Multiplier.Blocks();
            Span<Lanes> multiplierStep = side.MultiplierStep.Blocks();
            for (int i = 0; i < step.Length && !side.IsEmpty; i++)
            {
                Lanes hasBound = Lanes.GreaterThan(multiplier[i], default), dual = Lanes.GreaterThan(DualMarks(i), default);
                Lanes slackFall = hasBound & (step[i] * -side.Sign / slack[i]); // −ds/s
                multiplierStep[i] += multiplier[i] * (slackFall + -1);
                Lanes multiplierFall = hasBound & (multiplierStep[i] / multiplier[i] * -1);
                primalFall = Lanes.Max(primalFall, Lanes.Select(dual, multiplierFall, slackFall));
                dualFall = Lanes.Max(dualFall, Lanes.Select(dual, slackFall, multiplierFall));
            }
        }

        return new StepLengths(1 / Math.Abs(primalFall.Largest()), 1 / Math.Abs(dualFall.Largest()));
    }

    /// <summary>Moves the slacks and multipliers.</summary>
    public void Advance(StepLengths lengths)
    {
        Span<Lanes> step = Step.Blocks();
        foreach (BarrierSide side in _sides)
        {
            Span<Lanes> slack = side.Slack.Blocks(), multiplier = side.Multiplier.Blocks();
            Span<Lanes> multiplierStep = side.MultiplierStep.Blocks();
            for (int i = 0; i < step.Length && !side.IsEmpty; i++)
            {
                slack[i] += Lanes.GreaterThan(multiplier[i], default) & (step[i] * (lengths.OfPoint(DualMarks(i)) * side.Sign));
                multiplier[i] += multiplierStep[i] * lengths.OfMultiplier(DualMarks(i));
            }
        }
    }

    /// <summary>Writes the change of x in a step.</summary>
    public void WriteMove(StepLengths lengths, Buffer<double> column)
    {
        Span<Lanes> step = Step.Blocks(), move = column.Blocks();
        for (int i = 0; i < step.Length; i++)
            move[i] = step[i] * lengths.OfPoint(DualMarks(i));
    }

    /// <summary>z_lower − z_upper after a step of length t.</summary>
    public double NetMultiplier(int i, double t)
    {
        BarrierSide lower = _sides[0], upper = _sides[1];
        return lower.Multiplier[i] - upper.Multiplier[i] + (t > 0 ? t * (lower.MultiplierStep[i] - upper.MultiplierStep[i]) : 0);
    }

    /// <summary>Writes z_lower − z_upper.</summary>
    public void WriteNetMultipliers(Buffer<double> column) =>
        Vectors.Subtract(_sides[0].Multiplier, _sides[1].Multiplier, column);

    /// <summary>
    /// Writes 1 or −1 for each coordinate that is heading for its lower or its upper bound, and 0 for the others. It is if the
    /// direction shrinks the slack by a larger fraction than the multiplier (the indicators of El-Bakry, Tapia and Zhang 1994).
    /// </summary>
    public void WriteHeadings(Buffer<double> column)
    {
        Span<Lanes> step = Step.Blocks(), headings = column.Blocks();
        headings.Clear();
        foreach (BarrierSide side in _sides)
        {
            Span<Lanes> slack = side.Slack.Blocks(), multiplier = side.Multiplier.Blocks();
            Span<Lanes> multiplierStep = side.MultiplierStep.Blocks();
            for (int i = 0; i < step.Length && !side.IsEmpty; i++)
            {
                Lanes slackChange = step[i] * multiplier[i] * side.Sign;
                var isHeading = Lanes.GreaterThan(Lanes.Min(multiplierStep[i] * slack[i], default), slackChange);
                headings[i] = Lanes.Select(isHeading, new Lanes(side.Sign), headings[i]);
            }
        }
    }

    // μ after a step.
    private double GapAfter(StepLengths lengths)
    {
        Lanes sum = default;
        Span<Lanes> step = Step.Blocks();
        foreach (BarrierSide side in _sides)
        {
            Span<Lanes> slack = side.Slack.Blocks(), multiplier = side.Multiplier.Blocks();
            Span<Lanes> multiplierStep = side.MultiplierStep.Blocks();
            for (int i = 0; i < step.Length && !side.IsEmpty; i++)
            {
                sum += (slack[i] + (step[i] * (lengths.OfPoint(DualMarks(i)) * side.Sign)))
                    * (multiplier[i] + (multiplierStep[i] * lengths.OfMultiplier(DualMarks(i))));
            }
        }

        return sum.Sum() / _bounds;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Lanes DualMarks(int block) => dualMarks.Length == 0 ? default : dualMarks.Blocks()[block];

    private Buffer<double> InUse(Buffer<double> column) => column.First(Lanes.BlocksFor(Count) * Lanes.Count);

    private bool SolveWith(IBarrierSystem system)
    {
        bool isSolved = system.Solve(BarrierTerm.Slice(0, Count), Step.Slice(0, Count));
        return isSolved && Vectors.IsFinite(Step);
    }
}
