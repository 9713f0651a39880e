using ViRealtime.Adapters;

namespace ViRealtime.Tests.Markets.Files;

public sealed class GridFolderTests : IDisposable
{
    private static readonly Dictionary<string, string> Tables = new()
    {
        ["settings"] = "setting,value\nperiodHours,0.5\npriceCap,900\npriceFloor,-50\nfixedCost,12",
        ["zones"] = """
            id,region,curve,quantity,price,elasticity,intercept,slope
            Hill,land,fixed,,,,,
            Port,land,,,,,90,0.5
            Source,,,,50,0.25,,
            """,
        ["zones-quantity"] = "period,Hill,Source\n0,-5,30\n1,0,40\n2,10,35",
        ["firms"] = "id,conduct\nAsh,0.5",
        ["units"] = """
            id,zone,firm,cost,costSlope,min,max,rampUp,rampDown,initialOutput
            coal,Hill,Ash,,,,80,30,25,40
            wind,Source,,0,,,,,,
            gas,Port,,40,0.1,5,,,,
            """,
        ["units-max"] = "time,wind\n2026-01-05 00:00,60\n2026-01-05 00:30,10\n2026-01-05 01:00,25",
        ["offers"] = "unit,upTo,price\ncoal,80,28.5\ncoal,50,20",
        ["stores"] = "id,zone,firm,power,energy,efficiency,initial,final\npond,Port,Ash,10,20,0.8,5,8",
        ["lines"] = """
            id,from,to,min,max,reactance,shift,outage
            a,Hill,Port,-60,60,0.1,0.02,no
            b,Port,Source,,,0.2,,
            c,Source,Hill,-inf,inf,-0.05,,TRUE
            cable,Hill,Source,-15,15,,,0
            """,
        ["limits"] = "id,max\nexport,70\nsmoke,100",
        ["weights"] = "limit,unit,weight\nsmoke,coal,1.1",
        ["flows"] = "limit,line,weight\nexport,a,1\nexport,cable,0.5",
        ["series"] = """
            period,zone,unit,line,limit,firm,intercept,cost,max,contract
            1,Port,,,,,120,,,
            2,Port,,,,,100,,,
            1,,gas,,,,,45,,
            1,,,a,,,,,50,
            2,,,,export,,,,65,
            1,Port,,,,Ash,,,,20
            2,Port,,,,Ash,,,,10
            """,
    };

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("firms", "id,conduct\nAsh,0.5")]
    [InlineData("settings", "Periods;Period hours;Price cap;Price floor;Fixed cost\n3;0,5;900;-50;12")]
    [InlineData("zones-quantity", "Load (MW)\nSource;Period;Hill\n35;3;10\n30;1;-5\n40;2;0\n105;Total;5")]
    [InlineData("zones-quantity", "Day,Period,Hill,Source\n1,1,-5,30\n1,2,0,40\n2,1,10,35")]
    [InlineData("units-max", ",wind,gas\n0,60.0,inf\n1,10.0,inf\n2,25.0,inf")]
    [InlineData("units-max", "period,wind,note\nnight,60,\nnoon,10,calm\ndusk,25,")]
    public void A_folder_reads_as_the_JSON_does(string table, string text)
    {
        Model folder = Load(table, text);
        Assert.Empty(folder.Warnings);
        Assert.Equal(Triangle.Load(_scratch, "m.json", Triangle.Json).Fingerprint, folder.Fingerprint);
    }

    [Theory]
    [InlineData("units-max", "wind", "wnd", "units-max.csv, line 2: unit: there is no unit 'wnd'")]
    [InlineData("units-max", ",25", ",25\n2026-01-05 01:30,0", "zones-quantity.csv, line 1: the table has 3 rows, and the")]
    [InlineData("units-max", ",10", ",", "'wind' has no max in period 1, nor in its own row")]
    [InlineData("zones-quantity", "Hill", "HILL", "line 2: zone 'Hill' has no quantity, here or in a table of series")]
    [InlineData("zones-quantity", "2,10", "3,10", "must have each number from 0 to 2 once")]
    [InlineData("series", "2,Port,,,,,100", "1,Port,,,,,100", "line 3: intercept: 'Port' already has a value in period 1")]
    [InlineData("series", "2,Port,,,,,100", "3,Port,,,,,100", "line 3: period: a whole number from 0 to 2")]
    [InlineData("series", "1,,gas,,,,,45", "1,,gas,,,,45,", "line 4: intercept: a unit has no such field")]
    [InlineData("series", "1,,gas,,", "1,,gas,a,", "line 4: the row must name one zone, unit, line or limit")]
    [InlineData("offers", "coal,50", "cole,50", "offers.csv, line 3: unit: there is no unit 'cole'")]
    [InlineData("offers", "28.5", "19", "offers.csv, line 2: price: the offers of unit 'coal' fall from 20 to 19")]
    [InlineData("lines", "TRUE", "maybe", "line 4: outage: true or false is needed")]
    [InlineData("settings", "0.5", "0", "settings.csv, line 2: periodHours: the value must be positive")]
    [InlineData("settings", "fixedCost", "price cap", "line 5: the setting 'price cap' is given twice")]
    public void A_bad_table_is_refused_with_file_line_and_cause(string table, string good, string bad, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Load(table, Tables[table].Edit(good, bad))).Message);

    [Theory]
    [InlineData("settings", "setting,value\npriceKap,1", "the setting 'priceKap' is not used")]
    [InlineData("series", "period,unit,cost,rampUp\n0,gas,9,1", "the column 'rampUp' is not used")]
    [InlineData("units-rampUp", "period,gas\n0,1", "the file 'units-rampUp.csv' is not used")]
    public void What_is_not_read_is_named(string table, string text, string warning) =>
        Assert.Contains(warning, Assert.Single(Load(table, text).Warnings));

    private Model Load(string table, string text)
    {
        foreach ((string name, string content) in new Dictionary<string, string>(Tables) { [table] = text })
            _scratch.Write($"triangle/{name}.csv", content);
        return Model.Load(_scratch["triangle"]);
    }
}
