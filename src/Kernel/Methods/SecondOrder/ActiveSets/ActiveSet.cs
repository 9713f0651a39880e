using System.Numerics;
using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;
using ViRealtime.Sets;
using ViRealtime.Simd;

namespace ViRealtime.Methods;

/// <summary>
/// A guess of which coordinates are at a bound, and the step d that it gives in the linearized problem F + (J + shift·W)·d: those
/// go to their bounds, and the free ones to where their F is zero. The guess and its factors last from one solve to the next.
/// </summary>
/// <remarks>
/// A coordinate is infeasible if it is free and the step takes it outside its bounds, or if it is at a bound and its F then
/// points inside. A step with no infeasible coordinate solves the linearized problem.
/// </remarks>
internal sealed class ActiveSet(Problem problem, NewtonSystem system)
{
    // The values of Sides. At either bound, side·F is the bound's multiplier.
    public const double Lower = 1;
    public const double Free = 0;
    public const double Upper = -1;

    // An infeasibility under this fraction of the tolerance is the rounding of a degenerate coordinate.
    private const double SlackPerTolerance = 0.01;

    private readonly Box _box = (Box)problem.Set;
    private readonly Buffer<int> _infeasible = problem.Pool.Rent<int>(problem.Size);

    // The step to its bound of each coordinate that is at one.
    private readonly Buffer<double> _boundStep = problem.Pool.RentColumn(problem.Size);
    private int _infeasibleCount;
    private double _shift;
    private bool _isPosed;
    private Phase _phase;

    private enum Phase
    {
        Ask,
        Solve,
        Sharpen,
    }

    /// <summary>Whether the guess comes from a solution, or from a point near one.</summary>
    public bool IsTrusted { get; set; }

    /// <summary>Where each coordinate is: <see cref="Lower"/>, <see cref="Free"/> or <see cref="Upper"/>.</summary>
    public Buffer<double> Sides { get; } = problem.Pool.RentColumn(problem.Size);

    /// <summary>lower − x.</summary>
    public Buffer<double> LeastStep { get; } = problem.Pool.RentColumn(problem.Size);

    /// <summary>upper − x.</summary>
    public Buffer<double> MostStep { get; } = problem.Pool.RentColumn(problem.Size);

    /// <summary>d.</summary>
    public Buffer<double> Step { get; } = problem.Pool.RentColumn(problem.Size);

    /// <summary>The part of the solution that must keep its limits: d if a coordinate is free, or else its multiplier.</summary>
    public Buffer<double> BasicValues { get; } = problem.Pool.RentColumn(problem.Size);

    /// <summary>The infeasible coordinates of the last step, in ascending order.</summary>
    public ReadOnlySpan<int> Infeasible => _infeasible.Slice(0, _infeasibleCount);

    /// <summary>Guesses afresh, from a Jacobi step at the problem's point.</summary>
    /// <returns>False if time ran out first.</returns>
    public bool Guess()
    {
        _isPosed = false;
        for (int i = 0; i < problem.Size; i++)
        {
            double diagonal = system.Jacobian.Diagonal(i);
            if (diagonal <= 0)
            {
                if (!system.Equilibration.Find())
                    return false;
                diagonal = system.Equilibration.Weights[i];
            }

            double target = problem.X[i] - (problem.F[i] / diagonal);
            Sides[i] = target <= _box.Lower[i] ? Lower : Free;
            if (target >= _box.Upper[i])
                Sides[i] = Upper;
        }

        return true;
    }

    /// <summary>Takes another method's guess.</summary>
    /// <returns>For how many coordinates it differs from the last.</returns>
    public int Adopt(Buffer<double> sides)
    {
        Span<Lanes> own = Sides.Blocks(), other = sides.Blocks();
        int changes = 0;
        for (int i = 0; i < own.Length; i++)
        {
            changes += Lanes.Count - BitOperations.PopCount(Lanes.Equal(own[i], other[i]).Bits);
            own[i] = other[i];
        }

        _isPosed &= changes == 0;
        IsTrusted = true;
        return changes;
    }

    /// <summary>Linearizes the bounds at the problem's point.</summary>
    public void Begin(double shift)
    {
        Vectors.Subtract(_box.Lower, problem.X, LeastStep.Slice(0, problem.Size));
        Vectors.Subtract(_box.Upper, problem.X, MostStep.Slice(0, problem.Size));
        _isPosed &= shift == _shift && system.PosedBy == this;
        _shift = shift;
        _phase = Phase.Ask;

        // An update may have taken away the bound that a coordinate was at.
        Span<Lanes> sides = Sides.Blocks(), least = LeastStep.Blocks(), most = MostStep.Blocks();
        var infinity = new Lanes(double.PositiveInfinity);
        for (int block = 0; block < sides.Length; block++)
        {
            uint lost = Lanes.Equal(Lanes.Abs(StepToBound(sides[block], least[block], most[block])), infinity).Bits;
            for (; lost != 0; lost &= lost - 1)
                Move((block * Lanes.Count) + BitOperations.TrailingZeroCount(lost), Free);
        }
    }

    /// <summary>Frees an infeasible coordinate that is at a bound, or puts a free one at the bound that it has crossed.</summary>
    public void Pivot(int i)
    {
        double crossed = BasicValues[i] < LeastStep[i] ? Lower : Upper;
        Move(i, Sides[i] == Free ? crossed : Free);
    }

    public void PivotAll()
    {
        foreach (int i in Infeasible)
            Pivot(i);
    }

    /// <summary>Pivots until the step solves the linearized problem. It fails if the rule gives up, or a system does.</summary>
    public FactorStatus Settle(IPivotRule rule)
    {
        while (true)
        {
            if (_phase == Phase.Ask && !TryAsk())
                return FactorStatus.Paused;
            FactorStatus status = system.Solve();
            if (status != FactorStatus.Done)
                return status;
            FindInfeasible();

            // A sparse system's steps are proximal ones, and only the last is refined. What that leaves infeasible is for the
            // next linearization: to pivot on it here could go back and forth between the two problems.
            if (_phase == Phase.Sharpen)
                return FactorStatus.Done;
            _phase = _infeasibleCount > 0 ? Phase.Ask : Phase.Sharpen;
            if (_infeasibleCount > 0 && !rule.TryPivot())
                return FactorStatus.Failed;
            if (_phase == Phase.Sharpen && !system.AskToSharpen())
                return FactorStatus.Done;
        }
    }

    private static Lanes StepToBound(Lanes sides, Lanes least, Lanes most) =>
        (Lanes.GreaterThan(sides, default) & least) | (Lanes.GreaterThan(default, sides) & most);

    private void Move(int i, double side)
    {
        Sides[i] = side;
        if (_isPosed)
            system.Toggle(i);
    }

    // Returns false if time ran out first.
    private bool TryAsk()
    {
        if (_shift > 0 && !system.Equilibration.Find())
            return false;
        int n = problem.Size;
        if (!_isPosed)
        {
            for (int i = 0; i < n; i++)
                system.IsKept[i] = Sides[i] == Free;
            Vectors.Scale(system.Equilibration.Weights, _shift, system.Shift);
            system.Pose(this, isKeptNew: true);
            _isPosed = true;
        }

        Span<Lanes> sides = Sides.Blocks(), least = LeastStep.Blocks(), most = MostStep.Blocks(), step = _boundStep.Blocks();
        Lanes longest = default;
        for (int i = 0; i < sides.Length; i++)
        {
            step[i] = StepToBound(sides[i], least[i], most[i]);
            longest = Lanes.Max(longest, Lanes.Abs(step[i]));
        }

        Span<double> right = system.Right.Slice(0, n);
        Vectors.Scale(problem.F, -1, right);
        if (longest.Largest() > 0)
        {
            system.Jacobian.Multiply(_boundStep.Slice(0, n), Step.Slice(0, n));
            Vectors.Subtract(right, Step.Slice(0, n), right);
        }

        system.Ask(Refinement.Regularized);
        _phase = Phase.Solve;
        return true;
    }

    private void FindInfeasible()
    {
        Span<Lanes> sides = Sides.Blocks(), least = LeastStep.Blocks(), most = MostStep.Blocks(), step = Step.Blocks();
        Span<Lanes> boundStep = _boundStep.Blocks(), freeStep = system.Solution.Blocks(), basic = BasicValues.Blocks();
        Span<Lanes> residual = system.Residual.Blocks(), shift = system.SolvedShift.Blocks();
        Span<Lanes> units = system.Equilibration.Units.Blocks();
        var slack = new Lanes(SlackPerTolerance * problem.Tolerance);
        Lanes one = new(1), known = new(system.Equilibration.IsKnown ? 1 : 0);
        _infeasibleCount = 0;
        for (int block = 0; block < sides.Length; block++)
        {
            Lanes d = boundStep[block] + freeStep[block];
            Lanes multiplier = ((shift[block] * d) - residual[block]) * sides[block];
            var isFree = Lanes.Equal(sides[block], default);
            step[block] = d;
            basic[block] = Lanes.Select(isFree, d, multiplier);

            // Putting x back within its bounds changes F by about w times as much.
            Lanes room = slack * known * Lanes.Min(one, units[block] * units[block]);
            Lanes isOutside = Lanes.GreaterThan(least[block] - room, d) | Lanes.GreaterThan(d, most[block] + room);
            Lanes pointsInside = Lanes.GreaterThan(default, multiplier + slack) & Lanes.GreaterThan(most[block], least[block]);
            for (uint bits = Lanes.Select(isFree, isOutside, pointsInside).Bits; bits != 0; bits &= bits - 1)
            {
                _infeasible[_infeasibleCount] = (block * Lanes.Count) + BitOperations.TrailingZeroCount(bits);
                _infeasibleCount++;
            }
        }
    }
}
