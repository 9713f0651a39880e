using System.Diagnostics;
using NATS.Client.Core;
using NATS.Client.JetStream;
using ViRealtime.Adapters.Nats;
using ViRealtime.Adapters.Stores.Nats;

namespace ViRealtime.Tests.Support;

/// <summary>A real server with JetStream on loopback, which keeps its streams over a restart.</summary>
internal sealed class NatsServer : IAsyncDisposable
{
    private readonly string _program = Tool.Find("nats-server");
    private readonly string _configuration;
    private readonly NatsConnection _client;
    private Process _process;

    public NatsServer(Scratch scratch, params string[] lines)
        : this(scratch, fillStore: null, lines)
    {
    }

    /// <summary>Starts with the streams that <paramref name="fillStore"/> puts in the folder that it is given.</summary>
    public NatsServer(Scratch scratch, Action<string> fillStore, params string[] lines)
        : this(scratch, fillStore, limits: "", lines)
    {
    }

    private NatsServer(Scratch scratch, Action<string> fillStore, string limits, string[] lines)
    {
        Port = Tool.FreePort();
        string store = scratch[$"nats-{Port}"];
        fillStore?.Invoke(store);
        string jetStream = $"jetstream {{ store_dir: \"{store}\"\n{limits} }}";
        string[] settings = [$"listen: 127.0.0.1:{Port}", $"log_file: \"{store}.log\"", jetStream, .. lines, ""];
        _configuration = scratch.Write($"nats-{Port}.conf", string.Join('\n', settings));
        _client = new NatsConnection(new NatsOpts
        {
            Url = Url,
            RetryOnInitialConnect = true,
            ReconnectWaitMin = TimeSpan.FromMilliseconds(50),
            ReconnectWaitMax = TimeSpan.FromMilliseconds(200),
        });
        JetStream = new NatsJSContext(_client);
        Start();
    }

    public int Port { get; }

    public string Url => $"nats://127.0.0.1:{Port}";

    public NatsJSContext JetStream { get; }

    public static NatsServer WithRoomFor(Scratch scratch, string size) => new(scratch, null, $"max_file_store: {size}", []);

    public void Start() => _process = Process.Start(_program, ["-c", _configuration]);

    public void Signal(string name) => _process.Signal(name);

    public void Kill()
    {
        _process.Kill();
        _process.WaitForExit();
    }

    /// <summary>The product's own connection to this server, once the server accepts it. The caller disposes it.</summary>
    public async Task<Broker> ConnectBrokerAsync()
    {
        var broker = new Broker(new NatsSettings { Url = Url }, "");
        await Eventually.True(async () => await Record.ExceptionAsync(() => broker.ConnectAsync(default)) is null);
        return broker;
    }

    /// <summary>Publishes an update as a producer would, and returns once the server has it.</summary>
    public async Task PublishAsync(string model, string update) =>
        (await JetStream.PublishAsync($"virealtime.{model}.updates", update)).EnsureSuccess();

    public async ValueTask DisposeAsync()
    {
        await _client.DisposeAsync();
        Kill();
        _process.Dispose();
    }
}
