using System.Formats.Tar;
using System.IO.Compression;
using System.Text.Json.Nodes;

namespace ViRealtime.Tests.Releases;

/// <summary>Opens copies of the states that release 0.1.0 stored.</summary>
public sealed class StoredStateTests : IAsyncDisposable
{
    private static readonly string Release = Path.Combine(Folders.Repository, "tests", "Releases", "0.1.0");

    private readonly Scratch _scratch = new();
    private NatsServer _server;

    public StoredStateTests()
    {
        foreach (string path in Directory.EnumerateFiles(Release, "*", SearchOption.AllDirectories))
            _scratch.Write(Path.GetRelativePath(Release, path), File.ReadAllBytes(path));
    }

    public static TheoryData<string> Stores => ["sqlite", "jetstream"];

    public async ValueTask DisposeAsync()
    {
        if (_server is not null)
            await _server.DisposeAsync();
        _scratch.Dispose();
    }

    [Theory]
    [MemberData(nameof(Stores))]
    public async Task Each_kind_of_model_has_its_sequence_its_ids_and_its_solution(string store)
    {
        using Service service = await Service.StartAsync(Arguments(store));
        (string Model, string Table, string Column)[] results =
        [
            ("village", "links", "flow"), ("village", "links", "capacity"), ("town", "links", "flow"), ("town", "links", "cost"),
            ("duo", "units", "output"), ("duo", "zones", "price"), ("game", "x", null),
        ];
        foreach ((string model, string table, string column) in results)
        {
            JsonNode released = JsonNode.Parse(File.ReadAllText(_scratch[$"solutions/{model}.json"]));
            JsonNode solution = await service.GetAsync($"v1/models/{model}/solution");
            Assert.Equal(2, (int)solution["sequence"]);
            Near.Equal(Column(released, table, column), Column(solution, table, column), 1e-3);
        }

        JsonNode sent = JsonNode.Parse(File.ReadAllText(_scratch["updates.json"]));
        foreach (string model in results.Select(result => result.Model).Distinct())
        {
            string route = $"v1/models/{model}/updates?wait=true";
            Assert.Equal(2, (int)(await service.PostAsync(route, sent[model][0].ToJsonString()))["sequence"]);
            Assert.Equal(3, (int)(await service.PostAsync(route, sent[model][1].ToJsonString()))["sequence"]);
        }
    }

    [Theory]
    [MemberData(nameof(Stores))]
    public async Task A_model_that_is_now_read_rightly_keeps_its_updates_and_from_then_on_notices_an_edit(string store)
    {
        using (Service service = await Service.StartAsync(Arguments(store)))
        {
            Near.Equal([60, 60, 40, 40], await FlowsAsync(service, "halved"), 1e-3);
            Assert.Equal(60, (double)(await service.GetAsync("v1/models/utility/solution"))["zones"][0]["price"], 1e-6);

            // A work zone has closed the way round, and an update has changed link 2 by the name of link 1's second direction.
            // The feed moves the closure onto an overlay, by two more updates.
            JsonNode bypass = await service.GetAsync("v1/models/bypass/solution?sequence=5");
            Assert.Equal(5, (int)bypass["sequence"]);
            Assert.DoesNotContain("closed", (await service.GetAsync("v1/models/bypass/changes"))["set"].ToJsonString());
            Near.Equal([2000, 0, 0, 0, 2000, 2000, 0, 0], Column(bypass, "links", "flow"), 1e-3);
            Near.Equal([500, 700], Column(bypass, "links", "capacity").AsSpan(0, 2), 0);
            await Eventually.True(() => service.Log.Contains("link 3 runs only from node 11 to node 13")
                && service.Log.Split("stored by an earlier release").Length == 4);

            _scratch.Write("models/bypass-works.json", """{"features":[]}""");
            Near.Equal([1000, 0, 1000, 1000, 2000, 2000, 0, 0], await FlowsAsync(service, "bypass", sequence: 6), 1e-2);
            await service.StopAsync();
        }

        using (Service again = await Service.StartAsync(Arguments(store)))
        {
            Near.Equal([1000, 0, 1000, 1000, 2000, 2000, 0, 0], await FlowsAsync(again, "bypass", sequence: 6), 1e-2);
            await again.StopAsync();
            Assert.DoesNotContain("earlier release", again.Log);
        }

        Edit("bypass/demand.csv", "2000", "2500");
        using Service edited = await Service.StartAsync(Arguments(store));
        await Eventually.True(() => edited.Log.Contains("bypass: the model has changed from version"));
    }

    [Theory]
    [MemberData(nameof(Stores))]
    public async Task A_state_is_migrated_and_carried_over_to_an_edited_model_in_one_start(string store)
    {
        Edit("village_net.tntp", "1 3 20", "1 3 25");
        Edit("duo.json", "\"cost\": 10", "\"cost\": 11");
        Edit("game.json", "[-3, 1]", "[-3, 2]");
        Edit("town/link.csv", "main st", "high st");
        string[] models = ["village", "duo", "game", "town"];
        var found = new List<string>();
        for (int start = 0; start < 2; start++)
        {
            using Service service = await Service.StartAsync(Arguments(store));
            JsonNode[] changes = await Task.WhenAll(models.Select(model => service.GetAsync($"v1/models/{model}/changes")));
            Assert.All(changes, each => Assert.Equal(2, (int)each["sequence"]));
            Assert.All(changes, each => Assert.NotEmpty(each["set"].AsArray()));
            Assert.Equal([false, false, false, true], changes.Select(each => each["setAside"] is not null));
            Assert.Contains("there is no link 'main st'", (string)changes[^1]["setAside"][0]["reason"]);
            found.Add(string.Concat(changes.Select(each => each.ToJsonString())));
            await service.StopAsync();
            Assert.Equal(start == 0, service.Log.Contains("village: the model has changed"));
        }

        Assert.Equal(found[0], found[1]);
    }

    private static async Task<double[]> FlowsAsync(Service service, string model, int sequence = 2) =>
        Column(await service.GetAsync($"v1/models/{model}/solution?sequence={sequence}"), "links", "flow");

    private void Edit(string file, string before, string after) =>
        _scratch.Write($"models/{file}", File.ReadAllText(_scratch[$"models/{file}"]).Replace(before, after));

    private static double[] Column(JsonNode solution, string table, string column) =>
        [.. solution[table].AsArray().Select(row => (double)(column is null ? row : row[column]))];

    private string[] Arguments(string store)
    {
        string[] models = ["--config", _scratch["models/config.json"]];
        if (store == "sqlite")
            return [.. models, "--state", _scratch["sqlite"]];
        _server ??= new NatsServer(_scratch, Unpack);
        return [.. models, "--nats", _server.Url];
    }

    private void Unpack(string folder)
    {
        using var archive = new GZipStream(File.OpenRead(_scratch["jetstream.tar.gz"]), CompressionMode.Decompress);
        TarFile.ExtractToDirectory(archive, Directory.CreateDirectory(folder).FullName, overwriteFiles: false);
    }
}
