using System.Globalization;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Feeds.RoadEvents;
using ViRealtime.Adapters.Formats.Geography;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Models.Traffic.Matching;
using static ViRealtime.Tests.Support.Datex;

namespace ViRealtime.Tests.Traffic;

/// <summary>
/// What the events of each format become in the <see cref="Town"/>. Its main road has two lanes, and is link 0 eastwards and link
/// 1 westwards. 10 May 2026 is a Sunday.
/// </summary>
public sealed class RoadEventTests : IDisposable
{
    private const string Measure = "roadOrCarriagewayOrLaneManagementType=";
    private const string Middle = "<pointCoordinates><latitude>50</latitude><longitude>10.02</longitude></pointCoordinates>";
    private const string West = "<pointCoordinates><latitude>50</latitude><longitude>10.001</longitude></pointCoordinates>";
    private const string Ramp = "<carriageway><carriageway>exitSlipRoad</carriageway></carriageway>";

    private static readonly DateTimeOffset Now = DateTimeOffset.Parse(Published, CultureInfo.InvariantCulture);

    private readonly ReadingReport _report = new();
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData($"{Measure}carriagewayClosures", "", "", "closed", null)]
    [InlineData("", "numberOfLanesRestricted=1 numberOfOperationalLanes=3", "", "capacityFactor 0.75", null)]
    [InlineData(
        "", "numberOfLanesRestricted=2 numberOfOperationalLanes=1 originalNumberOfLanes=2", "", "capacityFactor 0.5", null)]
    [InlineData($"{Measure}laneClosures", "numberOfLanesRestricted=0", "", "none: it closes no travel lane", null)]
    [InlineData($"{Measure}laneClosures", "numberOfLanesRestricted=1", "", "capacityFactor 0.5", null)]
    [InlineData($"{Measure}laneClosures", "numberOfLanesRestricted=3", "", "capacityFactor 0.25", "one more lane")]
    [InlineData($"{Measure}laneClosures", "originalNumberOfLanes=5", "lane=lane1 lane=hardShoulder", "capacityFactor 0.8", null)]
    [InlineData($"{Measure}laneClosures", "", "lane/laneUsage=hardShoulder", "none: it closes no travel lane", null)]
    [InlineData($"{Measure}laneClosures", "", "lane/laneUsage=allLanesCompleteCarriageway", "closed", null)]
    [InlineData($"{Measure}laneClosures", "", "", "capacityFactor 0.5", "half the capacity")]
    [InlineData($"{Measure}narrowLanes", "numberOfLanesRestricted=2", "", "none: it states no restriction", null)]
    [InlineData($"{Measure}singleAlternateLineTraffic", "", "", "capacityFactor 0.5", null)]
    [InlineData($"{Measure}overnightClosures", "", "", "none: the measure 'overnightClosures'", "not applied")]
    [InlineData($"{Measure}roadClosed forVehiclesWithCharacteristicsOf/vehicleType=lorry", "", "", "none: it is only", "some")]
    [InlineData($"{Measure}roadClosed forVehiclesWithCharacteristicsOf/vehicleType=anyVehicle", "", "", "closed", null)]
    [InlineData("accidentType=accident", "", "", "none: it states no restriction", null)]
    [InlineData("accidentType=accident", "capacityRemaining=30", "", "capacityFactor 0.3", null)]
    [InlineData("accidentType=accident", "trafficConstrictionType=roadBlocked", "", "closed", null)]
    [InlineData("temporarySpeedLimit=30", "", "", "freeFlowTime 5.71", null)]
    [InlineData("temporarySpeedLimit=1", "", "", "none: its speed limit is under 5", "mistake")]
    [InlineData($"{Measure}roadClosed management/lifeCycleManagement/cancel=true", "", "", "none: it is cancelled", null)]
    [InlineData($"{Measure}roadClosed operatorActionStatus=rejected", "", "", "none: it has not been approved", null)]
    [InlineData($"{Measure}roadClosed probabilityOfOccurrence=riskOf", "", "", "none: it is only a risk", null)]
    public void A_situation_record_becomes(string fields, string impact, string lanes, string effect, string? warning)
    {
        // The main road is 2,859 m on the ground, which take 5.718 minutes at 30 km/h.
        string location = $"{Eastwards}<supplementaryPositionalDescription>{Tags(lanes)}</supplementaryPositionalDescription>";
        MatchRow row = Assert.Single(Match(Situations(Situation($"{Tags(fields)}<impact>{Tags(impact)}</impact>", location))));
        Assert.Equal(0, row.Link);
        Assert.StartsWith(effect, row.Effect);
        WarnsOf(warning);
    }

    [Theory]
    [InlineData("<gmlLineString srsName='WGS 84'><posList>50 10.04 50 10</posList></gmlLineString>", "1")]
    [InlineData("<gmlLineString srsDimension='3'><posList>50 10 90 50 10.04 95</posList></gmlLineString>", "0")]
    [InlineData("<gmlLineString srsName='urn:ogc:def:crs:OGC:1.3:CRS84'><posList>10 50 10.04 50</posList></gmlLineString>", "0")]
    [InlineData($"{Eastwards}<alertCLinear><alertCDirectionCoded>both</alertCDirectionCoded></alertCLinear>", "0 1")]
    [InlineData($"<pointByCoordinates><bearing>268</bearing>{Middle}</pointByCoordinates>", "1")]
    [InlineData($"<tpegPointLocation><tpegDirection>eastBound</tpegDirection><point>{Middle}</point></tpegPointLocation>", "0")]
    [InlineData($"<tpegLinearLocation><to>{West}</to><from>{Middle}</from></tpegLinearLocation>", "1")]
    [InlineData($"<linearByCoordinates><start>{West}</start><end>{Middle}</end></linearByCoordinates>", "0")]
    [InlineData(
        $"<openlrLinear><firstDirection><openlrLocationReferencePoint>{Middle}</openlrLocationReferencePoint>"
        + $"<openlrLastLocationReferencePoint>{West}</openlrLastLocationReferencePoint></firstDirection></openlrLinear>",
        "1")]
    [InlineData(
        $"<locationContainedInItinerary><location>{Eastwards}</location></locationContainedInItinerary>"
        + "<locationContainedInItinerary><location><alertCLinear/></location></locationContainedInItinerary>",
        "0")]
    [InlineData($"{Ramp}<gmlLineString><posList>50 10.01 50.00001 10.012</posList></gmlLineString>", "0")]
    [InlineData($"{Ramp}<gmlLineString><posList>50 10.01 49.9997 10.011 49.9994 10.014</posList></gmlLineString>", "no link")]
    [InlineData("<gmlLineString srsName='EPSG:28992'><posList>50 10 50 10.04</posList></gmlLineString>", "'EPSG:28992'")]
    [InlineData("<gmlLineString><posList>10 50 10.04 50</posList></gmlLineString>", "were swapped")]
    [InlineData(
        "<linearExtension><gmlLineString><srsName>WGS84 EPSG 4326</srsName><posList>50 10.04 50 10</posList></gmlLineString>"
        + "</linearExtension>",
        "1")]
    [InlineData("<alertCPoint><specificLocation>7628</specificLocation></alertCPoint>", "only location codes")]
    [InlineData("<gmlLineString><posList>154002 214715 154001 214746</posList></gmlLineString>", "in degrees are needed")]
    [InlineData("<gmlLineString><posList>50 10 50</posList></gmlLineString>", "posList in line 4: there are 3 numbers")]
    public void A_location_goes_to_its_links_or_is_reported(string location, string linksOrReason)
    {
        MatchRow[] rows = Match(Situations(Situation(location: location)));
        if (rows is [{ Link: null } unmatched])
            Assert.Contains(linksOrReason, unmatched.Effect);
        else
            Assert.Equal(linksOrReason, string.Join(' ', rows.Select(row => row.Link).Order()));
        WarnsOf(null);
    }

    // The truth is from PROJ's cs2cs, for EPSG:31370 to EPSG:4326.
    [Theory]
    [InlineData(154002.27, 214715.4, 51.24234182, 4.42607007)]
    [InlineData(22000, 200000, 51.09593804, 2.54136841)]
    [InlineData(290000, 25000, 49.52040700, 6.30231614)]
    public void Belgian_Lambert_72_is_right_to_a_decimetre(double east, double north, double latitude, double longitude)
    {
        Position found = BelgianLambert72.ToDegrees(new Position(east, north));
        Assert.InRange(found.From(new Position(longitude, latitude)).Length, 0, 0.1);
    }

    [Theory]
    [InlineData("", "overallEndTime=2026-05-12T02:00:00+02:00", "05-01 00:00/05-12 00:00")]
    [InlineData("overrunning=true", "overallEndTime=2026-05-09T00:00:00Z", "05-01 00:00/")]
    [InlineData("overrunning=true", "overallEndTime=2026-05-11T00:00:00Z", "05-01 00:00/05-11 00:00")]
    [InlineData("validityStatus=active", "validPeriod/endOfPeriod=2026-05-02T00:00:00Z", "05-01 00:00/")]
    [InlineData(
        "",
        "validPeriod/endOfPeriod=2026-05-02T00:00:00Z validPeriod/startOfPeriod=2026-05-20T00:00:00Z "
        + "exceptionPeriod/startOfPeriod=2026-05-22T00:00:00Z",
        "05-01 00:00/05-02 00:00, 05-20 00:00/05-22 00:00")]
    public void A_validity_gives_its_periods(string validity, string times, string periods) =>
        Assert.Equal(periods, Periods(Match(Situations(Situation(times: SinceMay + Tags(times), validity: Tags(validity))))));

    [Theory]
    [InlineData(
        "applicableDay=monday applicableDay=saturday",
        "05-09 20:00/05-10 03:00, 05-11 20:00/05-12 03:00, 05-16 20:00/05-17 03:00")]
    [InlineData("applicableDay=friday applicableMonth=july applicableWeek=secondWeekOfMonth", "07-10 20:00/07-11 03:00")]
    [InlineData("applicableDay=sunday applicableInstanceOfDayWithinMonth=lastInstance", "05-31 20:00/06-01 03:00")]
    [InlineData("applicableDay=monday applicableCalenderWeekWithinMonth=secondWeek", "06-08 20:00/06-09 03:00")]
    public void Recurring_nights_are_listed_for_the_next_week_that_has_any(string days, string periods)
    {
        string hours = Tags("startTimeOfPeriod=22:00:00+02:00 endTimeOfPeriod=05:00:00+02:00");
        string period = $"<validPeriod><recurringTimePeriodOfDay>{hours}</recurringTimePeriodOfDay>"
            + $"<recurringDayWeekMonthPeriod>{Tags(days)}</recurringDayWeekMonthPeriod></validPeriod>";
        Assert.Equal(periods, Periods(Match(Situations(Situation(times: SinceMay + period)))));
    }

    [Fact]
    public void What_a_publisher_has_withdrawn_has_no_effect_and_what_needs_a_calendar_is_refused()
    {
        string holidays = SinceMay + Tags("exceptionPeriod/recurringSpecialDay/specialDayType=publicHoliday");
        string situations = Situation(id: "a", validity: Tags("validityStatus=suspended"))
            + Situation(id: "b").Replace("</situation>", Tags("headerInformation/informationStatus=test") + "</situation>")
            + Situation(id: "c")
            + Situation(id: "d")
            + Situation(id: "e", times: holidays);
        const string Ended =
            "<elementReference><managementStatus>closed</managementStatus><reference id='sc'/></elementReference>";
        Assert.Collection(
            Match(Version3("SituationPublication", situations, Ended)).Select(row => row.Effect),
            effect => Assert.Equal("none: it is suspended", effect),
            effect => Assert.Equal("none: it is a test or an exercise", effect),
            effect => Assert.Equal("none: it is closed or cancelled", effect),
            effect => Assert.Equal("closed", effect),
            effect => Assert.Contains("holidays", effect));
    }

    [Theory]
    [InlineData("ROAD_CLOSED", "BOTH_DIRECTIONS", "", "", "0 closed, 1 closed")]
    [InlineData("ROAD_CLOSED", "ONE_DIRECTION", "", "", "1 closed")]
    [InlineData("ACCIDENT", "ONE_DIRECTION", "", "", "1 none: it states no restriction")]
    [InlineData(
        "HAZARD",
        "ONE_DIRECTION",
        "<subtype>HAZARD_ON_ROAD_LANE_CLOSED</subtype>",
        """ ,"subtype":"HAZARD_ON_ROAD_LANE_CLOSED" """,
        "1 capacityFactor 0.5")]
    [InlineData(
        "HAZARD",
        "ONE_DIRECTION",
        "<lane_impact><total_closed_lanes>1</total_closed_lanes></lane_impact>",
        """ ,"lane_impact":{"total_closed_lanes":1} """,
        "1 capacityFactor 0.5")]
    [InlineData(
        "HAZARD",
        "ONE_DIRECTION",
        "<lanes><lane><type>SHOULDER</type><status>OPEN</status></lane>"
        + "<lane><type>LANE</type><status>CLOSED</status></lane></lanes>",
        """ ,"lanes":[{"type":"SHOULDER","status":"OPEN"},{"type":"LANE","status":"CLOSED"}] """,
        "1 closed")]
    public void CIFS_means_the_same_in_XML_and_JSON(string type, string direction, string xml, string json, string effects)
    {
        const string Line = "50 10.03 50 10.01";
        string fields = $$""" "id":7,"type":"{{type}}","polyline":"{{Line}}","direction":"{{direction}}" {{json}}""";
        string[] feeds =
        [
            $"<incidents><incident id='7'><type>{type}</type><location><polyline>{Line}</polyline>"
                + $"<direction>{direction}</direction></location>{xml}</incident></incidents>",
            $$"""{"incidents":[{ {{fields}} }]}""",
            $$"""{"incidents":[{"incident":{ {{fields}} } }]}""",
        ];
        Assert.All(feeds, feed => Assert.Equal(effects, Effects(Match(feed))));
        WarnsOf(null);
    }

    [Theory]
    [InlineData(null, "05-11 14:00/05-11 16:00, 05-12 03:00/05-12 07:00", "UTC-05:00")]
    [InlineData("America/Toronto", "05-11 13:00/05-11 15:00, 05-12 02:00/05-12 06:00", null)]
    public void A_CIFS_schedule_is_in_the_user_s_zone_or_else_at_its_start_s_offset(string? zone, string periods, string? warning)
    {
        const string Feed = """
            {"incidents":[{"id":"n","type":"ROAD_CLOSED","polyline":"50 10.01 50 10.03","starttime":"2026-01-01T00:00:00-05:00",
                           "schedule":{"monday":"09:00-11:00,22:00-02:00"} }]}
            """;
        Assert.Equal(periods, Periods(Match(Feed, zone)));
        WarnsOf(warning);
    }

    [Fact]
    public void Open511_means_the_same_in_XML_and_JSON_whichever_way_its_line_is_drawn()
    {
        const string Json = """
            {"events":[{"id":"town/1","status":"ACTIVE","timezone":"Europe/Berlin",
              "geography":{"type":"LineString","coordinates":[[10.03,50],[10.01,50]]},
              "roads":[{"direction":"E","state":"CLOSED"},
                       {"direction":"W","state":"SOME_LANES_CLOSED","lanes_open":1,"lanes_closed":3}],
              "schedule":{"recurring_schedules":[{"start_date":"2026-05-01","end_date":"2026-05-14","days":[1,2,4,7],
                                                  "daily_start_time":"21:00","daily_end_time":"05:00"}],
                          "exceptions":["2026-05-11","2026-05-12 09:00-10:00"]} }]}
            """;
        const string Xml = """
            <open511 xmlns:gml="http://www.opengis.net/gml"><events><event>
            <id>town/1</id><status>ACTIVE</status><timezone>Europe/Berlin</timezone>
            <geography><gml:LineString srsName="urn:ogc:def:crs:EPSG::4326"><gml:posList>50 10.01 50 10.03</gml:posList>
            </gml:LineString></geography>
            <roads><road><direction>E</direction><state>CLOSED</state></road>
            <road><direction>W</direction><state>SOME_LANES_CLOSED</state><lanes_open>1</lanes_open><lanes_closed>3</lanes_closed>
            </road></roads>
            <schedule><recurring_schedules><recurring_schedule><start_date>2026-05-01</start_date><end_date>2026-05-14</end_date>
            <days><day>1</day><day>2</day><day>4</day><day>7</day></days>
            <daily_start_time>21:00</daily_start_time><daily_end_time>05:00</daily_end_time></recurring_schedule>
            </recurring_schedules>
            <exceptions><exception>2026-05-11</exception><exception>2026-05-12 09:00-10:00</exception></exceptions></schedule>
            </event></events></open511>
            """;
        Assert.All([Match(Json), Match(Xml)], rows =>
        {
            Assert.Equal("0 closed, 1 capacityFactor 0.25", Effects(rows));
            Assert.Equal("05-10 19:00/05-11 03:00, 05-12 07:00/05-12 08:00, 05-14 19:00/05-15 03:00", Periods(rows));
        });
        WarnsOf(null);
    }

    [Theory]
    [InlineData("town/1", "ACTIVE", "0 closed, 1 closed", "05-10 13:00/", "UTC-07:00")]
    [InlineData("drivebc.ca/1", "ACTIVE", "0 closed, 1 closed", "05-10 06:00/", null)]
    [InlineData("town/1", "ARCHIVED", "0 none: it is archived, 1 none: it is archived", "/", null)]
    public void An_Open511_interval_is_in_local_time(string id, string status, string effects, string periods, string? warning)
    {
        MatchRow[] rows = Match($$"""
            {"events":[{"id":"{{id}}","status":"{{status}}","updated":"2026-05-01T10:00:00-07:00",
              "geography":{"type":"Point","coordinates":[10.02,50]},"roads":[{"direction":"BOTH","state":"CLOSED"}],
              "schedule":{"intervals":["2026-05-10T06:00/"]} }]}
            """);
        Assert.Equal((effects, periods), (Effects(rows), Periods(rows)));
        WarnsOf(warning);
    }

    [Fact]
    public void A_coordinate_of_null_is_refused_and_does_not_shift_the_others()
    {
        const string Feed = """{"events":[{"id":"a","geography":{"type":"Point","coordinates":[null,10.02,50]} }]}""";
        Assert.Equal("cannot be read: coordinates: 'null' is not a number", Assert.Single(Match(Feed)).Effect);
    }

    private static string Effects(MatchRow[] rows) =>
        string.Join(", ", rows.Select(row => $"{row.Link} {row.Effect}").Distinct().Order());

    private static string Periods(MatchRow[] rows) => string.Join(", ", rows
        .Select(row => FormattableString.Invariant($"{row.From?.UtcDateTime:MM-dd HH:mm}/{row.Until?.UtcDateTime:MM-dd HH:mm}"))
        .Distinct());

    private MatchRow[] Match(string feed, string? zone = null)
    {
        TimeZoneInfo? local = zone is null ? null : TimeZoneInfo.FindSystemTimeZoneById(zone);
        var plan = new EventPlan(Model.Load(Town.Write(_scratch)), local);
        plan.Load(feed.AsFeed(), _report);
        return [.. plan.Describe(Now)];
    }

    private void WarnsOf(string? phrase)
    {
        Assert.Equal(phrase is null ? 0 : 1, _report.Warnings.Length);
        Assert.All(_report.Warnings, warning => Assert.Contains(phrase, warning));
    }
}
