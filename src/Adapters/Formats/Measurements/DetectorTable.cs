using ViRealtime.Adapters.Formats.Counts;
using ViRealtime.Adapters.Formats.Csv;
using ViRealtime.Adapters.Formats.Dialects;
using ViRealtime.Adapters.Formats.Geography;
using ViRealtime.Adapters.Formats.RoadEvents;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Models.Traffic;

namespace ViRealtime.Adapters.Formats.Measurements;

/// <summary>A CSV table of detectors' readings. A row is for one site, or one lane of it, at one time.</summary>
internal sealed class DetectorTable
{
    private const double MinutesInHour = 60;

    private static readonly string[] SiteNames =
        Names.Split("site, site_id, station, station_id, detector, detector_id, sensor, sensor_id, id");

    private static readonly string[] CountNames = Names.Split("count, counts, volume, vehicles");
    private static readonly string[] FlowNames =
        Names.Split("flow, hourly_flow, flow_rate, flow_vph, flow_veh_h, vph, veh_per_hour");
    private static readonly TimeSpan LanesApart = TimeSpan.FromSeconds(5);

    private static readonly string[] TimeNames = Names.Split("time, timestamp, datetime");
    private static readonly string[] MinutesNames = Names.Split("minutes, interval_minutes, period_minutes");
    private static readonly string[] BearingNames = Names.Split("bearing, heading");

    private static readonly NameList Harmless =
        new(NameList.Remarks, "*_id, name, *_name, road, street, location, occupancy, geometry");

    private readonly CsvTable _table;
    private readonly RoadNetwork _network;
    private readonly CountedLinkColumns _links;
    private readonly TimeZoneInfo? _zone;
    private readonly int _site;
    private readonly int _lane;
    private readonly int _time;
    private readonly int _x;
    private readonly int _y;
    private readonly int _bearing;
    private readonly int _direction;
    private readonly int _vehicles;
    private readonly int _minutes;
    private readonly int _speed;
    private readonly bool _isHourly;
    private readonly Unit? _speedUnit;

    private DetectorTable(TextFile file, TrafficModel model, TimeZoneInfo? zone, ReadingReport report)
    {
        const string Needed = "count, flow or speed, and link_id, or from_node_id and to_node_id, or lon and lat";
        _table = new CsvTable(file, report, IsHeader, Needed)
        {
            ExpectsMissingValues = true,
            MayLabelTotals = label => model.Network.Rows.IndexOf(label) < 0,
        };
        _network = model.Network;
        _links = new CountedLinkColumns(_table, model.Network, model.Finder);
        _zone = zone;
        _site = _table.FindFirst(SiteNames);
        _lane = _table.Find("lane");
        _time = _table.FindFirst(TimeNames);
        _x = _table.FindFirst(DialectTable.XNames);
        _y = _table.FindFirst(DialectTable.YNames);
        _bearing = _table.FindFirst(BearingNames);
        _direction = _table.Find("direction");

        int count = _table.FindFirst(CountNames);
        int flow = _table.FindFirst(FlowNames);
        if (count >= 0 && flow >= 0)
            throw _table.Fault("there is a column of counts and one of hourly flows; keep only one");
        _vehicles = Math.Max(count, flow);
        _minutes = count >= 0 ? _table.FindFirst(MinutesNames) : -1;
        _isHourly = flow >= 0 || _minutes >= 0;

        _speed = _table.Use(Array.FindIndex(_table.Headings, IsSpeed));
        _speedUnit = _speed < 0 ? null : Unit.OfHeading(Unit.Speeds, _table.Headings[_speed]);
        if (_speed >= 0 && _speedUnit is null && Names.Bracketed(_table.Headings[_speed]) is { } unknown)
            throw _table.Fault(Unit.NotAmong(Unit.Speeds, unknown));
    }

    /// <summary>A measurement for each site and time, and one with a fault for each row that is wrong.</summary>
    /// <param name="file">The table.</param>
    /// <param name="model">The network whose links it names.</param>
    /// <param name="zone">The time zone of times that name none, if the user has said.</param>
    /// <param name="report">Receives what the user should know.</param>
    /// <exception cref="InputException">The table as a whole is wrong.</exception>
    public static List<SiteReading> Read(TextFile file, TrafficModel model, TimeZoneInfo? zone, ReadingReport report) =>
        new DetectorTable(file, model, zone, report).Read();

    private static bool IsSpeed(string heading) => Names.Key(heading) is "speed" or "meanspeed" or "averagespeed" or "avgspeed"
        || (Names.Words(heading) is ["speed", .. var unit] && Unit.Find(Unit.Speeds, string.Concat(unit)) is not null);

    private static bool IsHeader(string[] headings) =>
        (CsvTable.HasAny(headings, [.. CountNames, .. FlowNames]) || headings.Any(IsSpeed))
        && (CountedLinkColumns.AreIn(headings)
            || (CsvTable.HasAny(headings, DialectTable.XNames) && CsvTable.HasAny(headings, DialectTable.YNames)));

    private static double? ValueIn(CsvRow row, int column) => row.OptionalNumber(column) switch
    {
        LaneReading.NoData => null,
        < 0 => throw row.Fault(column, "it must be from 0, or -1 for no data"),
        var value => value,
    };

    private List<SiteReading> Read()
    {
        var measurements = new List<SiteReading>();
        var rows = new List<Row>();
        foreach (CsvRow row in _table.Rows)
        {
            string? site = row[_site] is "" ? null : row.NormalId(_site);
            Spot? spot = null;
            try
            {
                spot = SpotOf(row);
                rows.Add(new Row(site, spot, row[_lane], TimeOf(row), ReadingOf(row), row.Line));
            }
            catch (InputException e)
            {
                measurements.Add(new SiteReading(site ?? $"line {row.Line}") { Fault = e.Message });

                // Its lane is still known to be there, so that the other lanes are not taken for the whole road.
                if (spot is not null && row[_lane] is not "")
                    rows.Add(new Row(site, spot, row[_lane], Time: null, Reading: null, row.Line));
            }
        }

        measurements.AddRange(GroupBySite(rows).SelectMany(site =>
        {
            string id = site[0].Site ?? $"line {site[0].Line}";
            string[] lanes = [.. site.Select(row => row.Lane).Distinct()];
            return GroupByTime(site.Where(row => row.Reading is not null)).Select(at => Combine(id, lanes, [.. at]));
        }));
        _table.ReportUnread(Harmless);
        return measurements;
    }

    // Where each lane has an id of its own, the lanes at one spot make a site.
    private IEnumerable<Row[]> GroupBySite(List<Row> rows)
    {
        var lanesOfId = rows.DistinctBy(row => (row.Site, row.Lane)).CountBy(row => row.Site ?? "").ToDictionary();
        bool IsIdOfLane(Row row) => _lane >= 0 && lanesOfId[row.Site ?? ""] == 1;
        return rows.GroupBy(row => (row.Spot, IsIdOfLane(row) ? null : row.Site)).Select(site => site.ToArray());
    }

    private Spot SpotOf(CsvRow row)
    {
        if (_links.AreFilledIn(row) || _x < 0 || _y < 0)
            return new Spot(_links.LinkOf(row));
        if (row.OptionalNumber(_x) is not { } x || row.OptionalNumber(_y) is not { } y)
            throw row.Fault("the row has neither a link nor a place");
        return new Spot(Link: null, new Position(x, y), HeadingOf(row));
    }

    // A number under "direction" is more likely a code, such as 1 or 2, than a bearing.
    private Heading? HeadingOf(CsvRow row)
    {
        if (row.OptionalNumber(_bearing) is { } degrees)
            return Heading.OfBearing(degrees, cause => row.Fault(_bearing, cause));
        if (row.Text(_direction) is not { } name)
            return null;
        return Heading.OfName(name)
            ?? throw row.Fault(_direction, $"{InputException.Quote(name)} is no point of the compass; give a 'bearing'");
    }

    private DateTimeOffset? TimeOf(CsvRow row)
    {
        var doubts = new List<string>();
        DateTimeOffset? time =
            new LocalClock(_zone, witness: null, doubts).Read(row.Text(_time) ?? "", cause => row.Fault(_time, cause));
        doubts.ForEach(row.Warn);
        return time;
    }

    private LaneReading ReadingOf(CsvRow row)
    {
        double? vehicles = ValueIn(row, _vehicles);
        if (vehicles is not null && _minutes >= 0)
        {
            if (row.OptionalNumber(_minutes) is not (> 0 and var minutes))
                throw row.Fault(_minutes, "the minutes that were counted are needed, above 0");
            vehicles *= MinutesInHour / minutes;
        }

        return new LaneReading(vehicles, ValueIn(row, _speed));
    }

    /// <summary>A site's rows, by the time that they are for. Some controllers stamp each lane as they send it.</summary>
    private static List<List<Row>> GroupByTime(IEnumerable<Row> rows)
    {
        var groups = new List<List<Row>>();
        foreach (Row row in rows.OrderBy(row => row.Time))
        {
            bool joinsLast = groups is [.., var last]
                && (row.Time == last[^1].Time
                    || (row.Time - last[0].Time <= LanesApart && !last.Exists(other => other.Lane == row.Lane)));
            if (joinsLast)
                groups[^1].Add(row);
            else
                groups.Add([row]);
        }

        return groups;
    }

    /// <param name="id">A site's id.</param>
    /// <param name="allLanes">The lanes that it has at any time.</param>
    /// <param name="rows">Its rows of one time.</param>
    private SiteReading Combine(string id, string[] allLanes, Row[] rows)
    {
        Spot spot = rows[0].Spot;
        var measurement = new SiteReading(id) { Time = rows[0].Time, Link = spot.Link };
        if (rows.GroupBy(row => row.Lane).FirstOrDefault(lane => lane.Count() > 1)?.ToArray() is [var first, var second, ..])
        {
            string cause = $"line {first.Line} is for the same place; tell them apart by a column 'lane', 'site' or 'time'";
            return measurement with { Fault = _table.File.Fault(second.Line, cause).Message };
        }

        LaneReading[] lanes = Array.ConvertAll(allLanes, lane => Array.Find(rows, row => row.Lane == lane)?.Reading ?? default);
        var doubts = new List<string>();
        return measurement with
        {
            Location = spot.Link is null ? new Location(new RoadPlace(spot.Point) { Heading = spot.Heading }) : new Location(),
            Vehicles = LaneReading.TotalVehicles(lanes, doubts),
            IsHourly = _isHourly,
            Speed = LaneReading.MeanSpeed(lanes, _speedUnit ?? _network.SpeedUnit, doubts),
            SpeedUnit = _speedUnit,
            Doubts = doubts,
        };
    }

    /// <summary>A link, or else a point.</summary>
    private sealed record Spot(int? Link, Position Point = default, Heading? Heading = null);

    private sealed record Row(string? Site, Spot Spot, string Lane, DateTimeOffset? Time, LaneReading? Reading, int Line);
}
