using System.Collections.Concurrent;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;

namespace ViRealtime.Tests.Support;

/// <summary>A web server on loopback for a feed to poll. It notes the headers of each request.</summary>
internal sealed class WebSource : IAsyncDisposable
{
    private readonly WebApplication _server;

    public WebSource(string body = "")
    {
        Give(body);
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        _server = builder.Build();
        _server.Run(context =>
        {
            RequestDelegate answer = Answer;
            Requests.Enqueue(context.Request.Headers.ToDictionary(header => header.Key, header => $"{header.Value}"));
            return answer(context);
        });
        _server.StartAsync().GetAwaiter().GetResult();
    }

    public string Url => _server.Urls.Single();

    public RequestDelegate Answer { get; set; }

    public ConcurrentQueue<Dictionary<string, string>> Requests { get; } = new();

    public void Give(string body, int status = 200) => Answer = context =>
    {
        context.Response.StatusCode = status;
        return body == "" ? Task.CompletedTask : context.Response.WriteAsync(body);
    };

    /// <summary>Waits until a feed has dealt with the present answer, which it has once it asks again.</summary>
    public Task PolledAsync()
    {
        int before = Requests.Count;
        return Eventually.True(() => Requests.Count > before + 2);
    }

    public ValueTask DisposeAsync() => _server.DisposeAsync();
}
