using System.Text;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Text;
using ViRealtime.Adapters.Traffic;
using ViRealtime.Traffic;

namespace ViRealtime.Tests.Traffic;

public sealed class TntpTests : IDisposable
{
    private static readonly Dictionary<string, Func<string, byte[]>> Forms = new()
    {
        ["byte-order mark"] = text => [0xEF, 0xBB, 0xBF, .. Utf8(text)],
        ["UTF-16"] = text => [0xFF, 0xFE, .. Encoding.Unicode.GetBytes(text)],
        ["UTF-16 big-endian, unmarked"] = Encoding.BigEndianUnicode.GetBytes,
        ["legacy code page"] = text => Encoding.Latin1.GetBytes("~ Straßennetz\n" + text),
        ["CRLF"] = text => Utf8(text.Replace("\n", "\r\n")),
        ["CR"] = text => Utf8(text.Replace('\n', '\r')),
        ["blank rows"] = text => Utf8(text.Replace("\n", "\n \t\n;;\n")),
        ["title"] = text => Utf8("2020 village model\n" + text),
        ["lower case"] = text => Utf8(text.ToLowerInvariant()),
        ["decimal commas"] = text => Utf8(text.Replace('.', ',')),
        ["no semicolons"] = text => Utf8(text.Replace(";", "")),
        ["no last newline"] = text => Utf8(text.TrimEnd()),
        ["no end of metadata"] = text => Utf8(text.Replace("<END OF METADATA>", "")),
    };

    private readonly Scratch _scratch = new();

    public static TheoryData<string> FormNames => [.. Forms.Keys];

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [MemberData(nameof(FormNames))]
    public void A_file_as_people_save_it_reads_as_the_clean_one(string form)
    {
        TrafficProblem clean = Load(Village.Write(_scratch));
        _scratch.Write("village_trips.tntp", Forms[form](Village.Trips));
        TrafficProblem other = Load(_scratch.Write("village_net.tntp", Forms[form](Village.Network)));
        Assert.Equal(new Link(0, 3, 40, 20) { Length = 3, Alpha = 0.5, Power = 1, Toll = 8 }, other.Links.Span[2]);
        Assert.Equal(clean.Links.ToArray(), other.Links.ToArray());
        Assert.Equal(clean.Demand.ToArray(), other.Demand.ToArray());
        Assert.Equal(2, other.FirstThroughNode);
    }

    [Fact]
    public void Headings_say_where_the_columns_are()
    {
        Assert.Equal(0, Load(Village.Write(_scratch, Village.Network.Replace("toll", "critical_speed"))).Links.Span[2].Toll);
        Link link = Load(Village.Write(_scratch, Village.Network.Replace("capacity length", "length capacity"))).Links.Span[2];
        Assert.Equal((3, 40), (link.Capacity, link.Length));
    }

    [Theory]
    [InlineData("1 30 20", "1 30 -20", "village_net.tntp, line 7: the capacity")]
    [InlineData("1.5 10", "1.5 NaN", "line 7: free-flow time: 'NaN' is not a number")]
    [InlineData("1 30 20", "1 30 inf", "line 7: the capacity")]
    [InlineData("1 30 20", "x 30 20", "line 7: from node: 'x' is not a number")]
    [InlineData("1 30 20", "1 30.5 20", "line 7: to node: '30.5' must be a whole number")]
    [InlineData("3 2.5 0 4 0 0 1 ;", "3 2.", "line 10: the row has 5 fields, not 10")]
    [InlineData("LINKS> 4", "LINKS> 5", "line 4: <NUMBER OF LINKS> is 5, but the file has 4")]
    [InlineData("NODES> 4", "NODES> 3", "line 2: <NUMBER OF NODES> is 3")]
    [InlineData("LINKS> 4", "LINKS> 99999999999", "more than the limit")]
    [InlineData("ZONES> 2", "ZONES> two", "line 1: <NUMBER OF ZONES>: 'two' is not a number")]
    public void A_bad_network_is_refused_with_line_and_cause(string good, string bad, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Load(Village.Write(_scratch, Village.Network.Replace(good, bad)))).Message);

    [Theory]
    [InlineData("2 : 100", "3 : 100", "village_trips.tntp, line 5: destination 3 is not a zone")]
    [InlineData("Origin 1", "Origin 0", "line 4: origin 0 is not a zone")]
    [InlineData("100.0", "-100", "line 5: the trips from 1 to 2 must be a number from 0")]
    [InlineData("100.0;", "", "line 5: '2' has no trips after it")]
    [InlineData("100.0;", "10", "line 2: <TOTAL OD FLOW> is 105.5, but the trips add up to 15.5")]
    [InlineData("5.5; 2 : 100.0", "5; 2 : 1,000", "line 5: trips: '1,000' could be thousands or a decimal")]
    [InlineData("ZONES> 2", "ZONES> 3", "line 1: <NUMBER OF ZONES> is 3, but the network has 2")]
    public void A_bad_trip_table_is_refused_with_line_and_cause(string good, string bad, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Load(Village.Write(_scratch, trips: Village.Trips.Replace(good, bad)))).Message);

    [Fact]
    public void Swapped_files_are_named_as_such()
    {
        Assert.Contains("swapped", Assert.Throws<InputException>(() => Load(Village.Write(_scratch, Village.Trips, Village.Network))).Message);
        Assert.Contains("swapped", Assert.Throws<InputException>(() => Load(Village.Write(_scratch, trips: Village.Network))).Message);
    }

    [Fact]
    public void A_file_cut_anywhere_is_refused_or_reads_as_the_whole_one()
    {
        TrafficProblem whole = Load(Village.Write(_scratch));
        IEnumerable<string> Cuts(string text) => Enumerable.Range(0, text.Length).Select(length => text[..length]);
        foreach ((string network, string trips) in Cuts(Village.Network).Select(cut => (cut, Village.Trips))
            .Concat(Cuts(Village.Trips).Select(cut => (Village.Network, cut))))
        {
            TrafficProblem? cut = null;
            if (Xunit.Record.Exception(() => cut = Load(Village.Write(_scratch, network, trips))) is { } refusal)
            {
                Assert.IsType<InputException>(refusal);
                continue;
            }

            Assert.Equal(whole.Links.ToArray(), cut.Links.ToArray());
            Assert.Equal(whole.Demand.ToArray(), cut.Demand.ToArray());
        }
    }

    [Theory]
    [InlineData("1,234.5", 1234.5)]
    [InlineData("1.234,5", 1234.5)]
    [InlineData("1,234 0.5", 1234)]
    [InlineData("1,234 0,5", 1.234)]
    [InlineData("25.900 0,5", 25900)]
    [InlineData("25.900", 25.9)]
    [InlineData("1,234,567", 1234567)]
    [InlineData("2,5E-1", 0.25)]
    public void A_files_own_numbers_tell_its_decimal_mark(string fields, double first)
    {
        var numbers = new NumberReader();
        Array.ForEach(fields.Split(' '), field => numbers.Observe(field));
        Assert.Null(numbers.Read(fields.Split(' ')[0], out double value));
        Assert.Equal(first, value);
    }

    private static byte[] Utf8(string text) => Encoding.UTF8.GetBytes(text);

    private static TrafficProblem Load(string path) => ((TrafficModel)Model.Load(path)).Network.Problem;
}
