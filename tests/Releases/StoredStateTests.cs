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
