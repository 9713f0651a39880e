using System.Diagnostics;
using MQTTnet;
using MQTTnet.Protocol;

namespace ViRealtime.Tests.Support;

/// <summary>A real broker on loopback, which keeps its sessions over a restart.</summary>
internal sealed class Mosquitto : IDisposable
{
    private readonly string _program = Tool.Find("mosquitto");
    private readonly string _configuration;
    private readonly string _database;
    private Process _process;

    public Mosquitto(Scratch scratch, params string[] lines)
    {
        Port = Tool.FreePort();
        _database = scratch["mosquitto.db"];
        _configuration = scratch.Write("mosquitto.conf", string.Join('\n',
        [
            $"user {Environment.UserName}", "persistence true", $"persistence_location {scratch.Root}/",
            "log_dest none", $"listener {Port} 127.0.0.1", .. lines.Length == 0 ? ["allow_anonymous true"] : lines, "",
        ]));
        Start();
    }

    public int Port { get; }

    public void Start() => _process = Process.Start(_program, ["-c", _configuration]);

    public void Stop()
    {
        _process.Signal("TERM");
        _process.WaitForExit();
    }

    public void RestartWithoutSessions()
    {
        Stop();
        File.Delete(_database);
        Start();
    }

    public Task<IMqttClient> ConnectAsync() => ConnectAsync(Port);

    /// <summary>Connects to any broker on loopback, in the version that all of them speak.</summary>
    public static async Task<IMqttClient> ConnectAsync(int port)
    {
        IMqttClient client = new MqttClientFactory().CreateMqttClient();
        MqttClientOptions options = new MqttClientOptionsBuilder()
            .WithTcpServer("127.0.0.1", port).WithProtocolVersion(MQTTnet.Formatter.MqttProtocolVersion.V311).Build();
        await Eventually.True(async () => await Record.ExceptionAsync(() => client.ConnectAsync(options)) is null);
        return client;
    }

    public static Task PublishAsync(IMqttClient client, string model, string update, bool retain = false) =>
        client.PublishStringAsync($"virealtime/{model}/updates", update, MqttQualityOfServiceLevel.AtLeastOnce, retain);

    public void Dispose()
    {
        _process.Kill();
        _process.WaitForExit();
        _process.Dispose();
    }
}
