using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Models;

namespace ViRealtime.Hosting.Engine;

/// <summary>
/// What has happened to a model that an operator must know of, though the model runs on: updates that were lost or may have
/// been, and changes that were set aside. Unlike a fault, a notice stays when things work again.
/// </summary>
internal sealed partial class Notices(string model, TimeProvider time, ILogger log)
{
    private const int MostKept = 20;

    private readonly ConcurrentQueue<Fact[]> _newest = new();
    private long _count;

    /// <summary>How many there have been since the model started.</summary>
    public long Count => Volatile.Read(ref _count);

    /// <summary>The latest ones, oldest first, each with its time.</summary>
    public IEnumerable<Fact[]> Newest => _newest;

    public void Add(string text)
    {
        Interlocked.Increment(ref _count);
        _newest.Enqueue([new("time", Times.Write(time.GetUtcNow())), new("text", text)]);
        if (_newest.Count > MostKept)
            _newest.TryDequeue(out _);
        LogNotice(model, text);
    }

    [LoggerMessage(LogLevel.Warning, "{Model}: {Notice}")]
    private partial void LogNotice(string model, string notice);
}
