using ViRealtime.Memory;

namespace ViRealtime.Markets.Grids;

/// <summary>Writes the part of a <see cref="GridProgram"/> that is Kirchhoff's voltage law, for the lines in service.</summary>
internal sealed class ProgramNetwork(BufferPool pool, GridProgram program)
{
    // Σ 1/|reactance| over each zone's lines.
    private readonly Buffer<double> _admittances = pool.Rent<double>(program.Data.Layout.Zones);
    private readonly Islands _islands = new(pool, program.Data);

    // By an island's first zone: its number of zones, and its last row in the first period.
    private readonly Buffer<int> _sizes = pool.Rent<int>(program.Data.Layout.Zones);
    private readonly Buffer<int> _lastRows = pool.Rent<int>(program.Data.Layout.Zones);

    public void Write()
    {
        MarketData data = program.Data;
        MarketLayout layout = data.Layout;
        Span<double> reactance = data.Column(data.Places.Reactance), outage = data.Column(data.Places.Outage);
        Span<double> shift = data.Column(data.Places.Shift);
        var typical = default(TypicalSize);
        _admittances.Span.Clear();
        for (int line = 0; line < layout.Lines; line++)
        {
            bool tiesAngles = layout.HasReactance[line] && outage[line] == 0;
            program.Reactance[line] = tiesAngles ? reactance[line] : 0;
            program.Shift[line] = tiesAngles ? shift[line] : 0;
            double admittance = program.Reactance[line] == 0 ? 0 : 1 / Math.Abs(reactance[line]);
            program.AngleWeights[line] = tiesAngles && admittance == 0 ? 1 : admittance;
            _admittances[layout.Ends[line].From] += admittance;
            _admittances[layout.Ends[line].To] += admittance;
            typical.Add(reactance[line]);
        }

        program.ReactanceScale = typical.Or(1);
        MeasureIslands();
        for (int row = 0; row < program.Rows.Count; row++)
            program.AngleIslands[row] = new AngleIsland(row, row, 1);
        for (int period = 0; period < layout.Periods; period++)
            WritePeriod(period);
        program.MatrixVersion++;
    }

    private void MeasureIslands()
    {
        _islands.Find(byAngles: true);
        _sizes.Span.Clear();
        _lastRows.Span.Clear();
        for (int zone = 0; zone < _sizes.Length; zone++)
        {
            int island = _islands[zone];
            _sizes[island]++;
            _lastRows[island] = Math.Max(_lastRows[island], program.Rows.Zone(zone, 0));
        }
    }

    private void WritePeriod(int period)
    {
        int first = program.Variables.Flow(0, period), lines = program.Data.Layout.Lines;
        program.Reactance.Slice(0, lines).CopyTo(program.Reactance.Slice(first, lines));
        program.Shift.Slice(0, lines).CopyTo(program.Shift.Slice(first, lines));
        program.AngleWeights.Slice(0, lines).CopyTo(program.AngleWeights.Slice(first, lines));
        for (int zone = 0; zone < _admittances.Length; zone++)
        {
            int row = program.Rows.Zone(zone, period), island = _islands[zone];
            int last = _lastRows[island] + (period * program.Rows.PerPeriod);
            program.AngleIslands[row] = new AngleIsland(program.Rows.Zone(island, period), last, 1.0 / _sizes[island]);
            program.RowWeights[(2 * row) + 1] = _admittances[zone] > 0 ? 1 / _admittances[zone] : program.ReactanceScale;
        }
    }
}
