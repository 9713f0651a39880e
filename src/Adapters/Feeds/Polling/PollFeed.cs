using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Formats.Updates;
using ViRealtime.Adapters.Models;

namespace ViRealtime.Adapters.Feeds;

/// <summary>Fetches a URL again and again, and submits the updates in its body whenever that has changed.</summary>
internal sealed class PollFeed(PolledUrl url, TimeSpan interval) : IFeed
{
    public string Name => $"poll {url.Name}";

    public async Task RunAsync(FeedContext context, CancellationToken cancellation)
    {
        using var timer = new PeriodicTimer(interval);
        do
        {
            byte[] body = await url.GetAsync(cancellation).ConfigureAwait(false);
            context.ReportConnected();
            string cursor = Digest.Of(body);
            if (cursor != context.Cursor)
                await context.SubmitAsync(Split(context, body), cursor, cancellation).ConfigureAwait(false);
        }
        while (await timer.WaitForNextTickAsync(cancellation).ConfigureAwait(false));
    }

    private List<UpdateText> Split(FeedContext context, byte[] body)
    {
        try
        {
            return UpdateFile.Split(TextFile.Unpack(url.Name, body), context.Model, context.Warn);
        }
        catch (InputException e)
        {
            return [new UpdateText(0, "", e.Message)];
        }
    }
}
