using ViRealtime.Adapters.Formats.Geography;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Formats.Xml;

namespace ViRealtime.Adapters.Formats.Datex;

/// <summary>
/// Reads a location of DATEX II. One location often comes in several referencing systems at once, and the most exact that has
/// coordinates is taken. ALERT-C codes and distances along a road mean nothing without the publisher's own tables.
/// </summary>
internal sealed class DatexLocation(Element location, string[] directions, List<string> doubts)
{
    // A point of a group that lies this near to one of the group's lines only marks that line.
    private const double MarkerMetres = 50;

    private static readonly string[] Branches =
        Names.Split("entrySlipRoad, exitSlipRoad, slipRoads, connectingCarriageway, parallelCarriageway, serviceRoad");

    // These may name a point of the compass, or say that both directions are meant. The last is an extension of Spain's.
    private static readonly string[] DirectionFields = Names.Split(
        "tpegDirection, directionBoundAtPoint, directionAtPoint, directionRelativeAtPoint, directionBoundOnLinearSection, "
        + "directionOnLinearSection, directionRelativeOnLinearSection, alertCAffectedDirection, alertCDirectionCoded, "
        + "openlrOrientation, tpegDirectionRoad");

    /// <summary>The location of a situation record, by its name in version 3 or 2.</summary>
    public static Element? Of(Element record) => record["locationReference"] ?? record["groupOfLocations"];

    /// <param name="reference">A location, or an itinerary or a group of them.</param>
    /// <param name="directions">The directions that its owner says it is for, such as "northBound" or "bothWays".</param>
    /// <param name="doubts">Receives what is passed over.</param>
    /// <exception cref="InputException">Its coordinates are wrong.</exception>
    public static Location Read(Element? reference, string[] directions, List<string> doubts)
    {
        if (reference is null)
            return Location.Unknown("it has no location");
        Element[] parts =
        [
            .. reference.All("locationContainedInItinerary").Select(entry => entry["location"] ?? entry),
            .. reference.All("locationContainedInGroup"),
        ];

        Location[] read = [.. parts.DefaultIfEmpty(reference).Select(part => new DatexLocation(part, directions, doubts).Read())];
        RoadPlace[] places = [.. read.SelectMany(part => part.Places)];
        if (places is [])
            return read[0];

        // Some publishers give a location once with coordinates alone, and then again in parts with codes alone.
        Element[] unplaced = [.. parts.Where((_, i) => read[i].Places is [])];
        bool areRepeats = unplaced.All(HasCodes) && !parts.Except(unplaced).Any(HasCodes);
        if (unplaced is not [] && !areRepeats)
            doubts.Add("some parts of its location have no usable coordinates, and are left out");
        if (unplaced is not [] && areRepeats && unplaced.All(part => DirectionsIn(part).Any(MeansBoth)))
            places = Array.ConvertAll(places, place => place with { IsBothWays = true });

        Position[] onLines = [.. places.Where(place => !place.IsPoint).SelectMany(place => place.Points)];
        bool IsMarker(RoadPlace place) =>
            place.IsPoint && onLines.Any(point => point.From(place.Points[0]).Length < MarkerMetres);
        return new Location(Array.FindAll(places, place => !IsMarker(place)));
    }

    private static bool HasCodes(Element part) => (part["alertCLinear"] ?? part["alertCPoint"]) is not null;

    private static IEnumerable<string> DirectionsIn(Element part) =>
        DirectionFields.Select(field => part.Find(field)?.Text).OfType<string>();

    private static bool MeansBoth(string? direction) => direction is "both" or "bothWays" or "allDirections";

    /// <summary>The first coordinates in or below an element.</summary>
    private static Position? PointIn(Element? owner)
    {
        if (owner?.Find("latitude") is not { } latitude || owner.Find("longitude") is not { } longitude)
            return null;
        if (latitude.ToNumbers() is not [var y] || longitude.ToNumbers() is not [var x])
            throw owner.Fault("one latitude and one longitude are needed, with a decimal point");
        return Gml.InDegrees(owner, new Position(x, y))[0];
    }

    /// <summary>A place through the points in some elements; null unless each has one.</summary>
    private static RoadPlace? Through(params IEnumerable<Element?> owners)
    {
        Position?[] points = [.. owners.Select(PointIn)];
        return points.Contains(null) ? null : new RoadPlace([.. points.Select(point => point!.Value)]);
    }

    private static RoadPlace? ThroughReferencePoints(Element? openlr) => openlr is null
        ? null
        : Through([.. openlr.FindAll("openlrLocationReferencePoint"), openlr.Find("openlrLastLocationReferencePoint")]);

    /// <summary>A line of GML; null if there is none, or its coordinate system is not known.</summary>
    private static RoadPlace? ReadLine(Element? line)
    {
        if (line is null)
            return null;
        int dimension = line.WholeOf("srsDimension", 2, 3) ?? 2;
        Position[]? points = Gml.Points(line.Required("posList"), line.TextOf("srsName"), dimension);
        return points is null ? null : new RoadPlace(points) { IsPath = true };
    }

    private Location Read()
    {
        if (location.SchemaType?.StartsWith("Area", StringComparison.Ordinal) == true)
            return Location.Unknown("it is for an area, and names no stretch of road");
        Element? line = location.FindAll("gmlLineString").Find(found => found.TextOf("posList") is not null);
        if ((ReadLine(line) ?? ReadEnds() ?? ReadOpenlrLine() ?? ReadPoint()) is not { } place)
        {
            return Location.Unknown(line is null
                ? "it has only location codes or distances along a road, and no coordinates"
                : Gml.DescribeUnknown(line.TextOf("srsName")));
        }

        string[] all = [.. directions, .. DirectionsIn(location)];
        Heading[] named = [.. all.Select(Heading.OfName).OfType<Heading>()];
        bool namesSeveral = directions.Select(Heading.OfName).OfType<Heading>().Distinct().Count() > 1;
        string[] carriageways = [.. location.FindAll("carriageway").Select(found => (found["carriageway"] ?? found).Text)];
        return new Location(place with
        {
            Heading = place.Heading ?? (named is [] ? null : named[0]),
            IsBothWays = place.IsBothWays || namesSeveral || all.Any(MeansBoth),
            IsOnBranch = carriageways is not [] && carriageways.All(Branches.Contains),
            RoadNames = ReadRoadNames(),
        });
    }

    // A line by coordinates is an extension of version 2, whose parts go by two sets of names.
    private RoadPlace? ReadEnds()
    {
        if (location["tpegLinearLocation"] is { } tpeg && Through(tpeg["from"], tpeg["to"]) is { } ends)
            return ends;
        if (location.Find("linearCoordinatesStartPoint") is { } start)
            return Through(start, location.Find("linearCoordinatesEndPoint"));
        return location.Find("linearByCoordinates") is { } line
            ? Through([line["start"], .. line.All("intermediate"), line["end"]])
            : null;
    }

    private RoadPlace? ReadOpenlrLine()
    {
        if (location.Find("firstDirection") is not { } line || ThroughReferencePoints(line) is not { } place)
            return null;
        if (line.Find("openlrOffsets")?.Items.Any(offset => offset.ToNumbers().Any(metres => metres > 0)) == true)
            doubts.Add("its OpenLR offsets are not applied, so it reaches from junction to junction");
        return place with { IsBothWays = location.Find("oppositeDirection") is not null };
    }

    private RoadPlace? ReadPoint()
    {
        Element? exact = location["pointByCoordinates"];
        Element? tpeg = location["tpegPointLocation"];
        Position? point = PointIn(exact) ?? PointIn(tpeg?["point"] ?? tpeg?["framedPoint"])
            ?? PointIn(location["locationForDisplay"] ?? location["coordinatesForDisplay"])
            ?? PointIn(location.Find("openlrGeoCoordinate"));
        if (point is null)
            return null;
        if (location.SchemaType?.Contains("Linear", StringComparison.Ordinal) == true)
            doubts.Add("only one point of its stretch of road has coordinates, so only the link there is taken");
        Heading? heading = exact?.NumberOf("bearing") is { } bearing
            ? Heading.OfBearing(bearing, exact.Fault)
            : ReadOpenlrHeading();
        return new RoadPlace(point.Value) { Heading = heading };
    }

    // A point along a line of OpenLR lies on the road between two reference points.
    private Heading? ReadOpenlrHeading()
    {
        if (ThroughReferencePoints(location) is not { Points: [var first, .., var last] })
            return null;
        bool isAgainst = location.Find("openlrOrientation")?.Text is "againstLineDirection";
        return isAgainst ? Heading.Between(last, first) : Heading.Between(first, last);
    }

    private string[] ReadRoadNames()
    {
        IEnumerable<Element> names =
        [
            .. location.FindAll("roadName"),
            .. location.FindAll("roadNumber"),
            .. location.FindAll("name").Where(name => name.TextOf("tpegOtherPointDescriptorType") is "linkName"),
        ];
        return [.. names.Select(name => (name.Find("value") ?? name).Text).Distinct()];
    }
}
