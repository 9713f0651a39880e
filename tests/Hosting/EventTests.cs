using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Time.Testing;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Models;
using ViRealtime.Hosting.Engine;
using ViRealtime.Hosting.Routes;

namespace ViRealtime.Tests.Hosting;

public sealed class EventTests : IDisposable
{
    private const string KeepAlive = ": keep-alive";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task A_stream_has_ids_and_keep_alives_and_holds_back_solutions_while_the_lease_is_in_doubt()
    {
        bool isLeaseValid = true;
        var clock = new FakeTimeProvider();
        await using var hosted = new Hosted(Model.Load(Tally.Write(_scratch)), null, clock, new Lease(1, () => isLeaseValid));
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        builder.Services.AddRoutingCore();
        await using WebApplication app = builder.Build();
        new EventRoute(new ToOneModel(hosted.Model), app.Lifetime.ApplicationStopping).Map(app);
        await app.StartAsync();

        using var http = new HttpClient();
        using var events = new StreamReader(await http.GetStreamAsync($"{app.Urls.Single()}/{Tally.Route}/events"));
        async Task<string> NextAsync()
        {
            var lines = new List<string>();
            while (await events.ReadLineAsync().WaitAsync(Eventually.Patience) is { Length: > 0 } line)
                lines.Add(line);
            return string.Join('\n', lines);
        }

        Assert.Matches("^data: {\"sequence\":0,.*}\nid: 0$", await NextAsync());
        clock.Advance(TimeSpan.FromSeconds(15));
        Assert.Equal(KeepAlive, await NextAsync());

        isLeaseValid = false;
        await hosted.Model.SubmitAsync(Tally.Update(0, 1));
        await hosted.SettleAsync();
        await Task.Delay(300);
        clock.Advance(TimeSpan.FromSeconds(15));
        Assert.Equal(KeepAlive, await NextAsync());
        isLeaseValid = true;
        Assert.EndsWith("id: 1", await NextAsync());
    }

    private sealed class ToOneModel(HostedModel model) : IModelRouter
    {
        public IEnumerable<Fact> NotesOn(HostedModel model) => [];

        public Task<Reply> RouteAsync(HttpContext context, Func<HttpContext, HostedModel, Task<Reply>> handle, bool changes) =>
            handle(context, model);

        public Task<Reply> ListAsync(HttpContext context) => throw new NotSupportedException();
    }
}
