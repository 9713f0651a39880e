using ViRealtime.Memory;

namespace ViRealtime.Markets.Grids;

/// <summary>
/// Finds the obstacles that only solving shows. If no dispatch is feasible, the steps of the multipliers turn into a ray along
/// which the dual function rises for ever: a Farkas certificate. What the ray leans on most is named as the cause.
/// </summary>
/// <remarks>
/// Multiplying the rows by the ray (dy, dν) and adding them up gives one equation, Σ wⱼ·xⱼ = dy·b + dν·shift, in which the angles
/// cancel. It is a certificate if the left side stays below the right for every x within the bounds.
/// </remarks>
internal sealed class RayObstacles(GridProgram program, GridPoint point, GridSystem system)
{
    // A weight under this fraction of the ray's length counts as zero. The ray is only as exact as the regularized system.
    private const double NegligibleWeight = 1e-7;

    // The sides of a certificate must differ by this fraction of the sum of its terms' magnitudes.
    private const double LeastMargin = 1e-10;

    // A cause is named only if it has this fraction of the ray's length.
    private const double NotableWeight = 1e-4;

    private readonly MarketLayout _layout = program.Data.Layout;
    private readonly GridVariables _variables = program.Variables;
    private readonly Buffer<double> _weights = program.RentVariables();
    private readonly Buffer<double> _angleWeights = program.RentRows();

    /// <summary>The obstacle that the last step's multipliers prove, or null.</summary>
    public Obstacle? FromStep()
    {
        double length = FindWeights();
        return length > 0 && double.IsFinite(length) && AnglesCancel(length) && IsCertificate(length) ? Name(length) : null;
    }

    // Writes w, and returns the ray's length: its largest price.
    private double FindWeights()
    {
        Buffer<double> rows = system.RowStep;
        double length = 0;
        _weights.Slice(0, program.Count).Clear();
        _angleWeights.Span.Clear();
        for (int flow = 0; flow < _variables.Flows; flow++)
        {
            (int from, int to, _) = program.Branches[flow];
            double nu = system.NuStep[flow];
            _weights[flow] = rows[2 * to] - rows[2 * from] - (program.Reactance[flow] * nu);
            _angleWeights[(2 * from) + 1] += nu;
            _angleWeights[(2 * to) + 1] -= nu;
            double reactance = program.Reactance[flow] == 0 ? program.ReactanceScale : program.Reactance[flow];
            length = Math.Max(length, Math.Abs(nu * reactance));
        }

        program.AddTransposedProduct(1, rows, _weights);
        for (int row = 0; row < program.Rows.Count; row++)
            length = Math.Max(length, Math.Abs(rows[2 * row]));
        return length;
    }

    private bool AnglesCancel(double length)
    {
        for (int place = 1; place < 2 * program.Rows.Count; place += 2)
        {
            if (Math.Abs(_angleWeights[place]) * program.RowWeights[place] > NegligibleWeight * length)
                return false;
        }

        return true;
    }

    // The margin is summed as the point's own errors plus each variable's room to help, so that what counts as zero drops out.
    private bool IsCertificate(double length)
    {
        double margin = 0, magnitudes = 0;
        for (int row = 0; row < program.Rows.Count; row++)
        {
            margin += system.RowStep[2 * row] * point.RowErrors[2 * row];
            magnitudes += Math.Abs(system.RowStep[2 * row] * program.Right[2 * row]);
        }

        for (int flow = 0; flow < _variables.Flows; flow++)
            margin += system.NuStep[flow] * point.AngleErrors[flow];
        for (int i = 0; i < program.Count; i++)
        {
            double room = (_weights[i] > 0 ? program.Upper[i] : program.Lower[i]) - point.X[i];
            if (double.IsInfinity(room) && Math.Abs(_weights[i]) <= NegligibleWeight * length)
                continue;
            margin -= _weights[i] * room;
            magnitudes += Math.Abs(_weights[i] * point.X[i]);
        }

        return margin > LeastMargin * magnitudes;
    }

    // The rarer kinds of constraint come first, as they are the likelier cause. The balance of some zone is nearly always a part.
    private Obstacle Name(double length)
    {
        var ramps = new Heaviest(NotableWeight * length);
        Heaviest limits = ramps, lines = ramps, stores = ramps, zones = new(0);
        for (int k = 0; k < program.Ramps.Count; k++)
        {
            (int output, int period) = program.Ramps[k];
            ramps.Offer(_weights[_variables.RampsStart + k], ObstacleKind.Ramp, _layout.UnitAt[output], period);
        }

        for (int period = 0; period < _layout.Periods; period++)
        {
            for (int limit = 0; limit < _layout.Limits; limit++)
                limits.Offer(_weights[_variables.Usage(limit, period)], ObstacleKind.LimitAgainstLoad, limit, period);
            for (int line = 0; line < _layout.Lines; line++)
                lines.Offer(WeightOfLine(line, period), ObstacleKind.Congestion, line, period);
            for (int store = 0; store < _layout.Stores; store++)
                stores.Offer(WeightOfLevel(store, period), ObstacleKind.StoreLevel, store, period);
            for (int zone = 0; zone < _layout.Zones; zone++)
            {
                double price = system.RowStep[2 * program.Rows.Zone(zone, period)];
                zones.Offer(price, price > 0 ? ObstacleKind.Shortfall : ObstacleKind.Surplus, zone, period);
            }
        }

        if (limits.Found is { } limited && zones.Weight < NotableWeight * length && ramps.Found is null)
            return limited with { Kind = ObstacleKind.ConflictingLimits };
        return ramps.Found ?? limits.Found ?? lines.Found ?? stores.Found ?? zones.Found.GetValueOrDefault();
    }

    // A store is a cause only if it must end with some energy, or starts with more than it holds. If it merely runs empty or
    // full, it has helped as far as it could.
    private double WeightOfLevel(int store, int period)
    {
        int level = _variables.Level(store, period);
        double initial = program.Data.Column(program.Data.Places.StoreInitial)[store];
        bool isDemanding = _weights[level] < 0 ? program.Lower[level] > 0 : initial > program.Upper[level];
        return isDemanding ? _weights[level] : 0;
    }

    // A loop of lines with no reactance cannot close if its shifts do not add up to zero, and then only ν shows it.
    private double WeightOfLine(int line, int period)
    {
        int flow = _variables.Flow(line, period);
        if (program.Data.Column(program.Data.Places.Outage)[line] != 0)
            return 0;
        bool isShiftedTie = program.Reactance[flow] == 0 && program.Shift[flow] != 0;
        return Math.Max(Math.Abs(_weights[flow]), isShiftedTie ? Math.Abs(system.NuStep[flow]) * program.ReactanceScale : 0);
    }
}
