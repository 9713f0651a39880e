namespace ViRealtime.Adapters.Feeds;

/// <summary>Loops that live and end together.</summary>
internal static class Loops
{
    /// <summary>Runs until the first ends, stops the others, and then ends as that one did.</summary>
    public static async Task RunAsync(CancellationToken cancellation, params Func<CancellationToken, Task>[] loops)
    {
        using var together = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        Task[] running = [.. loops.Select(loop => loop(together.Token))];
        Task first = await Task.WhenAny(running).ConfigureAwait(false);
        await together.CancelAsync().ConfigureAwait(false);
        await Task.WhenAll(running).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await first.ConfigureAwait(false);
    }
}
