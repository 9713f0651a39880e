using System.Text.Json.Nodes;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Models;

namespace ViRealtime.Tests.Program;

public sealed class PolyhedronFileTests : IDisposable
{
    // 0 ≤ 1.5, x + y ≤ 2, and x − y with no limit.
    private const string Rows = "coordinate real general\n3 2 4\n2 1 1\n2 2 1\n3 1 1\n3 2 -1";
    private const string Block = """ "inequalities":{"matrix":"a.mtx","limits":[1.5,2,null]} """;

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(Block, Rows)]
    [InlineData(Block, "array real general\n3 2\n0\n1\n1\n0\n1\n-1")]
    [InlineData(Block + ""","equations":{"matrix":"none.mtx","limits":[]}""", Rows)]
    [InlineData(
        """
        "lower":-1e20,"inequalities":
            [{"normal":[0,0],"limit":1.5},{"indices":[1,0],"values":[1,1],"limit":2},{"indices":[0],"values":[1],"limit":1e20}]
        """,
        Rows)]
    public void Rows_are_read_in_each_form_and_idle_ones_keep_their_places(string fields, string matrix)
    {
        _scratch.Write("none.mtx", "%%MatrixMarket matrix coordinate real general\n0 2 0");
        Solution solution = Solve(Write(fields, matrix));
        Near.Equal([1, 1], solution.GetColumn("x", "x"), 1e-9);
        Near.Equal([0, 2, 0], solution.GetColumn("multipliers", "multiplier"), 1e-9);
    }

    [Theory]
    [InlineData(""" "normal":[1,1],"limit":null """, 3, 0)]
    [InlineData(""" "normal":[0,0],"limit":0 """, 3, 0)]
    [InlineData(""" "indices":[0],"values":[2],"limit":2 """, 1, 1)]
    public void A_half_space_is_read_as_a_row_is(string fields, double first, double multiplier)
    {
        Solution solution = Solve(Write(fields, type: "half-space"));
        Near.Equal([first, 3], solution.GetColumn("x", "x"), 1e-9);
        Near.Equal([multiplier], solution.GetColumn("multipliers", "multiplier"), 1e-9);
    }

    [Fact]
    public void A_row_with_a_limit_of_1e20_leaves_a_linear_program_as_it_was()
    {
        const string Program = """
            {"kind":"vi","matrix":[[0,0],[0,0]],"offset":[-2,-3],"set":{"type":"polyhedron","lower":0,"upper":1e30,"inequalities":
                [{"normal":[1,2],"limit":4},{"normal":[1,1],"limit":1e20},{"normal":[3,1],"limit":7}]}}
            """;
        Solution solution = Solve(_scratch.Write("lp.json", Program));
        Near.Equal([2, 1], solution.GetColumn("x", "x"), 1e-8);
        Near.Equal([1.4, 0, 0.2], solution.GetColumn("multipliers", "multiplier"), 1e-8);
    }

    [Theory]
    [InlineData(Block, "coordinate real general\n3 3 0", "a.mtx has 3 rows and 3 columns, and 2 columns are needed")]
    [InlineData(Block, "coordinate real general\n2 2 0", "set.inequalities.limits: there are 3 entries, and 2 are needed")]
    [InlineData(Block, "coordinate real general\n3 2 1\n1 3 1", "line 3: the row and the column")]
    [InlineData(Block, "coordinate real symmetric\n3 2 0", "line 2: a symmetric matrix must be square")]
    [InlineData(Block, "array real general\n9000000 9000000", "line 2: an array may have at most")]
    [InlineData(""" "inequalities":{"matrix":"a.mtx","limits":-1} """, Rows, "inequalities[0] is all zeros")]
    [InlineData(""" "equations":{"matrix":"a.mtx","limits":[0,2,null]} """, Rows, "equations[2] has no limit")]
    [InlineData(""" "equations":[{"indices":[2],"values":[1],"limit":0}] """, Rows, "set.equations[0].indices[0]: a whole")]
    [InlineData(""" "equations":[{"indices":[1],"values":[],"limit":0}] """, Rows, "set.equations[0].values: there are 0")]
    [InlineData(""" "equations":"a.mtx" """, Rows, "set.equations: a list of rows, or an object")]
    public void Bad_rows_are_refused_by_name(string fields, string matrix, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Model.Load(Write(fields, matrix))).Message);

    [Fact]
    public void The_fingerprint_follows_a_files_entries_and_not_their_layout()
    {
        string Of(string matrix) => Model.Load(Write(Block, matrix)).Fingerprint;
        Assert.Equal(Of(Rows), Of("array real general\n3 2\n0\n1\n1\n0\n1\n-1"));
        Assert.NotEqual(Of(Rows), Of(Rows.Replace("2 1 1", "2 1 1.5")));
    }

    [Fact]
    public void The_multipliers_are_in_the_json_and_have_a_csv_of_their_own()
    {
        string model = Write(Block);
        Virealtime.Run("solve", model, "--relative-tolerance", "1e-12", "--out", _scratch["x.csv"]).Succeeds();
        Assert.Equal(["index", "0", "1"], File.ReadLines(_scratch["x.csv"]).Select(line => line.Split(',')[0]));
        string[] csv = Virealtime.Run("multipliers", model).Succeeds().Output.Split('\n', StringSplitOptions.RemoveEmptyEntries);
        Assert.Equal(["row,multiplier", "0,0", "2,0"], [csv[0], csv[1], csv[3]]);
        Assert.Equal(2, (double)JsonNode.Parse(Solve(model).ToJson())["multipliers"][1], 1e-9);
    }

    [Fact]
    public void The_command_line_passes_a_relative_tolerance_on_and_traffic_refuses_it()
    {
        // The residual is 1 at zero, and 0.25 at this start.
        string model = _scratch.Write("near.json", """
            {"kind":"vi","matrix":[[1]],"offset":[-1],"set":{"type":"free"},"start":[1.25]}
            """);
        Assert.Equal(0.25, (double)Virealtime.Run("solve", model, "--json", "--relative-tolerance", "0.3").Json["residual"]);
        Virealtime.Run("solve", Folders.Sample("city/riverton_net.tntp"), "--relative-tolerance", "1e-9")
            .IsRefused("a relative tolerance does not fit");
    }

    private static Solution Solve(string path)
    {
        using LiveModel live = Model.Load(path).Start();
        SolveResult result = live.Solver.Solve();
        Assert.True(result.Converged);
        return live.Capture(new Summary(0, result, TimeSpan.Zero, 0));
    }

    private string Write(string fields, string matrix = Rows, string type = "polyhedron")
    {
        _scratch.Write("a.mtx", $"%%MatrixMarket matrix {matrix}");
        string set = $$"""{"type":"{{type}}",{{fields}}}""";
        return _scratch.Write("m.json", $$"""{"kind":"vi","matrix":[[1,0],[0,1]],"offset":[-3,-3],"set":{{set}}}""");
    }
}
