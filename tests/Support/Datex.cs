namespace ViRealtime.Tests.Support;

/// <summary>Small documents of DATEX II.</summary>
internal static class Datex
{
    public const string Published = "2026-05-10T07:00:00Z";
    public const string SinceMay = "<overallStartTime>2026-05-01T00:00:00Z</overallStartTime>";
    public const string Closed = "<roadOrCarriagewayOrLaneManagementType>roadClosed</roadOrCarriagewayOrLaneManagementType>";

    /// <summary>Along the <see cref="Town"/>'s main road, from west to east.</summary>
    public const string Eastwards = "<gmlLineString><posList>50 10 50 10.02 50 10.04</posList></gmlLineString>";

    /// <summary>A publication of version 2, in a SOAP envelope.</summary>
    public static string Version2(string type, string content) => $"""
        <?xml version="1.0" encoding="UTF-8"?>
        <s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>
        <d2LogicalModel xmlns="http://datex2.eu/schema/2/2_0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
        <payloadPublication xsi:type="{type}"><publicationTime>{Published}</publicationTime>{content}</payloadPublication>
        </d2LogicalModel></s:Body></s:Envelope>
        """;

    /// <summary>A publication of version 3, in a message container that may go on after it.</summary>
    public static string Version3(string type, string content, string after = "") => $"""
        <mc:messageContainer xmlns:mc="urn:container" xmlns:p="urn:profile" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
        <mc:payload xsi:type="p:{type}"><p:publicationTime>{Published}</p:publicationTime>{content}</mc:payload>{after}
        </mc:messageContainer>
        """;

    public static string Situations(params string[] situations) => Version3("SituationPublication", string.Concat(situations));

    /// <summary>A situation "s" + id, with one record.</summary>
    public static string Situation(
        string fields = Closed, string location = Eastwards, string times = SinceMay, string validity = "", string id = "e") =>
        $"""
        <situation id="s{id}"><situationRecord id="{id}">
        <validity>{validity}<validityTimeSpecification>{times}</validityTimeSpecification></validity>
        <locationReference>{location}</locationReference>{fields}</situationRecord></situation>
        """;

    public static string Point(string latitude, string longitude) =>
        $"<pointCoordinates><latitude>{latitude}</latitude><longitude>{longitude}</longitude></pointCoordinates>";

    /// <summary>Writes "a/b=1 c=2" as elements: one "a" that holds a "b", and then a "c".</summary>
    public static string Tags(string paths)
    {
        static string Nest(string[] path) =>
            Enumerable.Reverse(path[0].Split('/')).Aggregate(path[1], (inner, tag) => $"<{tag}>{inner}</{tag}>");

        return string.Concat(paths.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(path => Nest(path.Split('='))));
    }
}
