using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Formats.Updates;

namespace ViRealtime.Adapters.Feeds;

/// <summary>Follows a file of JSON lines or CSV rows as it grows and is rotated.</summary>
internal sealed class FileFeed(string path, string name) : IFeed
{
    private const string Kind = "file ";

    /// <summary>How long to wait at the end of the file. A shorter pause takes new lines sooner, and costs more reads.</summary>
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(50);

    /// <summary>How long the file may be missing before the feed is failing. A rotation leaves it missing for a moment.</summary>
    private static readonly TimeSpan LongestAbsence = TimeSpan.FromSeconds(1);

    public string Name => Kind + name;

    public async Task RunAsync(FeedContext context, CancellationToken cancellation)
    {
        using var tail = new FileTail(path);
        await context.AdoptCursorAsync(Kind, IsCursorOfThisFile, cancellation).ConfigureAwait(false);
        tail.Resume(context.Cursor);
        if (!tail.IsUnchanged)
            context.ReportLoss("the file was replaced or cut back while it was not followed, so lines may have been missed");

        UpdateCsv? csv = null;
        long lastSeen = context.Time.GetTimestamp();
        while (true)
        {
            // A file that has lost its name is still read, since its writer may have it open.
            if (File.Exists(path))
                lastSeen = context.Time.GetTimestamp();
            if (context.Time.GetElapsedTime(lastSeen) > LongestAbsence)
                context.ReportFailing($"{path}: there is no such file any more");
            else
                context.ReportConnected();

            bool hasReadBefore = tail.Offset > 0;
            byte[]? bytes = tail.ReadLines(out bool isFirst);
            if (isFirst && hasReadBefore)
                context.Warn("the file has been replaced, cut back or edited, and is read from its start");
            if (bytes is [])
            {
                await Task.Delay(Pause, cancellation).ConfigureAwait(false);
                continue;
            }

            if (UpdateFile.IsCsv(path) && (isFirst || csv is null))
                csv = isFirst ? new UpdateCsv(context.Model.Changes, context.Warn) : ResumeCsv(context);

            await context.SubmitAsync(Convert(context, csv, bytes), tail.Cursor, cancellation).ConfigureAwait(false);
            cancellation.ThrowIfCancellationRequested();
        }
    }

    /// <summary>A reader that knows the header before the cursor, and any overlay that the last rows before it began.</summary>
    private UpdateCsv ResumeCsv(FeedContext context)
    {
        using var before = new FileTail(path);
        before.Resume(context.Cursor);
        var csv = new UpdateCsv(context.Model.Changes, context.Warn);

        // These rows were submitted before. The first of the recent ones may lack its start.
        _ = csv.Read(Lines(before.ReadHead()).Select(line => (0, line.Json)));
        if (before.ReadRecent() is [_, ..] recent)
        {
            csv.SkipRows();
            _ = csv.Read(Lines(recent).Skip(1).Select(line => (0, line.Json)));
        }

        return csv;
    }

    private bool IsCursorOfThisFile(string cursor)
    {
        using var trial = new FileTail(path);
        trial.Resume(cursor);
        return trial.Offset > 0 && trial.IsUnchanged;
    }

    // A crash can leave a run of zero bytes in a log. That spoils its own line only.
    private static List<UpdateText> Lines(byte[] bytes) =>
        [.. TextFile.Decode("", bytes, allowBinary: true).Lines().Select(line => new UpdateText(0, line.Text))];

    private static List<UpdateText> Convert(FeedContext context, UpdateCsv? csv, byte[]? bytes)
    {
        if (bytes is null)
            return [new UpdateText(0, "", $"a line is longer than the limit of {FeedContext.MostBytes >> 20} MiB")];
        if (csv is null)
            return Lines(bytes);

        bool hadHeader = csv.HasHeader;
        List<UpdateText> rows = [.. csv.Read(Lines(bytes).Select(line => (0, line.Json)))];
        foreach (string heading in hadHeader ? [] : csv.Unknown)
            context.Warn($"the column {InputException.Quote(heading)} is unknown, and is not used");
        return csv.HasHeader ? rows : [new UpdateText(0, "", "there is no header yet that names a change's fields")];
    }
}
