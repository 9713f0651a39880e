using System.Diagnostics;
using System.Text.Json.Nodes;
using MQTTnet;

namespace ViRealtime.Tests.Hosting;

public sealed class MqttTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task Broker_restarts_and_kills_in_mid_stream_lose_no_update()
    {
        const int Count = 900;
        using var broker = new Mosquitto(_scratch);
        string[] arguments = [Tally.Write(_scratch, Count), "--method", "projection", "--mqtt", $"mqtt://127.0.0.1:{broker.Port}", "--state", _scratch["state"]];
        Service service = await Service.StartAsync(arguments);
        IMqttClient client = await broker.ConnectAsync();
        try
        {
            await Eventually.True(async () => (string)(await service.FeedAsync())["state"] == "connected");
            await Mosquitto.PublishAsync(client, "tally", "{\"set\":");
            await Eventually.True(async () => (int)(await service.FeedAsync())["rejected"] == 1);
            for (int i = 0; i < Count; i++)
            {
                await Mosquitto.PublishAsync(client, "tally", Tally.Update(i, 1, $"{i}"));
                if (i % 200 == 50)
                {
                    broker.Stop();
                    broker.Start();
                    client.Dispose();
                    client = await broker.ConnectAsync();
                }
                else if (i % 200 == 150)
                {
                    service.Dispose();
                }
                else if (i % 200 == 180)
                {
                    service = await Service.StartAsync(arguments);
                }
            }

            (long sequence, long[] x) = await Tally.ReadAsync(service, Count);
            Assert.Equal((Count, Count), (sequence, x.Count(value => value == 1)));

            long published = 0;
            client.ApplicationMessageReceivedAsync += message =>
                Task.FromResult(published = message.ApplicationMessage.Retain ? (long)JsonNode.Parse(message.ApplicationMessage.ConvertPayloadToString())["sequence"] : published);
            await Eventually.True(async () => await client.SubscribeAsync("virealtime/tally/summary") is not null && published == Count);
        }
        finally
        {
            service.Dispose();
            client.Dispose();
        }
    }

    [Theory]
    [InlineData("right", true, "connected")]
    [InlineData("wrong", true, "failing")]
    [InlineData("right", false, "failing")]
    public async Task TLS_and_credentials_are_checked(string password, bool trustsBroker, string state)
    {
        (string pem, string secret) = Certificate.Write(_scratch);
        await Process.Start(Tool.Find("mosquitto_passwd"), ["-b", "-c", _scratch["users"], "edge", "right"]).WaitForExitAsync();
        using var broker = new Mosquitto(_scratch, $"password_file {_scratch["users"]}", $"certfile {pem}", $"keyfile {secret}", $"cafile {pem}", "require_certificate true");

        ProcessStartInfo info = Service.StartInfo(Tally.Write(_scratch), "--mqtt", $"mqtts://edge:{password}@127.0.0.1:{broker.Port}");
        (info.Environment["ViRealtime__Mqtt__CertificateFile"], info.Environment["ViRealtime__Mqtt__KeyFile"]) = (pem, secret);
        if (trustsBroker)
            info.Environment["ViRealtime__Mqtt__CaFile"] = pem;
        using Service service = await Service.StartAsync(info);
        string cause = state == "connected" ? "" : trustsBroker ? "NotAuthorized" : "certificate";
        await Eventually.True(async () => await service.FeedAsync() is var feed && (string)feed["state"] == state && $"{feed["lastError"]}".Contains(cause));
        Assert.DoesNotContain($"{password}@", service.Log);
    }
}
