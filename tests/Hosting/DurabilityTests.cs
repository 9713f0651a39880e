using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;
using System.Text.Json.Nodes;
using Microsoft.Data.Sqlite;

namespace ViRealtime.Tests.Hosting;

public sealed class DurabilityTests : IDisposable
{
    private const string Updates = $"{Tally.Route}/updates";

    private readonly Scratch _scratch = new();

    private string[] Arguments => [_scratch["tally.json"], "--state", _scratch["state"]];

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task Fifty_kills_under_load_lose_no_acknowledged_update()
    {
        const int Writers = 4;
        Tally.Write(_scratch, Writers);
        var random = new Random(1);
        var acknowledged = new long[Writers];
        var sequences = new ConcurrentDictionary<long, string>();
        for (int kill = 0; kill <= 50; kill++)
        {
            using Service service = await Service.StartAsync(Arguments);

            // Each writer counts up in its own entry, so the entries add up to the sequence. Its last update may have been stored
            // without an answer; it sends that one again. Every other writer does so by replacing an overlay.
            (long sequence, long[] x) = await Tally.ReadAsync(service);
            Assert.All(x.Zip(acknowledged), entry => Assert.InRange(entry.First, entry.Second, entry.Second + 1));
            Assert.Equal(x.Sum(), sequence);
            int before = sequences.Count;
            Task[] writers = [.. Enumerable.Range(0, Writers).Select(writer => Task.Run(async () =>
            {
                while (true)
                {
                    string id = $"{writer}-{acknowledged[writer] + 1}";
                    string update = Tally.Update(writer, acknowledged[writer] + 1, id);
                    if (writer % 2 == 1)
                        update = $$"""{"overlay":{"name":{{writer}},"until":"2999-01-01T00:00Z"},{{update[1..]}}""";
                    JsonNode answer = await service.PostAsync(Updates, update, HttpStatusCode.Accepted);
                    Assert.True(sequences.TryAdd((long)answer["sequence"], id));
                    acknowledged[writer]++;
                }
            }))];
            await Eventually.True(() => sequences.Count > before);
            await Task.Delay(random.Next(40));
            service.Process.Kill();
            foreach (Task writer in writers)
            {
                Exception ending = await Record.ExceptionAsync(() => writer);
                Assert.True(ending is HttpRequestException or System.Net.Sockets.SocketException, $"{ending}");
            }
        }
    }

    [Fact]
    public async Task A_late_duplicate_is_answered_with_its_first_sequence_also_after_checkpoints_and_the_store_stays_small()
    {
        Tally.Write(_scratch);
        string padding = new(' ', 200_000);
        using (Service service = await Service.StartAsync(Arguments))
        {
            await service.PostAsync(Updates, Tally.Update(1, 5, "early"), HttpStatusCode.Accepted);
            await service.PostAsync(Updates, Tally.Update(1, 6), HttpStatusCode.Accepted);
            for (int i = 1; i <= 300; i++)
                await service.PostAsync(Updates, Tally.Update(0, i) + padding, HttpStatusCode.Accepted);
        }

        Assert.InRange(new DirectoryInfo(_scratch["state"]).GetFiles().Sum(file => file.Length), 1, 25_000_000);
        using Service again = await Service.StartAsync(Arguments);
        Assert.Equal(1, (int)(await again.PostAsync(Updates, Tally.Update(1, 5, "early"), HttpStatusCode.Accepted))["sequence"]);
        Assert.Equal(303, (int)(await again.PostAsync($"{Updates}?wait=true", Tally.Update(2, 1)))["sequence"]);
        Assert.Equal(new long[] { 300, 6, 1, 0 }, (await Tally.ReadAsync(again)).X);
    }

    [Fact]
    public async Task A_model_that_is_saved_anew_is_the_same_and_a_newer_format_and_a_foreign_file_are_refused()
    {
        string model = Tally.Write(_scratch), text = File.ReadAllText(model), file = _scratch["state/tally.db"];
        (await Service.StartAsync(Arguments)).Dispose();
        File.WriteAllText(model, text.Replace(",", ",\r\n "), System.Text.Encoding.Unicode);
        using (Service resaved = await Service.StartAsync(Arguments))
            Assert.DoesNotContain("has changed", resaved.Log);

        using (var connection = new SqliteConnection($"Data Source={file};Pooling=false"))
        {
            connection.Open();
            new SqliteCommand("PRAGMA user_version = 99", connection).ExecuteNonQuery();
        }

        Virealtime.Run(Service.StartInfo(Arguments)).IsRefused("format 99");
        File.WriteAllText(file, new string('x', 5000));
        Virealtime.Run(Service.StartInfo(Arguments)).IsRefused("tally.db", "not a database");
    }

    [Fact]
    public async Task A_state_in_format_1_opens()
    {
        Directory.CreateDirectory(_scratch["state"]);
        string[] models = [Village.Write(_scratch), Tally.Write(_scratch), _scratch.Write("duo.json", """
            {"kind":"market","zones":[{"id":"Z","demand":{"intercept":100,"slope":1}}],
             "units":[{"id":"U","zone":"Z","firm":"F","cost":10}]}
            """)];
        (string Name, string Fingerprint, string Change)[] states =
        [
            ("village", "2cee06459d25dd967f058902a8cd29bc3eb878beb6814082b8c4388721967ea6", """{"link":1,"closed":true}"""),
            ("tally", "c2f4da9adc8a3195821a39085ed6a597daa1b3d5fc297e59acccf90c05d257c8", """{"index":0,"offset":-1}"""),
            ("duo", "2b59fc2556a799023d158db89d12981ba31a8998765acece03b08106590c8fa1", """{"unit":"U","max":5}"""),
        ];
        foreach ((string name, string fingerprint, string change) in states)
        {
            using var connection = new SqliteConnection($"Data Source={_scratch[$"state/{name}.db"]};Pooling=false");
            connection.Open();
            new SqliteCommand($$"""
                CREATE TABLE model (fingerprint TEXT NOT NULL); INSERT INTO model VALUES ('{{fingerprint}}');
                CREATE TABLE updates (sequence INTEGER PRIMARY KEY, body TEXT NOT NULL);
                INSERT INTO updates VALUES (41, '{"set":[{{change}}]}');
                CREATE TABLE ids (sequence INTEGER PRIMARY KEY, id TEXT NOT NULL);
                CREATE TABLE cursors (feed TEXT PRIMARY KEY, cursor TEXT NOT NULL);
                PRAGMA application_id = 1449742964; PRAGMA user_version = 1;
                """, connection).ExecuteNonQuery();
        }

        using Service service = await Service.StartAsync([.. models, "--state", _scratch["state"]]);
        Assert.Equal([41, 41, 41], (await service.GetAsync("v1/models")).AsArray().Select(model => (int)model["sequence"]));
        Assert.True((bool)(await service.GetAsync("v1/models/village/solution"))["links"][0]["closed"]);
        Assert.Equal(new long[] { 1, 0, 0, 0 }, (await Tally.ReadAsync(service)).X);
        Assert.Equal(95, (double)(await service.GetAsync("v1/models/duo/solution"))["zones"][0]["price"], 1e-7);
    }

    [Fact]
    public async Task A_disk_that_takes_no_more_gives_503_and_the_service_goes_on_once_it_does()
    {
        string bash = Tool.Find("bash");
        Tally.Write(_scratch);
        ProcessStartInfo plain = Service.StartInfo(Arguments);
        string[] ignoringSizeSignal = ["-c", "trap '' XFSZ; exec \"$@\"", "-", plain.FileName, .. plain.ArgumentList];
        using Service service = await Service.StartAsync(new ProcessStartInfo(bash, ignoringSizeSignal)
        {
            RedirectStandardError = true,
            RedirectStandardOutput = true,
            Environment = { ["DOTNET_EnableWriteXorExecute"] = "0" },
        });
        void Limit(string bytes) => Tool.Run("prlimit", "--pid", $"{service.Process.Id}", $"--fsize={bytes}:");
        await service.PostAsync(Updates, """{"set":[{"index":0,"upper":5}]}""", HttpStatusCode.Accepted);
        Limit("1000");
        const string Lost = """{"id":"a","set":[{"index":0,"upper":-5}]}""";
        JsonNode problem = await service.PostAsync(Updates, Lost, HttpStatusCode.ServiceUnavailable);
        Assert.Contains("cannot be written", (string)problem["detail"]);
        Assert.Equal(1, (await Tally.ReadAsync(service, 1)).Sequence);

        // Neither the lost update's id nor its bound may linger.
        Limit("unlimited");
        JsonNode summary = await service.PostAsync($"{Updates}?wait=true", """{"id":"a","set":[{"index":0,"lower":3}]}""");
        Assert.Equal(2, (int)summary["sequence"]);
        Assert.Equal(3, (await Tally.ReadAsync(service)).X[0]);
    }
}
