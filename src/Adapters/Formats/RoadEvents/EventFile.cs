using ViRealtime.Adapters.Formats.Cifs;
using ViRealtime.Adapters.Formats.Datex;
using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Adapters.Formats.Open511;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Formats.Wzdx;
using ViRealtime.Adapters.Formats.Xml;

namespace ViRealtime.Adapters.Formats.RoadEvents;

/// <summary>Tells the format of a document of road events by its content, and has it read.</summary>
internal static class EventFile
{
    private const string NoKnownFormat = "it is no feed of road events in WZDx, DATEX II, CIFS or Open511";

    /// <param name="payload">The document.</param>
    /// <param name="zone">The time zone of local times that name none, if the user has said.</param>
    /// <param name="report">Receives what the user should know of the document as a whole.</param>
    /// <exception cref="InputException">The document as a whole is wrong.</exception>
    public static EventList Read(Payload payload, TimeZoneInfo? zone, ReadingReport report)
    {
        var events = new EventList(zone);
        if (payload.IsMarkup)
            ReadXml(payload, events);
        else
            ReadJson(payload.ReadText(), events, report);
        foreach (string warning in events.Warnings)
            report.Warn($"{payload.Name}: {warning}");
        report.WarnOfUnread(payload.Name, "field", events.UnreadFields);
        return events;
    }

    private static void ReadXml(Payload payload, EventList events)
    {
        // The first element that tells a format is the root, or lies in a SOAP envelope.
        Element? root = XmlFile.Read(payload).FirstOrDefault(
            element => element.Is(CifsReader.List) || element.Is(Open511Reader.Root) || DatexFile.IsRoot(element));
        if (root is null)
            throw payload.Fault(NoKnownFormat);
        if (root.Is(CifsReader.List))
            CifsReader.Read(XmlFile.Read(payload, CifsReader.Record).Where(element => element.Is(CifsReader.Record)), events);
        else if (root.Is(Open511Reader.Root))
            Open511Reader.Read(XmlFile.Read(payload, Open511Reader.Record, Open511Reader.Pagination), events);
        else
            DatexSituations.Read(payload, events);
    }

    private static void ReadJson(TextFile file, EventList events, ReadingReport report)
    {
        if (string.IsNullOrWhiteSpace(file.Text))
            throw file.Fault("it is empty");
        InputException.At(file.Name, () => JsonObject.Parse(file.Text.AsMemory(), "the feed", root =>
        {
            if (root.Has(WzdxReader.List))
                WzdxReader.Read(root, events);
            else if (root.Has(CifsReader.List))
                CifsReader.Read(Records(root, CifsReader.List, CifsReader.Record), events);
            else if (root.Has(Open511Reader.List))
                Open511Reader.Read(Records(root, Open511Reader.List, Open511Reader.Record).Concat(Pagination(root)), events);
            else
                throw new InputException(NoKnownFormat);
            return events;
        }));
        file.ReportEncoding(report);
    }

    private static IEnumerable<Element> Records(JsonObject root, string list, string record)
    {
        if (!root.HasList(list))
            throw root.Fault(list, "a list is needed");
        return root.Required(list).EnumerateArray().Select(item => Element.Of(record, item));
    }

    private static Element[] Pagination(JsonObject root) =>
        root.Optional(Open511Reader.Pagination) is { } pages ? [Element.Of(Open511Reader.Pagination, pages)] : [];
}
