using System.Runtime.CompilerServices;
using ViRealtime.Memory;

namespace ViRealtime.Markets.Grids;

/// <summary>Writes the bounds, costs and right sides of a <see cref="GridProgram"/> from the market's data.</summary>
internal sealed class ProgramNumbers(BufferPool pool, GridProgram program)
{
    private const double None = double.PositiveInfinity;

    private readonly MarketData _data = program.Data;
    private readonly MarketPlaces _places = program.Data.Places;
    private readonly MarketLayout _layout = program.Data.Layout;
    private readonly GridRows _rows = program.Rows;
    private readonly GridVariables _variables = program.Variables;

    // Σ 1/slope over each region's zones: how much more they consume if their prices all fall by one.
    private readonly Buffer<double> _responses = pool.Rent<double>(program.Data.Layout.Regions.Count);

    private bool _hasCrossedOutput;
    private bool _hasCrossedLevel;

    /// <summary>Whether a first ramp or a final level lies outside its bounds. The bounds were then moved to meet.</summary>
    public bool HasCrossedBounds => _hasCrossedOutput || _hasCrossedLevel;

    /// <summary>Writes some parts. The demands must be written before the portfolios that sell to them.</summary>
    public void Write(ProgramParts parts)
    {
        _hasCrossedOutput &= (parts & ProgramParts.Outputs) == 0;
        _hasCrossedLevel &= (parts & ProgramParts.Stores) == 0;
        for (int period = 0; period < _layout.Periods; period++)
        {
            if ((parts & ProgramParts.Flows) != 0)
                WriteFlows(period);
            if ((parts & ProgramParts.Outputs) != 0)
                WriteOutputs(period);
            if ((parts & ProgramParts.Demands) != 0)
                WriteDemands(period);
            if ((parts & ProgramParts.Portfolios) != 0 && _layout.Regions.Portfolios.Length > 0)
                WritePortfolios(period);
            if ((parts & ProgramParts.Limits) != 0)
                WriteLimits(period);
            if ((parts & ProgramParts.Stores) != 0)
                WriteStores(period);
        }

        if ((parts & ProgramParts.Ramps) != 0)
            WriteRampsAndPadding();
    }

    /// <summary>The outputs that a unit can reach in the first period; all, if it has no initial output.</summary>
    public static (double Least, double Most) FirstReach(MarketData data, int output)
    {
        double initial = data.Column(data.Places.InitialOutput)[output];
        double down = data.Column(data.Places.RampDown)[output], up = data.Column(data.Places.RampUp)[output];
        return initial == None ? (-None, None) : (initial - down, initial + up);
    }

    /// <summary>A store's least level after the last period.</summary>
    public static double FinalLevel(MarketData data, int store)
    {
        double final = data.Column(data.Places.StoreFinal)[store];
        return final == None ? data.Column(data.Places.StoreInitial)[store] : final;
    }

    private void WriteFlows(int period)
    {
        int first = _variables.Flow(0, period), lines = _layout.Lines;
        _data.Column(_places.Lower, period).Slice(_layout.Units, lines).CopyTo(program.Lower.Slice(first, lines));
        _data.Column(_places.Upper, period).Slice(_layout.Units, lines).CopyTo(program.Upper.Slice(first, lines));
        program.Cost.Slice(first, lines).Clear();
        program.Curvature.Slice(first, lines).Clear();
    }

    // An output is the sum of its steps. The first holds the output itself, from its min on, and each later one what lies beyond
    // the steps before.
    private void WriteOutputs(int period)
    {
        Span<double> lower = _data.Column(_places.Lower, period), upper = _data.Column(_places.Upper, period);
        Span<double> cost = _data.Column(_places.Cost, period), slope = _data.Column(_places.CostSlope, period);
        Span<double> ends = _data.Column(_places.OfferUpTo), prices = _data.Column(_places.OfferPrice);
        Span<double> initial = _data.Column(_places.InitialOutput);
        for (int output = 0, step = _variables.FirstStep(0, period); output < _layout.Units; output++)
        {
            double min = lower[output], max = upper[output];
            if (period == 0 && initial[output] != None)
            {
                (double least, double most) = FirstReach(_data, output);
                _hasCrossedOutput |= least > max || most < min;
                min = Math.Clamp(least, min, max);
                max = Math.Clamp(most, min, max);
            }

            int unit = _layout.UnitAt[output], offer = _layout.FirstOffer[unit];
            if (offer == _layout.FirstOffer[unit + 1])
            {
                Set(step++, min, max, cost[output], slope[output]);
                continue;
            }

            double start = 0, floor = min;
            for (int last = _variables.FirstStep(output + 1, period) - 1; step <= last; step++, offer++)
            {
                double end = step == last ? max : double.MinNative(double.MaxNative(ends[offer], min), max);
                Set(step, floor, end - start, cost[output] + prices[offer] + (slope[output] * start), slope[output]);
                start = end;
                floor = 0;
            }
        }
    }

    private void WriteDemands(int period)
    {
        foreach (int zone in _variables.ElasticZones)
        {
            (double intercept, double slope) = LineOf(zone, period);
            Set(_variables.Consumption(zone, period), 0, None, -intercept, slope);
            program.RowWeights[2 * _rows.Zone(zone, period)] = double.MaxNative(1, slope);
        }

        Span<double> loads = _data.Column(_places.DemandFirst, period);
        foreach (int zone in _variables.FixedZones)
            program.Right[2 * _rows.Zone(zone, period)] = loads[zone];

        double leastBound = program.ShedsFreely ? None : 0;
        foreach (int zone in _variables.HasShedding ? _variables.FixedZones : [])
            Set(_variables.Shed(zone, period), 0, double.MaxNative(loads[zone], leastBound), _data.PriceCap, 0);
        foreach (int zone in _variables.HasSpilling ? _variables.FixedZones : [])
            Set(_variables.Spill(zone, period), 0, None, -_data.PriceFloor, 0);
    }

    private (double Intercept, double Slope) LineOf(int zone, int period)
    {
        (double first, double second, double elasticity) = _data.Demand(zone, period);
        if (_layout.Curves[zone] == Curve.Linear)
            return (first, second);

        // The first two are the quantity and the price that it goes through.
        return (second + (second / elasticity), second / (elasticity * first));
    }

    private void WritePortfolios(int period)
    {
        MarketRegions regions = _layout.Regions;
        _responses.Span.Clear();
        foreach (int zone in _variables.ElasticZones)
            _responses[regions.RegionOf[zone]] += 1 / program.Curvature[_variables.Consumption(zone, period)];
        Span<double> contracts = _data.Column(_places.Contracts, period);
        for (int portfolio = 0; portfolio < regions.Portfolios.Length; portfolio++)
        {
            (int firm, int region, int firstContract) = regions.Portfolios[portfolio];
            double conduct = _data.Conduct(firm), markupSlope = conduct == 0 ? 0 : conduct / _responses[region], sold = 0;
            foreach (double contract in contracts.Slice(firstContract, regions.ZonesOf(region).Length))
                sold += contract;
            Set(_variables.Exposure(portfolio, period), -None, None, 0, markupSlope);
            program.Right[2 * _rows.Portfolio(portfolio, period)] = sold;
            program.RowWeights[2 * _rows.Portfolio(portfolio, period)] = Math.Max(1, markupSlope);
        }
    }

    private void WriteLimits(int period)
    {
        for (int limit = 0; limit < _layout.Limits; limit++)
        {
            Set(_variables.Usage(limit, period), -None, _data.Cap(limit, period) / program.LimitScales[limit], 0, 0);
            program.RowWeights[2 * _rows.Limit(limit, period)] = Math.Max(1, program.LimitScales[limit]);
        }
    }

    private void WriteStores(int period)
    {
        for (int store = 0; store < _layout.Stores; store++)
        {
            double power = _data.Column(_places.StorePower)[store], energy = _data.Column(_places.StoreEnergy)[store];
            Set(_variables.Charge(store, period), 0, power, 0, 0);
            Set(_variables.Discharge(store, period), 0, power, 0, 0);
            double least = period == _layout.Periods - 1 ? FinalLevel(_data, store) : 0;
            _hasCrossedLevel |= least > energy;
            Set(_variables.Level(store, period), Math.Min(least, energy), energy, 0, 0);
            program.Right[2 * _rows.Store(store, period)] = period == 0 ? _data.Column(_places.StoreInitial)[store] : 0;
        }
    }

    private void WriteRampsAndPadding()
    {
        Span<double> down = _data.Column(_places.RampDown), up = _data.Column(_places.RampUp);
        for (int k = 0; k < program.Ramps.Count; k++)
            Set(_variables.RampsStart + k, -down[program.Ramps[k].Output], up[program.Ramps[k].Output], 0, 0);
        for (int variable = _variables.Flows; variable < _variables.StepsStart; variable++)
            Set(variable, 0, 0, 0, 0);
        for (int variable = program.Count; variable < GridVariables.Padded(program.Count); variable++)
            Set(variable, 0, 0, 0, 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Set(int variable, double lower, double upper, double cost, double curvature)
    {
        program.Lower[variable] = lower;
        program.Upper[variable] = upper;
        program.Cost[variable] = cost;
        program.Curvature[variable] = curvature;
    }
}
