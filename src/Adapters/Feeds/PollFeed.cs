using ViRealtime.Adapters.Models;
using ViRealtime.Adapters.Text;

namespace ViRealtime.Adapters.Feeds;

/// <summary>Fetches a URL again and again, and submits the updates in its body whenever that has changed.</summary>
internal sealed class PollFeed(Uri url, TimeSpan interval, IReadOnlyDictionary<string, string> headers) : IFeed
{
    private const int MostBodyBytes = 32 << 20;

    // A URL's user and query often hold a key.
    public string Name { get; } = $"poll {url.GetComponents(UriComponents.SchemeAndServer | UriComponents.Path, UriFormat.UriEscaped)}";

    public async Task RunAsync(FeedContext context, CancellationToken cancellation)
    {
        using var http = new HttpClient(new SocketsHttpHandler
        {
            PooledConnectionLifetime = TimeSpan.FromMinutes(5),
            AutomaticDecompression = System.Net.DecompressionMethods.GZip,

            // A redirect would take the headers, and any key in them, to another host.
            AllowAutoRedirect = headers.Count == 0,
        });
        (http.Timeout, http.MaxResponseContentBufferSize) = (TimeSpan.FromSeconds(30), MostBodyBytes);
        foreach ((string name, string value) in headers)
            http.DefaultRequestHeaders.Add(name, value);

        using var timer = new PeriodicTimer(interval);
        do
        {
            byte[] body = await http.GetByteArrayAsync(url, cancellation).ConfigureAwait(false);
            context.ReportConnected();
            if (Digest.Of(body) is var cursor && cursor != context.Cursor)
                await context.SubmitAsync(Split(context, body), cursor, cancellation).ConfigureAwait(false);
        }
        while (await timer.WaitForNextTickAsync(cancellation).ConfigureAwait(false));
    }

    private List<UpdateText> Split(FeedContext context, byte[] body)
    {
        try
        {
            return UpdateFile.Split(TextFile.Decode(url.AbsolutePath, body), context.Model, context.Warn);
        }
        catch (InputException e)
        {
            return [new UpdateText(0, "", e.Message)];
        }
    }
}
