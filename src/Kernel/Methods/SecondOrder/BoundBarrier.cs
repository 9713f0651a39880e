using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;
using ViRealtime.Simd;

namespace ViRealtime.Methods;

/// <summary>The linear system of one interior-point step.</summary>
internal interface IBarrierSystem
{
    /// <summary>Solves (J + diag(<see cref="BoundBarrier.Diagonal"/>))·step = pull − F.</summary>
    bool Solve(ReadOnlySpan<double> pull, Span<double> step);
}

/// <summary>
/// The bounds' side of Mehrotra's primal-dual interior-point method: F(x) = z_lower − z_upper, with each multiplier z times its
/// bound's slack driven to zero. A missing bound has multiplier 0.
/// </summary>
internal sealed class BoundBarrier(BufferPool pool, int size)
{
    private const double ShareOfLongestStep = 0.995;

    private readonly Side[] _sides = [new(pool, size, 1), new(pool, size, -1)];
    private readonly Buffer<double> _pull = pool.RentColumn(size);

    /// <summary>Σ multiplier / slack, as of the last <see cref="Measure"/>.</summary>
    public Buffer<double> Diagonal { get; } = pool.RentColumn(size);

    public Buffer<double> Step { get; } = pool.RentColumn(size);

    /// <summary>Starts a coordinate at a point strictly between its bounds, or on them if they are equal.</summary>
    /// <param name="i">The coordinate.</param>
    /// <param name="below">Its distance from the lower bound.</param>
    /// <param name="above">Its distance from the upper bound.</param>
    /// <param name="multiplier">The size of a multiplier.</param>
    /// <param name="reach">The size of the coordinate. A bound that is further off gets a smaller multiplier.</param>
    public void Start(int i, double below, double above, double multiplier, double reach)
    {
        foreach (Side side in _sides)
        {
            double slack = side.Sign > 0 ? below : above;
            bool binds = slack is > 0 and < double.PositiveInfinity;
            (side.Slack[i], side.Multiplier[i]) = binds ? (slack, multiplier * Math.Min(1, reach / slack)) : (1, 0);
        }
    }

    /// <summary>Brings <see cref="Diagonal"/> up to date, and returns the mean of slack · multiplier.</summary>
    public double Measure()
    {
        Span<Lanes> diagonal = Diagonal.Blocks();
        diagonal.Clear();
        foreach (Side side in _sides)
        {
            Span<Lanes> slack = side.Slack.Blocks(), multiplier = side.Multiplier.Blocks();
            for (int i = 0; i < diagonal.Length; i++)
                diagonal[i] += multiplier[i] / slack[i];
        }

        return Gap(0);
    }

    /// <summary>Finds <see cref="Step"/> by a predictor and a corrector, and returns how much of it to take: 0 on failure.</summary>
    public double FindStep(IBarrierSystem system, double gap, double leastCentring)
    {
        double affine = Math.Min(1, Aim(system, target: 0, correct: false)), centring = gap > 0 ? Math.Pow(Gap(affine) / gap, 3) : 0;
        return affine > 0
            ? Math.Min(1, ShareOfLongestStep * Aim(system, Math.Clamp(centring, leastCentring, 1) * gap, correct: affine > 0.1))
            : 0;
    }

    public void Advance(double t)
    {
        Span<Lanes> step = Step.Blocks();
        foreach (Side side in _sides)
        {
            Span<Lanes> slack = side.Slack.Blocks(), multiplier = side.Multiplier.Blocks(), change = side.Change.Blocks();
            for (int i = 0; i < step.Length; i++)
            {
                slack[i] += Lanes.GreaterThan(multiplier[i], default) & (step[i] * (t * side.Sign));
                multiplier[i] += change[i] * t;
            }
        }
    }

    /// <summary>z_lower − z_upper after a step of length t.</summary>
    public double NetMultiplier(int i, double t) =>
        _sides[0].Multiplier[i] - _sides[1].Multiplier[i] + (t > 0 ? t * (_sides[0].Change[i] - _sides[1].Change[i]) : 0);

    // Newton's step towards slack · multiplier = target. Returns how far it can go before either reaches zero.
    private double Aim(IBarrierSystem system, double target, bool correct)
    {
        Span<Lanes> pull = _pull.Blocks(), step = Step.Blocks();
        pull.Clear();
        foreach (Side side in _sides)
        {
            Span<Lanes> slack = side.Slack.Blocks(), multiplier = side.Multiplier.Blocks(), change = side.Change.Blocks();
            for (int i = 0; i < pull.Length; i++)
            {
                Lanes product = correct ? (step[i] * change[i] * -side.Sign) + target : new Lanes(target);
                change[i] = Lanes.GreaterThan(multiplier[i], default) & (product / slack[i]);
                pull[i] += change[i] * side.Sign;
            }
        }

        if (!system.Solve(_pull.Slice(0, size), Step.Slice(0, size)) || !Vectors.IsFinite(Step))
            return 0;
        Lanes fastest = default;
        foreach (Side side in _sides)
        {
            Span<Lanes> slack = side.Slack.Blocks(), multiplier = side.Multiplier.Blocks(), change = side.Change.Blocks();
            for (int i = 0; i < pull.Length; i++)
            {
                Lanes closing = step[i] * -side.Sign / slack[i];
                change[i] += multiplier[i] * (closing + -1);
                fastest = Lanes.Max(fastest, Lanes.GreaterThan(multiplier[i], default) & Lanes.Max(closing, change[i] / multiplier[i] * -1));
            }
        }

        return 1 / fastest.Largest();
    }

    private double Gap(double t)
    {
        Lanes sum = default, count = default;
        Span<Lanes> step = Step.Blocks();
        foreach (Side side in _sides)
        {
            Span<Lanes> slack = side.Slack.Blocks(), multiplier = side.Multiplier.Blocks(), change = side.Change.Blocks();
            for (int i = 0; i < step.Length; i++)
            {
                sum += t > 0 ? (slack[i] + (step[i] * (t * side.Sign))) * (multiplier[i] + (change[i] * t)) : slack[i] * multiplier[i];
                count += Lanes.GreaterThan(multiplier[i], default) & new Lanes(1);
            }
        }

        return sum.Sum() / Math.Max(count.Sum(), 1);
    }

    /// <summary>The lower (sign 1) or the upper (sign −1) bounds.</summary>
    private sealed class Side
    {
        public Side(BufferPool pool, int size, double sign)
        {
            (Sign, Slack, Multiplier, Change) = (sign, pool.RentColumn(size), pool.RentColumn(size), pool.RentColumn(size));
            Slack.Span.Fill(1);
        }

        public double Sign { get; }

        /// <summary>Kept apart from x, in which a slack far under the bound's size would be lost.</summary>
        public Buffer<double> Slack { get; }

        public Buffer<double> Multiplier { get; }

        /// <summary>The multiplier's step.</summary>
        public Buffer<double> Change { get; }
    }
}
