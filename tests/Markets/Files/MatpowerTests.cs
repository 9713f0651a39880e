using System.Text.RegularExpressions;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Models.Markets;
using ViRealtime.Markets;

namespace ViRealtime.Tests.Markets.Files;

public sealed class MatpowerTests : IDisposable
{
    private const double Infinity = double.PositiveInfinity;

    private static readonly Dictionary<string, Func<string, string>> Forms = new()
    {
        ["commas"] = text => Regex.Replace(text, @"(?<=[\df]) (?=[-\dI])", ", "),
        ["no semicolons"] = text => text.Edit(";", ""),
        ["one line"] = text => text.Edit(";\n", "; "),
        ["Windows"] = text => "\uFEFF" + text.Edit("\n", "\r\n").Edit(" ", "\t"),
        ["continuations"] = text => text.Edit(" 230 ", " ... the rest; of the row\n 230 "),
        ["comments"] = text => text.Edit(";\n", "; % it's ]; mpc.baseMVA = 1\n# more\n%{\nmpc.bus = 1;\n%{\n%}\n1 2\n%}\n"),
        ["other numbers"] = text => text.Edit(" 0.25 14 ", " .25 +1.4E1 ").Edit(" 90 ", " 180/2 ").Edit(" -8 ", " 2 - 10 "),
        ["names"] = text => text + "mpc.bus_name = {\n'50% ]}';\n'O''Hara', \"x\";\n};\nmpc.gentype = {'ST'}';\nend\n",
        ["another result"] = text => text.Edit("mpc", "grid"),
        ["version 1"] = text => text.Edit("function mpc", "function [baseMVA, bus, gen, branch, gencost]").Edit("mpc.", ""),
        ["reactive costs"] = text => text.Edit("-700 0 0;", "-700 0 0;" + string.Concat(Enumerable.Repeat(Cubic, 5))),
        ["a switch that is off"] = text => text + "fixed = 0;\nif fixed\n k = find(x(end) == 1);\n mpc.bus(k, 3) = 0;\nend\n",
        ["a later function"] = text => text + "function x = helper\nmpc.baseMVA = 1;\n",
        ["units converted in code"] = text => text.Edit(" 90 30 2 ", " 90000 30 2000 ").Edit(" -8 ", " -8e3 ") + """
            [PQ, PV, REF, NONE, BUS_I, BUS_TYPE, PD, QD, ...
                GS] = idx_bus;
            scale = -2^2 * mpc.baseMVA * -5 * cos(0);
            mpc.bus(:, [PD GS]) = mpc.bus(:, [PD, GS]) / scale;
            define_constants;
            mpc.branch(1, RATE_A) = mpc.branch(3, RATE_A) + 15;
            """,
    };

    private readonly Scratch _scratch = new();

    public static TheoryData<string> FormNames => [.. Forms.Keys];

    private static string Cubic => "2 0 0 4 1 1 1 1 0 0;";

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void A_case_is_read_by_the_conventions_of_a_DC_power_flow()
    {
        MarketModel model = Load(Triangle.Case);
        Market market = model.Market;
        Assert.Equal([Demand.Fixed(0), Demand.Fixed(92), Demand.Fixed(-8)], market.Zones);
        Assert.Equal(new Unit(0, 14) { CostSlope = 0.5, Min = 10 }, market.Units[0]);
        Assert.Equal([new Offer(30, 20), new Offer(60, 30)], market.Units[1].Offers);
        Assert.Equal(new Unit(1, 0) { Min = -20, Max = 0 }, market.Units[2] with { Offers = null });
        Assert.Equal([new Offer(-10, 40), new Offer(0, 70)], market.Units[2].Offers);
        Assert.Equal(100 + (250 - (20 * 10)), model.FixedCost);
        Assert.Equal(
            [
                new Line(0, 1, -40, 40) { Reactance = 0.1 / 50 },
                new Line(1, 2, -Infinity, Infinity) { Reactance = 0.2 * 1.5 / 50, Shift = -Math.PI / 2 },
                new Line(2, 0, -25, 25) { Reactance = 0.4 / 50, Outage = true },
                new Line(0, 2, -5, 15),
            ],
            market.Lines);
        Assert.EndsWith("is read as a DC power flow, without voltage or reactive power", Assert.Single(model.Warnings));

        const string Update = """{"set":[{"zone":"30","quantity":1},{"unit":"5","max":1},{"line":"dc1","max":1}]}""";
        Assert.Equal(Update, model.WriteUpdate<MarketChange>(
            [new(MarketField.Quantity, 2, 1), new(MarketField.UnitMax, 2, 1), new(MarketField.LineMax, 3, 1)]));
    }

    [Theory]
    [MemberData(nameof(FormNames))]
    public void However_the_code_is_written_it_is_the_same_case(string form)
    {
        MarketModel model = Load(Forms[form](Triangle.Case));
        Assert.Equal(Load(Triangle.Case).Fingerprint, model.Fingerprint);
        Assert.Single(model.Warnings);
    }

    [Theory]
    [InlineData("2 0 0 3 0.25 14 100 0", "2 0 0 4 1 0.25 14 100", "line 25: gencost 1: the cost is cubic")]
    [InlineData("0.25 14", "-0.25 14", "gencost 1: the quadratic coefficient is negative")]
    [InlineData("2 0 0 3 0.25", "2 0 0 7 0.25", "gencost 1: NCOST is 7, and the row has 6 numbers after it")]
    [InlineData("2 0 0 3 0.25", "3 0 0 3 0.25", "gencost 1: MODEL must be")]
    [InlineData("10 250 30 650", "10 250 10 650", "gencost 3: the outputs of a piecewise linear cost must rise")]
    [InlineData("mpc.gencost", "mpc.costs", "the case has no gencost")]
    [InlineData("  1 0 0 3 -20 -1100 -10 -700 0 0;\n", "", "the table has 4 rows, and needs one or two for each of 5 in gen")]
    [InlineData("30 2 -8", "20 2 -8", "line 7: bus 3: there is already a bus with the number 20")]
    [InlineData("30 2 -8", "30 2 NaN", "line 7: bus 3: PD must be a number")]
    [InlineData("30 2 -8 0", "30 2 -8", "line 7: the row has 12 numbers, and those above it have 13")]
    [InlineData("30 2 -8", "30 2 8kW", "line 7: '8kW 0 0 0 2 1 0 230 1 1.1 0.9;' does not start with a number")]
    [InlineData("30 10 0 0.4", "30 11 0 0.4", "line 20: branch 3: there is no bus 11")]
    [InlineData("1 Inf 10", "1 5 10", "gen 1: PMIN is above PMAX")]
    [InlineData("1 1 -5 15 0 0 0 0 0 0]", "1 1]", "dcline 1: the table has 9 columns, and PMIN is column 10")]
    [InlineData("0 0 0 0 0 0];", "0 0", "the matrix that starts on line 31 has no end")]
    [InlineData("= 50", "= 0", "baseMVA must be positive")]
    [InlineData("0 0];", "0 0]';", "line 31: '';' is code that cannot be run here")]
    [InlineData("0 0];", "0 0];\nmpc = scale_load(2, mpc);", "line 32: 'mpc = scale_load(2, mpc);' is code that cannot be run")]
    [InlineData("0 0];", "0 0];\nmpc.bus(2, :) = [];", "line 32: 'mpc.bus(2, :) = [];' is code")]
    [InlineData("0 0];", "0 0];\nmpc.bus(5, 3) = 1;", "line 32: the index 5 is not a whole number from 1 to 4")]
    [InlineData("0 0];", "0 0];\nmpc.bus(1:2, 3) = 1;", "is code that cannot be run")]
    [InlineData("0 0];", "0 0];\nmpc.bus = mpc.bus * mpc.bus;", "is code that cannot be run")]
    [InlineData("0 0];", "0 0];\nif 1\nmpc.baseMVA = 1;\nend", "line 32: 'if 1' is code")]
    [InlineData("0 0];", "0 0];\nif 0\nelse\nmpc.baseMVA = 1;\nend", "line 32: 'if 0' is code")]
    [InlineData("0 0];", "0 0];\n[PD] = idx_bus; mpc.bus(:, PD) = 0;", "'PD) = 0;' is code")]
    public void A_bad_case_is_refused_by_line_and_cause(string good, string bad, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Load(Triangle.Case.Edit(good, bad))).Message);

    [Theory]
    [InlineData("10 20 0 0.1", "10 20 0.01 0.1", "reactive power or losses")]
    [InlineData("15 0 0 0 0 0 0]", "15 0 0 0 0 0 0.02]", "or the losses of DC lines")]
    [InlineData("2 0 0 3 0.25", "2 500 0 3 0.25", "or start-up and shut-down costs")]
    [InlineData("mpc.version", "mpc.reserves.req = 1; mpc.if.map = [1 1]; mpc.version", "or its fields 'reserves', 'if'")]
    [InlineData("30 650", "30 1000", "line 27: gencost 3: the cost is not convex")]
    [InlineData("Inf 10", "Inf -Inf", "gen 1: a PMIN of -Inf, here and below, is taken for -290")]
    public void What_is_left_out_or_changed_is_named(string plain, string richer, string warning) =>
        Assert.Contains(Load(Triangle.Case.Edit(plain, richer)).Warnings, each => each.Contains(warning));

    [Fact]
    public void Code_that_would_take_long_is_refused_quickly()
    {
        string nested = $"x = {new string('(', 100_000)}";
        Assert.Contains("nested too deeply", Assert.Throws<InputException>(() => Load(nested)).Message);
        string huge = $"k = [{string.Concat(Enumerable.Repeat("1 ", 20_000))}]; x = k(k, k);";
        Assert.Contains("computes more than", Assert.Throws<InputException>(() => Load(huge)).Message);
    }

    [Theory]
    [InlineData("RTS_GMLC.m", 73, 96, 121, 8550)]
    [InlineData("pglib_opf_case5_pjm.m", 5, 5, 6, 1000)]
    [InlineData("pglib_opf_case118_ieee.m", 118, 54, 186, 4242)]
    public void A_published_case_has_its_published_size_and_one_warning(string name, int buses, int units, int lines, double load)
    {
        var model = (MarketModel)Model.Load(Folders.Data($"grid/{name}"));
        Assert.Equal([buses, units, lines], [model.Market.Zones.Count, model.Market.Units.Count, model.Market.Lines.Count]);
        Assert.Equal(load, model.Market.Zones.Sum(zone => zone.First), 1e-9);
        Assert.Contains("losses, angle-difference limits", Assert.Single(model.Warnings).Replace(" or ", ", "));
    }

    private MarketModel Load(string text) => Triangle.Load(_scratch, "case.m", text);
}
