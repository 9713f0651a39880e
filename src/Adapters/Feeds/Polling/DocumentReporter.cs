using ViRealtime.Adapters.Formats.Text;

namespace ViRealtime.Adapters.Feeds;

/// <summary>Reports each good document of a feed that is read whole, without repeating the last one's faults.</summary>
internal sealed class DocumentReporter
{
    private HashSet<string> _reported = [];

    /// <param name="context">The feed's context.</param>
    /// <param name="complaints">Why parts of the document are left out.</param>
    /// <param name="report">Its warnings.</param>
    public void Report(FeedContext context, List<string> complaints, ReadingReport report)
    {
        context.ReportConnected();
        context.ReportGoodMessage();
        context.RejectAll([.. complaints.Except(_reported)]);
        foreach (string warning in report.Warnings.Except(_reported))
            context.Warn(warning);
        _reported = [.. complaints, .. report.Warnings];
    }
}
