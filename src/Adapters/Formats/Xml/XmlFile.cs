using System.Xml;
using ViRealtime.Adapters.Formats.Text;

namespace ViRealtime.Adapters.Formats.Xml;

/// <summary>Streams an XML document, with one of its records in memory at a time. It takes no DTD, so no entities.</summary>
internal sealed class XmlFile : IDisposable
{
    public const int MostDepth = 64;

    private const int MostCharacters = 1 << 30;

    /// <summary>The most between one record's end and the next one's, which bounds the memory that reading takes.</summary>
    private const int MostCharactersInRecord = 16 << 20;

    private const string NamespaceOfNamespaces = "http://www.w3.org/2000/xmlns/";

    private readonly Payload _payload;
    private readonly MeteredReader _text;
    private XmlReader? _xml;
    private int _blankLines;

    private XmlFile(Payload payload)
    {
        _payload = payload;
        _text = new MeteredReader(payload);
    }

    private int Line => _blankLines + ((IXmlLineInfo)_xml!).LineNumber;

    /// <summary>
    /// The document's elements in order. A record comes whole. An element around the records comes with only its attributes.
    /// </summary>
    /// <param name="payload">The document.</param>
    /// <param name="records">The names of the records.</param>
    /// <exception cref="InputException">It is not well formed, or is beyond a limit.</exception>
    public static IEnumerable<Element> Read(Payload payload, params string[] records)
    {
        using var file = new XmlFile(payload);
        while (file.Next(records) is { } element)
            yield return element;
    }

    public void Dispose()
    {
        _xml?.Dispose();
        _text.Dispose();
    }

    private Element? Next(string[] records)
    {
        try
        {
            _xml ??= Open();
            _text.StartRecord();
            while (_xml.Read())
            {
                if (_xml.NodeType != XmlNodeType.Element)
                    continue;
                bool isRecord = records.Contains(_xml.LocalName, StringComparer.OrdinalIgnoreCase);
                return isRecord ? ReadWhole(_xml) : ReadTag(_xml);
            }

            return null;
        }
        catch (XmlException e) when (e.Message.Contains("DTD", StringComparison.Ordinal))
        {
            throw _payload.Fault("it has a DOCTYPE, as a web page does; a feed may have none, and no entities", e);
        }
        catch (XmlException e)
        {
            string cause = e.Message.Split($" Line {e.LineNumber}, position")[0];
            int line = _blankLines + e.LineNumber;
            throw _payload.Fault($"it is not valid XML at line {line}, column {e.LinePosition}: {cause}", e);
        }
        catch (InvalidDataException e)
        {
            throw _payload.Fault(Gzip.Damage, e);
        }
    }

    // This overload prohibits DTDs. Those that take settings would bring schema validation into the native program.
    private XmlReader Open()
    {
        _blankLines = _text.SkipBlankLines();
        return XmlReader.Create(_text);
    }

    private Element ReadTag(XmlReader xml)
    {
        if (xml.Depth >= MostDepth)
            throw _payload.Fault($"line {Line}: elements are nested deeper than the limit of {MostDepth}");
        var element = new Element(xml.LocalName, Line);
        while (xml.MoveToNextAttribute())
        {
            if (xml.NamespaceURI != NamespaceOfNamespaces)
                element.Add(new Element(xml.LocalName, Line) { Text = xml.Value.Trim(), IsAttribute = true });
        }

        xml.MoveToElement();
        return element;
    }

    private Element ReadWhole(XmlReader xml)
    {
        Element element = ReadTag(xml);
        if (xml.IsEmptyElement)
            return element;

        // Comments and CDATA sections part a text into pieces.
        List<string>? pieces = null;
        while (xml.Read() && xml.NodeType != XmlNodeType.EndElement)
        {
            if (xml.NodeType == XmlNodeType.Element)
            {
                element.Add(ReadWhole(xml));
            }
            else if (xml.NodeType is XmlNodeType.Text or XmlNodeType.CDATA)
            {
                pieces ??= [];
                pieces.Add(xml.Value);
            }
        }

        element.Text = pieces is null ? "" : string.Concat(pieces).Trim();
        return element;
    }

    /// <summary>The text of a document, as far as the limits on its size allow.</summary>
    private sealed class MeteredReader(Payload payload) : TextReader
    {
        private readonly StreamReader _text = payload.OpenText();
        private long _read;
        private long _recordStart;

        public void StartRecord() => _recordStart = _read;

        /// <summary>Passes over white space, which XML forbids before its declaration, and returns the lines in it.</summary>
        public int SkipBlankLines()
        {
            int lines = 0;
            while (_text.Peek() is ' ' or '\t' or '\r' or '\n' or '\uFEFF')
                lines += _text.Read() == '\n' ? 1 : 0;
            return lines;
        }

        public override int Read(char[] buffer, int index, int count)
        {
            int read = _text.Read(buffer, index, count);
            _read += read;
            if (_read > MostCharacters)
                throw payload.Fault($"the XML is larger than the limit of {MostCharacters >> 20} MiB");
            if (_read - _recordStart > MostCharactersInRecord)
                throw payload.Fault($"one record of the XML is larger than the limit of {MostCharactersInRecord >> 20} MiB");
            return read;
        }

        protected override void Dispose(bool disposing)
        {
            _text.Dispose();
            base.Dispose(disposing);
        }
    }
}
