using ViRealtime.LinearAlgebra;
using ViRealtime.LinearAlgebra.Sparse.Blocks;

namespace ViRealtime.Markets.Grids;

/// <summary>
/// Writes the matrix of a <see cref="GridProgram"/>, and finds the pattern of its factor. It allocates nothing.
/// </summary>
internal sealed class ProgramStructure(GridProgram program)
{
    private readonly MarketData _data = program.Data;
    private readonly MarketLayout _layout = program.Data.Layout;
    private readonly GridRows _rows = program.Rows;
    private readonly GridVariables _variables = program.Variables;

    /// <returns>False if the factor would have more than <see cref="GridProgram.MostBlocks"/>.</returns>
    public bool TryWrite()
    {
        program.MatrixVersion++;
        for (int limit = 0; limit < _layout.Limits; limit++)
        {
            double largest = Vectors.Largest(_data.Weights(limit));
            program.LimitScales[limit] = largest > 0 ? largest : 1;
        }

        // The entries must come in the order of their variables.
        program.Entries.Clear();
        AddFlows();
        AddOutputs();
        AddConsumptionsAndTotals();
        AddStores();
        AddShedsAndSpills();
        for (int k = 0; k < program.Ramps.Count; k++)
            Add(_variables.RampsStart + k, _rows.Ramp(program.Ramps[k].Output, program.Ramps[k].Period), -1);
        program.IndexEntries();
        return TryFindPattern();
    }

    private void AddFlows()
    {
        for (int period = 0; period < _layout.Periods; period++)
        {
            for (int line = 0; line < _layout.Lines; line++)
            {
                (int from, int to) = _layout.Ends[line];
                int flow = _variables.Flow(line, period);
                program.Branches[flow] = new Branch(_rows.Zone(from, period), _rows.Zone(to, period), 0);
                AddWeights(flow, _layout.Units + line, period);
            }
        }
    }

    private void AddOutputs()
    {
        for (int period = 0; period < _layout.Periods; period++)
        {
            foreach (Group group in _layout.Groups)
            {
                int portfolio = PortfolioOf(group.Firm, group.Zone);
                for (int output = group.Start; output < group.End; output++)
                    AddSteps(output, group.Zone, portfolio, period);
            }
        }
    }

    private void AddSteps(int output, int zone, int portfolio, int period)
    {
        for (int step = _variables.FirstStep(output, period); step < _variables.FirstStep(output + 1, period); step++)
        {
            AddSale(step, zone, portfolio, period, 1);
            AddWeights(step, output, period);
            if (period > 0 && program.IsRampEnforced[_rows.Ramp(output, period)])
                Add(step, _rows.Ramp(output, period), 1);
            if (period + 1 < _layout.Periods && program.IsRampEnforced[_rows.Ramp(output, period + 1)])
                Add(step, _rows.Ramp(output, period + 1), -1);
        }
    }

    private void AddConsumptionsAndTotals()
    {
        for (int period = 0; period < _layout.Periods; period++)
        {
            foreach (int zone in _variables.ElasticZones)
                Add(_variables.Consumption(zone, period), _rows.Zone(zone, period), -1);
        }

        for (int period = 0; period < _layout.Periods; period++)
        {
            for (int portfolio = 0; portfolio < _layout.Regions.Portfolios.Length; portfolio++)
                Add(_variables.Exposure(portfolio, period), _rows.Portfolio(portfolio, period), -1);
        }

        for (int period = 0; period < _layout.Periods; period++)
        {
            for (int limit = 0; limit < _layout.Limits; limit++)
                Add(_variables.Usage(limit, period), _rows.Limit(limit, period), -1);
        }
    }

    private void AddStores()
    {
        Span<double> efficiency = _data.Column(_data.Places.StoreEfficiency);
        for (int period = 0; period < _layout.Periods; period++)
        {
            for (int store = 0; store < _layout.Stores; store++)
            {
                (int zone, int firm) = _layout.StoreAt[store];
                int portfolio = PortfolioOf(firm, zone), row = _rows.Store(store, period);
                AddSale(_variables.Charge(store, period), zone, portfolio, period, -1);
                Add(_variables.Charge(store, period), row, -_data.PeriodHours * efficiency[store]);
                AddSale(_variables.Discharge(store, period), zone, portfolio, period, 1);
                Add(_variables.Discharge(store, period), row, _data.PeriodHours);
                Add(_variables.Level(store, period), row, 1);
                if (period + 1 < _layout.Periods)
                    Add(_variables.Level(store, period), _rows.Store(store, period + 1), -1);
            }
        }
    }

    private void AddShedsAndSpills()
    {
        for (int period = 0; period < _layout.Periods && _variables.HasShedding; period++)
        {
            foreach (int zone in _variables.FixedZones)
                Add(_variables.Shed(zone, period), _rows.Zone(zone, period), 1);
        }

        for (int period = 0; period < _layout.Periods && _variables.HasSpilling; period++)
        {
            foreach (int zone in _variables.FixedZones)
                Add(_variables.Spill(zone, period), _rows.Zone(zone, period), -1);
        }
    }

    // A firm with no conduct has no markup, so its sales need not be added up.
    private int PortfolioOf(int firm, int zone) =>
        _data.Conduct(firm) == 0 ? MarketRegions.NoPortfolio : _layout.Regions.FindPortfolio(firm, zone);

    private void AddSale(int variable, int zone, int portfolio, int period, double sign)
    {
        Add(variable, _rows.Zone(zone, period), sign);
        if (portfolio != MarketRegions.NoPortfolio)
            Add(variable, _rows.Portfolio(portfolio, period), sign);
    }

    private void AddWeights(int variable, int unknown, int period)
    {
        for (int limit = 0; limit < _layout.Limits; limit++)
        {
            double weight = _data.Weights(limit)[unknown];
            if (weight != 0)
                Add(variable, _rows.Limit(limit, period), weight / program.LimitScales[limit]);
        }
    }

    private void Add(int variable, int row, double value) => program.Entries.Add(new Entry(variable, row, value));

    private bool TryFindPattern()
    {
        BlockPattern pattern = program.Pattern;
        pattern.Clear();
        for (int period = 0, row = 0; period < _layout.Periods; period++)
        {
            for (int place = 0; place < _rows.PerPeriod; place++, row++)
            {
                if (place < _rows.FirstRamp || program.IsRampEnforced[row])
                    pattern.Include(row);
            }
        }

        for (int variable = 0, count = program.Count; variable < count; variable++)
            LinkRowsOf(variable);
        if (!pattern.TryAnalyze(GridProgram.MostBlocks))
            return false;
        foreach (ref Branch branch in program.Branches.Span)
            branch = branch with { Slot = pattern.SlotOf(Math.Max(branch.From, branch.To), Math.Min(branch.From, branch.To)) };
        return true;
    }

    // Linking a variable's earliest row to the others is enough, as eliminating it links those among themselves.
    private void LinkRowsOf(int variable)
    {
        int earliest = int.MaxValue;
        if (variable < _variables.Flows)
        {
            (int from, int to, _) = program.Branches[variable];
            program.Pattern.Link(from, to);
            earliest = Math.Min(from, to);
        }

        ReadOnlySpan<Entry> entries = program.EntriesOf(variable);
        foreach (Entry entry in entries)
            earliest = Math.Min(earliest, entry.Row);
        foreach (Entry entry in entries)
        {
            if (entry.Row != earliest)
                program.Pattern.Link(earliest, entry.Row);
        }
    }
}
