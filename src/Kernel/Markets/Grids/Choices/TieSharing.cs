using System.Numerics;
using ViRealtime.Memory;
using ViRealtime.Simd;

namespace ViRealtime.Markets.Grids;

/// <summary>
/// Shares the output of price takers whose offers tie in a zone pro rata to the offers' sizes, so that it does not depend on the
/// way by which the solver came. Offers with no upper bound share it all, equally. A unit is left out if its share would breach a
/// ramp or a limit, or ease one that binds.
/// </summary>
internal sealed class TieSharing(BufferPool pool, GridProgram program, GridPoint point, Buffer<double> z)
{
    private readonly MarketData _data = program.Data;
    private readonly MarketLayout _layout = program.Data.Layout;
    private readonly GridVariables _variables = program.Variables;

    // The marginal offers of price takers, in the order of their variables, so that a zone's stand together.
    private readonly PooledList<Marginal> _marginals = new(pool);
    private readonly Buffer<bool> _isLeftOut = pool.Rent<bool>(program.Data.Layout.Units);

    // By how much the shares change each row's sum.
    private readonly Buffer<double> _rowChanges = program.RentRows();

    /// <summary>Shares at an optimum that was just evaluated, and returns whether any output has moved.</summary>
    /// <param name="priceTolerance">The reduced cost within which an offer is marginal.</param>
    /// <param name="tolerance">The quantity that is too small to matter.</param>
    public bool Share(double priceTolerance, double tolerance)
    {
        if (!ListMarginals(priceTolerance))
            return false;
        _isLeftOut.Span.Clear();
        bool hasMoved;
        do
        {
            foreach (ref Marginal marginal in _marginals.Span)
            {
                point.X[marginal.Variable] = marginal.Before;
                marginal.IsShared = _isLeftOut[marginal.Output];
            }

            hasMoved = ShareAll(tolerance);
        }
        while (hasMoved && LeaveOutHindered(tolerance));

        if (hasMoved)
            UpdateTotals();
        return hasMoved;
    }

    // Returns whether two of them are in one zone and period.
    private bool ListMarginals(double tolerance)
    {
        _marginals.Clear();
        bool hasNeighbours = false;
        Span<Lanes> reduced = point.ReducedCost.Blocks(), curvature = program.Curvature.Blocks();
        Span<Lanes> lower = program.Lower.Blocks(), upper = program.Upper.Blocks();
        for (int i = _variables.StepsStart / Lanes.Count; i < Lanes.BlocksFor(_variables.StepsEnd); i++)
        {
            Lanes isMarginal = Lanes.GreaterThan(new Lanes(tolerance), Lanes.Abs(reduced[i]));
            isMarginal &= Lanes.Equal(curvature[i], default);
            for (uint found = (isMarginal & Lanes.GreaterThan(upper[i], lower[i])).Bits; found != 0; found &= found - 1)
            {
                int step = (i * Lanes.Count) + BitOperations.TrailingZeroCount(found);
                if (step >= _variables.StepsEnd)
                    break;
                (int output, int period) = _variables.OwnerOfStep(step);
                Group group = _layout.Groups[_layout.GroupOf[output]];
                if (_data.Conduct(group.Firm) != 0)
                    continue;
                int row = program.Rows.Zone(group.Zone, period);
                hasNeighbours |= _marginals.Count > 0 && _marginals[_marginals.Count - 1].ZoneRow == row;
                _marginals.Add(new Marginal(step, output, period, row, point.X[step]));
            }
        }

        return hasNeighbours;
    }

    private bool ShareAll(double tolerance)
    {
        bool hasMoved = false;
        Span<Marginal> marginals = _marginals.Span;
        for (int first = 0, end = 0; first < marginals.Length; first++)
        {
            while (end < marginals.Length && marginals[end].ZoneRow == marginals[first].ZoneRow)
                end++;
            if (!marginals[first].IsShared)
                hasMoved |= ShareAtCost(marginals[first..end], program.Cost[marginals[first].Variable], tolerance);
        }

        return hasMoved;
    }

    private bool ShareAtCost(Span<Marginal> zone, double cost, double tolerance)
    {
        double output = 0, room = 0;
        int unbounded = 0;
        foreach (ref Marginal marginal in zone)
        {
            if (marginal.IsShared || program.Cost[marginal.Variable] != cost)
                continue;
            output += marginal.Before - program.Lower[marginal.Variable];
            room += RoomOf(marginal.Variable);
            unbounded += double.IsInfinity(RoomOf(marginal.Variable)) ? 1 : 0;
        }

        bool hasMoved = false;
        foreach (ref Marginal marginal in zone)
        {
            int step = marginal.Variable;
            if (marginal.IsShared || program.Cost[step] != cost)
                continue;
            double share = double.IsInfinity(RoomOf(step)) ? 1.0 / unbounded : RoomOf(step) / room;
            point.X[step] = Math.Min(program.Lower[step] + (share * output), program.Upper[step]);
            marginal.IsShared = true;
            hasMoved |= Math.Abs(point.X[step] - marginal.Before) > tolerance;
        }

        return hasMoved;
    }

    private double RoomOf(int step) => program.Upper[step] - program.Lower[step];

    // Returns whether it has left out another unit.
    private bool LeaveOutHindered(double tolerance)
    {
        _rowChanges.Span.Clear();
        foreach (ref Marginal marginal in _marginals.Span)
        {
            foreach (Entry entry in program.EntriesOf(marginal.Variable))
                _rowChanges[2 * entry.Row] += entry.Value * (point.X[marginal.Variable] - marginal.Before);
        }

        bool hasLeftOut = false;
        foreach (ref Marginal marginal in _marginals.Span)
        {
            (int output, int period) = (marginal.Output, marginal.Period);
            bool isHindered = IsHinderedByLimit(output, period, tolerance)
                || IsHinderedByRamp(output, period, tolerance)
                || IsHinderedByRamp(output, period + 1, tolerance);
            hasLeftOut |= isHindered && !_isLeftOut[output];
            _isLeftOut[output] |= isHindered;
        }

        return hasLeftOut;
    }

    private bool IsHinderedByLimit(int output, int period, double tolerance)
    {
        for (int limit = 0; limit < _layout.Limits; limit++)
        {
            int row = program.Rows.Limit(limit, period), usage = _variables.Usage(limit, period);
            bool isBreached = point.X[usage] + _rowChanges[2 * row] > program.Upper[usage] + tolerance;
            if (_data.Weights(limit)[output] != 0 && (isBreached || IsEased(row, tolerance)))
                return true;
        }

        return false;
    }

    private bool IsHinderedByRamp(int output, int period, double tolerance)
    {
        if (period == 0 || period == _layout.Periods)
            return false;
        double change = _variables.OutputAt(point.X, output, period) - _variables.OutputAt(point.X, output, period - 1);
        double up = _data.Column(_data.Places.RampUp)[output], down = _data.Column(_data.Places.RampDown)[output];
        return change > up + tolerance || -change > down + tolerance || IsEased(program.Rows.Ramp(output, period), tolerance);
    }

    private bool IsEased(int row, double tolerance) =>
        Math.Abs(_rowChanges[2 * row]) > tolerance && Math.Abs(point.Y[2 * row]) > tolerance;

    private void UpdateTotals()
    {
        foreach (ref Marginal marginal in _marginals.Span)
            z[marginal.Variable] = point.X[marginal.Variable];
        for (int period = 0; period < _layout.Periods; period++)
        {
            for (int limit = 0; limit < _layout.Limits; limit++)
                Shift(_variables.Usage(limit, period), program.Rows.Limit(limit, period));
        }

        for (int k = 0; k < program.Ramps.Count; k++)
            Shift(_variables.RampsStart + k, program.Rows.Ramp(program.Ramps[k].Output, program.Ramps[k].Period));
    }

    // Moves a variable that stands for the sum of a row.
    private void Shift(int total, int row)
    {
        point.X[total] = Math.Clamp(point.X[total] + _rowChanges[2 * row], program.Lower[total], program.Upper[total]);
        z[total] += _rowChanges[2 * row];
    }

    private record struct Marginal(int Variable, int Output, int Period, int ZoneRow, double Before)
    {
        /// <summary>Whether it has had its share, or is to have none.</summary>
        public bool IsShared { get; set; }
    }
}
