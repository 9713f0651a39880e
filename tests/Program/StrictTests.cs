using System.Text;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Formats.Text;

namespace ViRealtime.Tests.Program;

public sealed class StrictTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("city/riverton_net.tntp")]
    [InlineData("market/isles")]
    [InlineData("market/isles.json")]
    [InlineData("market/isles-day")]
    [InlineData("vi/game.json")]
    public void A_clean_model_has_no_warning(string sample) =>
        Assert.Equal("", Virealtime.Run("solve", Folders.Sample(sample), "--strict").Succeeds().Error);

    [Theory]
    [InlineData("solve")]
    [InlineData("inspect")]
    [InlineData("skims")]
    [InlineData("serve")]
    public void A_warning_ends_a_strict_run(string command)
    {
        string network = Village.Write(_scratch, Village.Network.Replace("1 30 20", "1 30 0"));
        ProgramRun run = Virealtime.Run(command, network, "--strict");
        run.IsRefused("strict", "line 7: link 1 is closed");
        Assert.Equal("", run.Output);
    }

    [Fact]
    public void A_JSON_model_can_ask_to_be_read_strictly()
    {
        Village.Write(_scratch, Village.Network.Replace("1 30 20", "1 30 0"));
        string model = _scratch.Write("m.json", """{"kind":"traffic","network":"village_net.tntp","strict":true}""");
        Assert.Contains("link 1 is closed", Assert.Throws<InputException>(() => Model.Load(model)).Message);
    }

    [Fact]
    public void Trips_with_no_route_are_a_fault_of_the_files_but_not_of_an_update()
    {
        string updates = _scratch.Write("u.jsonl", """{"set":[{"link":1,"closed":true},{"link":3,"closed":true}]}""");
        Assert.Contains(
            "no route", Virealtime.Run("replay", Village.Write(_scratch), "--updates", updates, "--strict").Succeeds().Error);
        string backwards = Village.Write(_scratch, trips: Village.Trips.Replace("Origin 1", "Origin 2"));
        Virealtime.Run("solve", backwards, "--strict").IsRefused("5.5 trips have no route");
    }

    [Fact]
    public async Task An_unknown_field_of_an_update_is_named_once()
    {
        const string Update = """{"timestamp":5,"expires":9,"set":[{"link":1,"toll":1}]}""";
        string[] replay = ["replay", Village.Write(_scratch), "--updates", _scratch.Write("u.jsonl", $"{Update}\n{Update}")];
        Assert.Contains("line 1: the field 'expires'", Assert.Single(Virealtime.Run(replay).Succeeds().Warnings));
        Virealtime.Run([.. replay, "--strict"]).IsRefused("'expires'");

        using Service service = await Service.StartAsync(replay[1]);
        await service.PostAsync("v1/models/village/updates?wait=true", Update);
        await Eventually.True(() => service.Log.Contains("the field 'expires'"));
        Assert.DoesNotContain("timestamp", service.Log);
    }

    [Theory]
    [InlineData(1252, "Köln, Straße, Orléans", null)]
    [InlineData(1250, "Brno,Plzeň", "Plzeò")]
    [InlineData(1251, "1,Москва", "Ìîñêâà")]
    [InlineData(1254, "Muş", "Muþ")]
    [InlineData(1253, "x;Αθήνα;", "ÁèÞíá")]
    public void A_guessed_code_page_is_reported_if_it_may_have_garbled_a_name(int page, string text, string? shown)
    {
        var report = new ReadingReport();
        TextFile.Decode("t.csv", CodePagesEncodingProvider.Instance.GetEncoding(page).GetBytes($"id\n{text}"))
            .ReportEncoding(report);
        string[] expected = shown is null
            ? []
            : [$"t.csv, line 2: the file is not UTF-8, and is read as Windows-1252; if '{shown}' looks wrong, save it as UTF-8"];
        Assert.Equal(expected, report.Warnings);
    }

    [Fact]
    public void A_thousand_warnings_of_a_kind_take_three_lines()
    {
        var report = new ReadingReport();
        for (int i = 0; i < 1000; i++)
            report.Warn("kind", $"fault {i}");
        Assert.Equal(["fault 0", "fault 1", "fault 2 (and 997 more like it)"], report.Warnings);
    }
}
