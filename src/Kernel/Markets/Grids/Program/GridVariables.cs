using ViRealtime.Memory;
using ViRealtime.Simd;

namespace ViRealtime.Markets.Grids;

/// <summary>
/// Numbers the variables of a <see cref="GridProgram"/>: by kind, then by period, then by row. Only what the market now needs
/// gets a number, so a new count of offers or a first price cap moves all but the flows.
/// </summary>
internal sealed class GridVariables
{
    private const int VariablesPerStore = 3;

    private readonly MarketData _data;
    private readonly MarketLayout _layout;

    // Each zone's position among the fixed zones, or among the elastic ones.
    private readonly int[] _rankOfZone;

    // Where each output's steps start within a period, and where the last one's end.
    private readonly Buffer<int> _firstStep;
    private int _consumptions;
    private int _exposures;
    private int _usages;
    private int _stores;
    private int _sheds;
    private int _spills;

    public GridVariables(BufferPool pool, MarketData data)
    {
        _data = data;
        _layout = data.Layout;
        _firstStep = pool.Rent<int>(_layout.Units + 1);
        _rankOfZone = new int[_layout.Zones];
        List<int> fixedZones = [], elasticZones = [];
        for (int zone = 0; zone < _layout.Zones; zone++)
        {
            List<int> zones = _layout.Curves[zone] == Curve.Fixed ? fixedZones : elasticZones;
            _rankOfZone[zone] = zones.Count;
            zones.Add(zone);
        }

        FixedZones = [.. fixedZones];
        ElasticZones = [.. elasticZones];
        Flows = _layout.Lines * _layout.Periods;
        StepsStart = Padded(Flows);
        int stepsAndRamps = _layout.FirstOffer[^1] + (_layout.Periods > 1 ? 2 * _layout.Units : _layout.Units);
        int others = (2 * _layout.Zones) + _layout.Regions.Portfolios.Length + _layout.Limits;
        Capacity = Padded(StepsStart + ((stepsAndRamps + others + (VariablesPerStore * _layout.Stores)) * _layout.Periods) + 1);
    }

    public int[] FixedZones { get; }

    public int[] ElasticZones { get; }

    /// <summary>The most variables that any update can call for.</summary>
    public int Capacity { get; }

    /// <summary>The number of flows, which come first.</summary>
    public int Flows { get; }

    /// <summary>The flows are padded to whole <see cref="Lanes"/>, and the steps of the units' outputs start here.</summary>
    public int StepsStart { get; }

    public int StepsEnd => _consumptions;

    public bool HasShedding => _spills > _sheds;

    public Range Sheds => _sheds.._spills;

    public bool HasSpilling => RampsStart > _spills;

    /// <summary>The ramps that are enforced come last, from here on.</summary>
    public int RampsStart { get; private set; }

    private int StepsPerPeriod => _firstStep[_layout.Units];

    public static int Padded(int count) => Lanes.BlocksFor(count) * Lanes.Count;

    /// <summary>Numbers the variables for the data as it is now, and returns whether any has moved.</summary>
    public bool Renumber()
    {
        bool hasMoved = false;
        for (int output = 0; output < _layout.Units; output++)
        {
            int end = _firstStep[output] + Math.Max(1, _data.Offers(_layout.UnitAt[output]).Count);
            hasMoved |= end != _firstStep[output + 1];
            _firstStep[output + 1] = end;
        }

        int periods = _layout.Periods, spillsBefore = _spills, rampsBefore = RampsStart;
        _consumptions = StepsStart + (StepsPerPeriod * periods);
        _exposures = _consumptions + (ElasticZones.Length * periods);
        _usages = _exposures + (_layout.Regions.Portfolios.Length * periods);
        _stores = _usages + (_layout.Limits * periods);
        _sheds = _stores + (VariablesPerStore * _layout.Stores * periods);
        _spills = _sheds + (double.IsFinite(_data.PriceCap) ? FixedZones.Length * periods : 0);
        RampsStart = _spills + (double.IsFinite(_data.PriceFloor) ? FixedZones.Length * periods : 0);
        return hasMoved || _spills != spillsBefore || RampsStart != rampsBefore;
    }

    public int Flow(int line, int period) => (period * _layout.Lines) + line;

    /// <summary>The first of the steps that add up to an output. Those of the next output follow them.</summary>
    public int FirstStep(int output, int period) => StepsStart + (period * StepsPerPeriod) + _firstStep[output];

    /// <summary>The output and the period that a step belongs to.</summary>
    public (int Output, int Period) OwnerOfStep(int variable)
    {
        (int period, int step) = Math.DivRem(variable - StepsStart, StepsPerPeriod);
        int found = _firstStep.Span.BinarySearch(step);
        return (found >= 0 ? found : ~found - 1, period);
    }

    public int Consumption(int zone, int period) => _consumptions + (period * ElasticZones.Length) + _rankOfZone[zone];

    /// <summary>A portfolio's net output less its contracts.</summary>
    public int Exposure(int portfolio, int period) => _exposures + (period * _layout.Regions.Portfolios.Length) + portfolio;

    /// <summary>The sum that a limit caps.</summary>
    public int Usage(int limit, int period) => _usages + (period * _layout.Limits) + limit;

    public int Charge(int store, int period) => _stores + (VariablesPerStore * ((period * _layout.Stores) + store));

    public int Discharge(int store, int period) => Charge(store, period) + 1;

    public int Level(int store, int period) => Charge(store, period) + 2;

    public int Shed(int zone, int period) => _sheds + (period * FixedZones.Length) + _rankOfZone[zone];

    public bool IsShed(int variable) => variable >= _sheds && variable < _spills;

    public int Spill(int zone, int period) => _spills + (period * FixedZones.Length) + _rankOfZone[zone];

    /// <summary>The sum of an output's steps.</summary>
    public double OutputAt(Buffer<double> x, int output, int period)
    {
        double sum = 0;
        for (int step = FirstStep(output, period), end = FirstStep(output + 1, period); step < end; step++)
            sum += x[step];
        return sum;
    }
}
