using System.Diagnostics;
using System.Text.Json.Nodes;

namespace ViRealtime.Tests.Fleet;

/// <summary>Real processes that share models on one server.</summary>
internal sealed class Nodes(string url, params string[] arguments) : IDisposable
{
    public const int LeaseSeconds = 3;

    private readonly List<Service> _all = [];

    /// <summary>Those that have been started and not killed.</summary>
    public Service[] Living { get; private set; } = [];

    public Dictionary<string, string> Environment { get; } = new() { ["ViRealtime__Nats__LeaseSeconds"] = $"{LeaseSeconds}" };

    /// <param name="own">Arguments for this node alone.</param>
    public ProcessStartInfo StartInfo(params string[] own)
    {
        ProcessStartInfo info = Service.StartInfo([.. arguments, .. own, "--nats", url]);
        foreach ((string name, string value) in Environment)
            info.Environment[name] = value;
        return info;
    }

    public async Task<Service> AddAsync(bool waits = true, params string[] own)
    {
        Service node = await Service.StartAsync(StartInfo(own), waits: waits);
        _all.Add(node);
        Living = [.. Living, node];
        return node;
    }

    public void Kill(Service node, string signal = "KILL")
    {
        node.Signal(signal);
        Assert.True(node.Process.WaitForExit(Eventually.Patience), $"The node did not end on {signal}.");
        if (signal == "TERM")
            Assert.Equal(0, node.Process.ExitCode);
        Living = [.. Living.Where(other => other != node)];
    }

    /// <summary>
    /// Waits until every model is ready and these nodes own equal shares, and returns a model's owner by its name.
    /// </summary>
    public async Task<Dictionary<string, Service>> SettleAsync(params Service[] owners)
    {
        owners = owners is [] ? Living : owners;
        Service ReadyOwner(JsonNode model) =>
            owners.FirstOrDefault(node => (bool)model["ready"] && $"{node.Http.BaseAddress}" == $"{model["nodeUrl"]}/");

        Dictionary<string, Service> placed = null;
        await Eventually.True(async () =>
        {
            JsonArray models = (await owners[0].GetAsync("v1/models")).AsArray();
            Assert.NotEmpty(models);
            placed = models.ToDictionary(model => (string)model["name"], ReadyOwner);
            int[] shares = [.. owners.Select(node => placed.Values.Count(owner => owner == node))];
            return shares.Sum() == models.Count && shares.Max() - shares.Min() <= 1;
        });
        return placed;
    }

    public void Dispose()
    {
        foreach (Service node in _all)
        {
            TestContext.Current.TestOutputHelper.WriteLine($"{node.Http.BaseAddress}\n{node.Log}");
            node.Dispose();
        }
    }
}
