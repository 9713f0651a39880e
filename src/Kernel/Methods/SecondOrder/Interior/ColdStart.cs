using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;

namespace ViRealtime.Methods;

/// <summary>
/// The interior point's start for an affine problem, after Mehrotra 1992, §7: least-squares estimates of x and of the bounds'
/// multipliers, which are then all shifted inside by one amount for the primal quantities and another for the dual ones.
/// </summary>
/// <remarks>
/// In a program's optimality conditions, the primal quantities are the variables and the F of the multipliers, which is the
/// constraints' slack. The dual ones are the others. The two may differ in size by any factor, so they are estimated apart.
/// </remarks>
internal sealed class ColdStart(Problem problem, NewtonSystem system, Limits limits, BoundBarrier barrier)
{
    // A coordinate with a bound is drawn to its anchor with its whole weight, and one with none by this fraction of it.
    private const double FreePull = 1e-6;

    // Mehrotra's factor on the worst violation of a bound.
    private const double ViolationFactor = 1.5;

    // Each shift is at least this fraction of the largest estimate. A start too near the bounds jams, and one too far inside
    // costs a step or two.
    private const double LeastShift = 0.3;

    // Two bounds tell the size of their coordinate unless they are more than this many tolerances apart. Midway between such
    // bounds, rounding alone could keep a point from passing, so they more likely stand for none.
    private const double WidestRange = 1e14;

    // A bound further off than this many times the largest estimate gets a smaller multiplier, so that it does not set the gap.
    private const double FarFactor = 10;

    private const int Primal = 0;
    private const int Dual = 1;

    private readonly Orientation _orientation = new(problem, system);
    private readonly Buffer<double> _value = problem.NewVector();

    // For the primal and the dual quantities, in equilibrated units.
    private readonly double[] _size = new double[2];
    private readonly double[] _shift = new double[2];
    private int _solvesDone;
    private bool _isAsked;

    public void Rewind()
    {
        _solvesDone = 0;
        _isAsked = false;
    }

    /// <summary>Writes the starting point, and starts the barrier there. After a pause it needs the same buffer again.</summary>
    public FactorStatus Find(Buffer<double> point)
    {
        if (_solvesDone == 0 && !_isAsked)
            Pose(point);
        for (; _solvesDone < (system.HasDuals ? 2 : 1); _solvesDone++)
        {
            FactorStatus status = Estimate(point, kind: _solvesDone);
            if (status != FactorStatus.Done)
                return status;
        }

        Rewind();
        if (!problem.Evaluate(point, _value))
            return FactorStatus.Failed;
        _orientation.Choose(point, _value);
        ChooseShifts(point);
        for (int i = 0; i < problem.Size; i++)
            point[i] = Place(i, point[i]);
        if (system.HasDuals)
            system.Equilibration.Tilt(system.IsDual, _size[Dual] / _size[Primal]);
        return FactorStatus.Done;
    }

    private int KindOf(int i) => system.IsDual[i] > 0 ? Dual : Primal;

    private bool IsTelling(double distance) => distance < WidestRange * problem.Tolerance;

    // Such as the multiplier of an empty row. It is tied to no other coordinate, so its size says nothing of theirs.
    private bool IsAlone(int i)
    {
        ReadOnlySpan<double> row = system.Jacobian.Row(i, out ReadOnlySpan<int> columns);
        for (int k = 0; k < row.Length; k++)
        {
            if (row[k] != 0 && columns[k] != i)
                return false;
        }

        return system.HasDuals;
    }

    private void Pose(Buffer<double> point)
    {
        system.Reset();
        _orientation.Restore();
        Array.Clear(_size);
        for (int i = 0; i < problem.Size; i++)
        {
            double lower = limits.Lower[i], upper = limits.Upper[i];
            bool hasBound = double.IsFinite(lower) || double.IsFinite(upper);
            point[i] = IsTelling(upper - lower) ? (lower + upper) / 2 : Math.Clamp(0, lower, upper);
            system.IsKept[i] = lower < upper;
            system.Shift[i] = system.Equilibration.Weights[i] * (hasBound ? 1 : FreePull);
        }

        system.Pose(this, isKeptNew: true);
    }

    // The constraints' rows give the variables, and then the variables' rows give the multipliers.
    private FactorStatus Estimate(Buffer<double> point, int kind)
    {
        if (!_isAsked)
        {
            if (!problem.Evaluate(point, _value))
                return FactorStatus.Failed;
            for (int i = 0; i < problem.Size; i++)
                system.Right[i] = KindOf(i) != kind || !system.HasDuals ? -_value[i] : 0;
            system.Ask(Refinement.None);
            _isAsked = true;
        }

        FactorStatus status = system.Solve();
        if (status != FactorStatus.Done)
            return status;
        _isAsked = false;
        for (int i = 0; i < problem.Size; i++)
        {
            if (KindOf(i) == kind)
            {
                point[i] += system.Solution[i];
            }
            else if (kind == Dual)
            {
                // The costs move a variable with curvature, even if all constraints hold at zero.
                double curved = Math.Abs(system.Jacobian.Diagonal(i) * system.Solution[i]) * system.Equilibration.Units[i];
                if (curved > _size[Primal] && !IsAlone(i))
                    _size[Primal] = curved;
            }
        }

        return FactorStatus.Done;
    }

    private void ChooseShifts(Buffer<double> point)
    {
        Array.Clear(_shift);
        for (int i = 0; i < problem.Size; i++)
        {
            if (!system.IsKept[i] || IsAlone(i))
                continue;
            int own = KindOf(i), other = 1 - own;
            double unit = system.Equilibration.Units[i], f = _value[i] * unit;
            double below = point[i] - limits.Lower[i], above = limits.Upper[i] - point[i];
            _size[own] = double.MaxNative(_size[own], Math.Abs(point[i]) / unit);
            _size[other] = double.MaxNative(_size[other], Math.Abs(f));
            _shift[own] = double.MaxNative(_shift[own], -double.MinNative(below, above) / unit);
            if (!IsTelling(below + above) && IsTelling(double.MinNative(below, above)))
                _shift[other] = double.MaxNative(_shift[other], below < above ? -f : f);
        }

        // With no costs, or no right sides, one kind has no size of its own.
        double largest = Math.Max(_size[Primal], _size[Dual]);
        for (int kind = Primal; kind <= Dual; kind++)
        {
            if (_size[kind] == 0)
                _size[kind] = largest > 0 ? largest : 1;
            _shift[kind] = Math.Max(ViolationFactor * _shift[kind], LeastShift * _size[kind]);
        }
    }

    // Starts a coordinate's barrier, and returns its position.
    private double Place(int i, double x)
    {
        double lower = limits.Lower[i], upper = limits.Upper[i], range = upper - lower, unit = system.Equilibration.Units[i];
        int own = KindOf(i);
        double margin = _shift[own] * unit, push = _shift[1 - own] / unit, f = _value[i];
        double far = FarFactor * double.MaxNative(margin, _size[own] * unit);

        // A multiplier that has had no say in the sizes must not set the gap either.
        if (Math.Abs(f) * unit > FarFactor * _size[1 - own])
            margin *= push / Math.Abs(f);

        // Between near bounds there is no room for a shift, so there the estimate is only kept off them.
        double inside = double.MinNative(margin, range / 2);
        if (range > far && double.MinNative(x - lower, upper - x) < far)
        {
            x += x - lower < upper - x ? margin : -margin;
            inside *= 1 - (1 / ViolationFactor);
        }

        double below = double.MinNative(double.MaxNative(x - lower, inside), range - inside);
        double above = double.MinNative(double.MaxNative(upper - x, inside), range - inside);
        double lowerMultiplier = (double.MaxNative(f, 0) + push) * double.MinNative(1, far / below);
        double upperMultiplier = (double.MaxNative(-f, 0) + push) * double.MinNative(1, far / above);
        barrier.Start(i, (below, lowerMultiplier), (above, upperMultiplier));
        if (double.MinNative(below, above) > far)
            return x;
        return below < above ? lower + below : upper - above;
    }
}
