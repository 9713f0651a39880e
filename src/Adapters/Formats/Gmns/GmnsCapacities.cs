using ViRealtime.Adapters.Formats.Dialects;
using ViRealtime.Adapters.Formats.Text;

namespace ViRealtime.Adapters.Formats.Gmns;

/// <summary>
/// Works out a link's capacity for the whole link and the whole period, and checks that the lanes are counted once.
/// </summary>
internal sealed class GmnsCapacities
{
    // No lane carries more in an hour than the first, and no lane of a road that has several is rated below the second.
    private const double MostForLane = 2600;
    private const double LeastForLane = 700;

    // Only on a wide road does a lane's capacity differ from the link's.
    private const int LeastLanesOfWideRoad = 2;

    private readonly LinkCells _cells;
    private readonly ReadingReport _report;
    private readonly CapacityBasis _basis;
    private readonly bool _isBasisChosen;
    private readonly bool _hasLanes;
    private readonly double _hours;
    private readonly Dictionary<int, CapacityBasis?> _statedBases;
    private int _wideRoads;
    private int _suspectRoads;

    public GmnsCapacities(GmnsContext context, LinkColumns columns, LinkCells cells)
    {
        _cells = cells;
        _report = context.Report;
        CapacityBasis? chosen = CapacityPer.Option(context.Options);
        _isBasisChosen = chosen is not null;
        _basis = chosen ?? context.Dialect.CapacityPer ?? CapacityBasis.Lane;
        _hasLanes = columns[LinkField.Lanes] is not [];
        _statedBases =
            columns[LinkField.Capacity].ToDictionary(column => column.Position, column => CapacityPer.OfHeading(column.Heading));

        // The user's factor is for the same purpose as the tool's period, and overrides it.
        _hours = context.Options.CapacityFactor is null ? context.Settings.PeriodHours ?? 1 : 1;
        if (_hours != 1)
        {
            _report.Assume(
                FormattableString.Invariant($"capacities are multiplied by the {_hours} hours of the period in the settings"));
        }
    }

    /// <param name="row">The row.</param>
    /// <param name="lanes">Its lanes, if it gives them.</param>
    /// <param name="matters">
    /// Whether the link is open and can fill up. If not, a value that is invented for it is not reported.
    /// </param>
    public double Read(LinkRow row, double? lanes, bool matters)
    {
        double hourly;
        if (_cells.Amount(row.Cells, LinkField.Capacity) is { } given)
            hourly = Given(row, given, lanes, matters);
        else
            hourly = Invented(row, lanes, matters);

        if (_cells.Number(row.Cells, LinkField.PeakLoadFactor) is not ({ } factor and not (0 or 1)))
            return hourly * _hours;
        _report.Assume("capacity is multiplied by the peak load factor");
        return hourly * _hours * factor;
    }

    /// <summary>Once the links are read, warns if most wide roads have capacities that would suit the other convention.</summary>
    public void Report(TextFile file)
    {
        if (_isBasisChosen || 2 * _suspectRoads <= _wideRoads)
            return;
        _report.Warn(_basis == CapacityBasis.Lane
            ? $"{file.Name}: capacities are multiplied by the lanes, but are implausible for one lane in an hour; "
                + "say which is right with --capacity-per link or lane"
            : $"{file.Name}: capacities are taken for the whole link, but look like those of one lane; "
                + "say which is right with --capacity-per lane or link");
    }

    private double Given(LinkRow row, Quantity capacity, double? lanes, bool matters)
    {
        CapacityBasis? stated = _statedBases[capacity.Column.Position];
        if (stated is null && lanes >= LeastLanesOfWideRoad && matters && !row.Type.IsConnector)
        {
            bool suitsLane = capacity.Value <= MostForLane;
            bool suitsLink = capacity.Value / lanes is >= LeastForLane and <= MostForLane;
            bool suitsOnlyOtherBasis = _basis switch
            {
                CapacityBasis.Lane => suitsLink && !suitsLane,
                CapacityBasis.Link => suitsLane && !suitsLink,
            };
            _wideRoads++;
            if (suitsOnlyOtherBasis)
                _suspectRoads++;
        }

        if ((stated ?? _basis) == CapacityBasis.Link)
        {
            _report.Assume("capacity is for the whole link");
            return capacity.Value;
        }

        _report.Assume(_hasLanes ? "capacity is for one lane" : "there is no column of lanes, so capacity counts once");
        if (lanes > 0 || (lanes == 0 && !row.Type.IsConnector))
            return capacity.Value * lanes.Value;
        if (matters && (_hasLanes || stated == CapacityBasis.Lane))
            row.Cells.Warn("the lanes are not given, so there is one");
        return capacity.Value;
    }

    private static double Invented(LinkRow row, double? lanes, bool matters)
    {
        if (matters)
            row.Cells.Warn("no capacity is given, so a usual one for the type of road and its lanes is taken; see --columns");

        // A road has no lanes if it is closed to motor traffic, which its own list of uses would contradict.
        bool hasNoLanes = lanes == 0 && !row.Type.IsConnector && row.Uses is null;
        return row.Type.LaneCapacity * (lanes > 0 || hasNoLanes ? lanes!.Value : 1);
    }
}
