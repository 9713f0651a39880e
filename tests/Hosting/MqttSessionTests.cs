using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using MQTTnet;

namespace ViRealtime.Tests.Hosting;

/// <summary>What brokers differ in, and what becomes of updates when a session is paused, lost or renamed.</summary>
public sealed class MqttSessionTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task A_broker_that_speaks_only_3_1_1_brings_updates_and_its_retained_one_only_once()
    {
        int port = Tool.FreePort();
        await using var server = new NatsServer(_scratch, "server_name: x", $"mqtt {{ listen: 127.0.0.1:{port} }}");
        using IMqttClient client = await Mosquitto.ConnectAsync(port);
        using (Service service = await StartAsync(port))
        {
            await Mosquitto.PublishAsync(client, "tally", Tally.Update(0, 1), retain: true);
            await Tally.ReadAsync(service, 1);
            await service.UpdateAsync("tally", Tally.Update(0, 2));
            await service.StopAsync();
        }

        using Service again = await StartAsync(port);
        await Mosquitto.PublishAsync(client, "tally", Tally.Update(1, 3));
        Assert.Equal(new long[] { 2, 3, 0, 0 }, (await Tally.ReadAsync(again, 3)).X);
        Assert.Equal("", await again.NoticesAsync());
    }

    [Theory]
    [InlineData("retain_available false", "retains no messages")]
    [InlineData("max_qos 0", "grants only QoS 0")]
    [InlineData("max_packet_size 120", "at most 120 bytes")]
    public async Task What_the_broker_says_that_it_lacks_is_not_used(string setting, string warning)
    {
        using var broker = new Mosquitto(_scratch, "allow_anonymous true", setting);
        using IMqttClient client = await broker.ConnectAsync();
        using Service service = await StartAsync(broker.Port);
        for (int i = 1; i <= 10; i++)
        {
            await client.PublishStringAsync("virealtime/tally/updates", Tally.Update(0, i));
            await Tally.ReadAsync(service, i);
        }

        await Eventually.True(() => service.Log.Contains(warning));
        Assert.DoesNotContain("is failing", service.Log);
    }

    [Fact]
    public async Task A_pause_loses_nothing_to_a_default_broker_and_an_absence_that_may_have_is_reported()
    {
        const int Count = 3000;
        using var broker = new Mosquitto(_scratch);
        using IMqttClient client = await broker.ConnectAsync();
        async Task PublishAllAsync()
        {
            for (int i = 1; i <= Count; i++)
                await Mosquitto.PublishAsync(client, "tally", Tally.Update(0, i));
        }

        using (Service service = await StartAsync(broker.Port))
        {
            service.Signal("STOP");
            await PublishAllAsync();
            service.Signal("CONT");
            Assert.Equal(Count, (await Tally.ReadAsync(service, Count)).X[0]);
            await service.StopAsync();
        }

        await PublishAllAsync();
        using Service again = await StartAsync(broker.Port);
        await Eventually.True(async () => (await again.NoticesAsync()).Contains("may have dropped some"));
    }

    [Fact]
    public async Task A_lost_session_is_reported_and_the_retained_update_does_not_undo_a_later_one()
    {
        using var broker = new Mosquitto(_scratch);
        async Task PublishRetainedAsync()
        {
            using IMqttClient publisher = await broker.ConnectAsync();
            await Mosquitto.PublishAsync(publisher, "tally", Tally.Update(0, 1), retain: true);
        }

        await PublishRetainedAsync();
        using (Service service = await StartAsync(broker.Port))
        {
            Assert.Equal(1, (await Tally.ReadAsync(service, 1)).X[0]);
            await service.UpdateAsync("tally", Tally.Update(0, 2));
        }

        broker.RestartWithoutSessions();
        await PublishRetainedAsync();
        using Service again = await StartAsync(broker.Port);
        using IMqttClient client = await broker.ConnectAsync();
        await Mosquitto.PublishAsync(client, "tally", Tally.Update(1, 3));
        Assert.Equal(new long[] { 2, 3, 0, 0 }, (await Tally.ReadAsync(again, 3)).X);
        Assert.Contains("no longer has the session", await again.NoticesAsync());
    }

    [Fact]
    public async Task A_fresh_state_takes_the_retained_update_even_if_it_finds_a_session()
    {
        using var broker = new Mosquitto(_scratch);
        using IMqttClient client = await broker.ConnectAsync();
        await Mosquitto.PublishAsync(client, "tally", Tally.Update(0, 1), retain: true);
        for (int start = 0; start < 2; start++)
        {
            using Service service = await StartAsync(broker.Port);
            Assert.Equal(1, (await Tally.ReadAsync(service, 1)).X[0]);
            await service.StopAsync();
            Directory.Delete(_scratch["state"], recursive: true);
        }
    }

    [Fact]
    public async Task A_new_client_id_takes_over_what_waited_for_the_old_one_and_leaves_no_session_behind()
    {
        using var broker = new Mosquitto(_scratch);
        using IMqttClient client = await broker.ConnectAsync();
        using (Service service = await StartAsync(broker.Port, "old"))
        {
            await Mosquitto.PublishAsync(client, "tally", Tally.Update(0, 1), retain: true);
            await Tally.ReadAsync(service, 1);
            await service.UpdateAsync("tally", Tally.Update(0, 2));
        }

        await Mosquitto.PublishAsync(client, "tally", Tally.Update(1, 3));
        using Service again = await StartAsync(broker.Port, "new");
        await Mosquitto.PublishAsync(client, "tally", Tally.Update(2, 4));
        Assert.Equal(new long[] { 2, 3, 4, 0 }, (await Tally.ReadAsync(again, 4)).X);

        using IMqttClient old = new MqttClientFactory().CreateMqttClient();
        MqttClientOptionsBuilder options = new MqttClientOptionsBuilder().WithTcpServer("127.0.0.1", broker.Port);
        Assert.False((await old.ConnectAsync(options.WithClientId("old-tally").WithCleanStart(false).Build())).IsSessionPresent);
    }

    [Fact]
    public async Task Updates_whose_acknowledgements_were_lost_are_not_applied_again()
    {
        using var broker = new Mosquitto(_scratch);
        using IMqttClient client = await broker.ConnectAsync();
        using var relay = new TcpListener(IPAddress.Loopback, 0);
        using var deaf = new CancellationTokenSource();
        relay.Start();
        Task<Service> starting = StartAsync(((IPEndPoint)relay.LocalEndpoint).Port);
        using (TcpClient inner = await relay.AcceptTcpClientAsync())
        using (var outer = new TcpClient("127.0.0.1", broker.Port))
        {
            _ = outer.GetStream().CopyToAsync(inner.GetStream());
            Task upwards = inner.GetStream().CopyToAsync(outer.GetStream(), deaf.Token);
            using Service service = await starting;
            await deaf.CancelAsync();
            await Assert.ThrowsAnyAsync<OperationCanceledException>(() => upwards);
            for (int i = 1; i <= 3; i++)
                await Mosquitto.PublishAsync(client, "tally", Tally.Update(0, i));
            await Tally.ReadAsync(service, 3);
            await service.UpdateAsync("tally", Tally.Update(0, 9));
        }

        using Service again = await StartAsync(broker.Port);
        await Mosquitto.PublishAsync(client, "tally", Tally.Update(1, 5));
        (long sequence, long[] x) = await Tally.ReadAsync(again, 5);
        Assert.Equal([5, 9, 5, 0, 0], x.Prepend(sequence));
    }

    private async Task<Service> StartAsync(int port, string clientId = "edge")
    {
        ProcessStartInfo info =
            Service.StartInfo(Tally.Write(_scratch), "--mqtt", $"mqtt://127.0.0.1:{port}", "--state", _scratch["state"]);
        info.Environment["ViRealtime__Mqtt__ClientId"] = clientId;
        Service service = await Service.StartAsync(info);
        await service.FeedInStateAsync("connected");
        return service;
    }
}
