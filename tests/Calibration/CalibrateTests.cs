using System.Text.Json.Nodes;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Models.Traffic;
using ViRealtime.Adapters.Models.Traffic.Calibration;
using ViRealtime.Perf.Calibration;
using ViRealtime.Traffic;

namespace ViRealtime.Tests.Calibration;

public sealed class CalibrateTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Roanokes_unseen_counts_are_predicted_better_than_by_its_agencys_model()
    {
        JsonNode report = CalibrateData("roanoke").Json;
        Assert.Equal(504, (int)report["heldOut"]["links"]);
        Assert.Equal(0.398, (double)report["before"]["rmse"], 0.001);
        Assert.InRange((double)report["heldOut"]["rmse"], (double)report["fitted"]["rmse"] + 0.02, 0.28);
        Assert.StartsWith("Fitting helps", (string)report["verdict"]);
        Assert.Equal(32, (int)report["roadTypes"][0]["links"]);
    }

    [Fact]
    public void Fresnos_fit_is_called_poor()
    {
        ProgramRun run = CalibrateData("fresno");
        Assert.InRange((double)run.Json["heldOut"]["r2"], double.MinValue, 0);
        Assert.Contains("The fit is poor: guessing the mean count", Assert.Single(run.Warnings));
    }

    [Theory]
    [InlineData("ChicagoSketch", 0.85)]
    [InlineData("Winnipeg", 0.6)]
    public void Uncounted_links_of_public_networks_improve(string name, double mostShareLeft)
    {
        TrafficProblem problem = Load(Folders.Data($"tntp/{name}_net.tntp")).Problem;
        var twin = new Twin(problem, seed: 1, brokenShare: 0.05);
        Assert.InRange(twin.ErrorOf(Twin.Solve(problem, twin.Count())), 0, mostShareLeft * twin.ErrorOf(Twin.Solve(problem)));
    }

    [Fact]
    public void Fitting_is_said_not_to_help_a_model_that_is_right()
    {
        string network = WriteGrid();
        TrafficProblem problem = Load(network).Problem;
        string counts = WriteCounts(new Twin(problem, seed: 1).Count(Twin.Solve(problem)));
        ProgramRun run = Virealtime.Run("calibrate", network, "--counts", counts).Succeeds();
        Assert.StartsWith("Fitting does not help", run.Output);
        Assert.Contains("Fitting does not help", Assert.Single(run.Warnings));
    }

    [Fact]
    public void A_held_out_flow_does_not_depend_on_its_own_count()
    {
        string network = WriteGrid();
        var twin = new Twin(Load(network).Problem, seed: 1);
        TrafficChange[] counts = [.. twin.Count().OrderBy(count => count.Target)];
        (double Fitted, double HeldOut) FirstWith(double factor)
        {
            string file = WriteCounts([TrafficChange.Count(counts[0].Target, factor * counts[0].Value), .. counts[1..]]);
            Virealtime.Run("calibrate", network, "--counts", file, "--out", _scratch["links.csv"]).Succeeds();
            string[] cells = File.ReadAllLines(_scratch["links.csv"])[1].Split(',');
            return (JsonNode.Parse(cells[7]).GetValue<double>(), JsonNode.Parse(cells[8]).GetValue<double>());
        }

        (double fitted, double heldOut) = FirstWith(1);
        (double fittedToMore, double heldOutWithMore) = FirstWith(1.1);
        Assert.InRange(fittedToMore / fitted, 1.01, 1.1);
        Assert.Equal(heldOut, heldOutWithMore);
    }

    [Fact]
    public void Both_directions_of_a_road_are_in_one_fold()
    {
        // A two-way street, two carriageways, two halves of one count, and a ramp that has nothing to do with them.
        string folder = Town.Write(
            _scratch,
            ("node.csv", Town.Nodes + "\na,,10.1,50.1\nb,,10.2,50.1\nc,,10.2,50.1002\nd,,10.1,50.1002"),
            ("link.csv", Town.Links + "\nab,a,b,true,7,1,9,9,0,4\ncd,c,d,true,7,1,9,9,0,4\nbc,b,c,true,1,1,9,9,0,4"));
        var counts = new Dictionary<int, double> { [0] = 1, [1] = 2, [2] = 3, [3] = 3, [4] = 5, [5] = 6, [6] = 7 };
        int[][] folds = RoadFolds.Of(Load(folder) with { Counts = counts });
        Assert.Equal([[0, 1], [2, 3], [4, 5], [6]], folds.OrderBy(fold => fold[0]));
    }

    [Fact]
    public void The_corrected_model_gives_the_fitted_flows_from_any_folder_and_can_be_corrected_again()
    {
        string counts = WriteCounts(new Twin(Load(WriteGrid()).Problem, seed: 1, timeError: 0.4).Count());
        string model = _scratch.Write("models/mixed.json", """
            {"kind":"traffic", "network":"../grid_net.tntp", "demandFactor":9, // The command line counts over this.
             "classes":[{"name":"car","trips":"../grid_trips.tntp"}, {"name":"van","trips":"../grid_trips.tntp","pce":1.5}]}
            """);
        Directory.CreateDirectory(_scratch["far/away"]);
        foreach (string corrected in new[] { _scratch["far/away/once.json"], _scratch["twice.json"] })
        {
            string[] options = model.EndsWith("mixed.json", StringComparison.Ordinal) ? ["--demand-factor", "0.4"] : [];
            JsonNode changes = Virealtime.Run(["calibrate", model, "--counts", counts, "--out", corrected, "--json", .. options])
                .Succeeds().Json["changes"];
            JsonNode solved = Virealtime.Run("solve", corrected, "--json", "--strict").Succeeds().Json;
            Assert.NotEqual(1, (double)changes["vehicleTimeBefore"] / (double)changes["vehicleTimeFitted"], 1e-3);
            Assert.Equal(1, (double)solved["vehicleTime"] / (double)changes["vehicleTimeFitted"], 1e-4);
            Assert.Null(solved["counts"]);
            model = corrected;
        }

        Assert.Contains("timeFactor", File.ReadAllText(model));
    }

    [Fact]
    public void The_page_has_a_point_for_each_count_and_keeps_names_as_text()
    {
        string links = Town.Links.Replace("up,", "<b>up</b>,");
        string counts = _scratch.Write("counts.csv", "link_id,count\n<b>up</b>,1200\ndown,1100");
        Virealtime.Run("calibrate", Town.Write(_scratch, ("link.csv", links)), "--counts", counts, "--out", _scratch["r.html"])
            .Succeeds();
        string page = File.ReadAllText(_scratch["r.html"]);
        Assert.Equal(3 * 2, page.Split("<circle").Length - 1);
        Assert.Contains("&lt;b&gt;up&lt;/b&gt;", page);
        Assert.DoesNotContain("<b>", page);
    }

    [Fact]
    public void What_cannot_be_calibrated_is_refused()
    {
        string town = Town.Write(_scratch);
        string one = _scratch.Write("one.csv", "link_id,count\nup,5");
        Virealtime.Run("calibrate", town).IsRefused("--counts");
        Virealtime.Run("calibrate", town, "--counts", one).IsRefused("at least two roads");
        Virealtime.Run("calibrate", town, "--counts", one, "--out", one).IsRefused("would replace it");
        Virealtime.Run("calibrate", town, "--counts", one, "--out", _scratch["x.pdf"]).IsRefused("must end in");
        Virealtime.Run("calibrate", Folders.Sample("market/isles.json"), "--counts", one).IsRefused("not a road network");
    }

    private static RoadNetwork Load(string path) => ((TrafficModel)Model.Load(path)).Network;

    private static ProgramRun CalibrateData(string name) => Virealtime.Run(
        "calibrate", Folders.Data($"counts/{name}"), "--counts", Folders.Data($"counts/{name}/counts.csv"), "--json").Succeeds();

    private string WriteGrid() => Grid.Write(_scratch, side: 16, zones: 24, trips: 30);

    private string WriteCounts(TrafficChange[] counts) => _scratch.Write(
        "counts.csv", $"link_id,count\n{string.Concat(counts.Select(count => $"{count.Target + 1},{(long)count.Value}\n"))}");
}
