using System.Net;
using System.Text;
using static System.FormattableString;

namespace ViRealtime.Adapters.Models.Traffic.Calibration;

/// <summary>A calibration's report as one web page, with no script, that prints well.</summary>
internal static class StudyPage
{
    // The side of a plot's square, and the margin for its labels, in pixels.
    private const int Side = 280;
    private const int Margin = 56;
    private const int Divisions = 4;

    private const string Style = """
        body { max-width: 1080px; margin: 24px auto; padding: 0 16px; font: 15px/1.45 system-ui, sans-serif; color: #1c2530; }
        h2 { margin: 28px 0 4px; font-size: 18px; }
        p { margin: 4px 0 10px; }
        .verdict { padding: 12px 16px; border-left: 5px solid #0072b2; background: #e8f2f9; }
        .verdict.bad { border-color: #d55e00; background: #fcede2; }
        .table { overflow-x: auto; }
        table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
        th, td { padding: 3px 12px; border-bottom: 1px solid #d8dee6; text-align: right; white-space: nowrap; }
        th:first-child, td:first-child { text-align: left; }
        svg { max-width: 100%; font-size: 11px; }
        svg line { stroke: #d8dee6; }
        svg .even { stroke: #1c2530; }
        svg circle { fill: #0072b2; fill-opacity: 0.5; }
        svg .suspect { fill: none; stroke: #d55e00; stroke-width: 1.5; }
        svg .title { font-size: 14px; font-weight: 600; }
        """;

    public static byte[] Write(StudyReport report)
    {
        Study study = report.Study;
        string name = WebUtility.HtmlEncode(study.Model.Name);
        double top = RoundUp(study.Before.Counts.Concat(study.Fitted.Counts).Concat(study.HeldOut).Max(LargerOf));
        Fact[] changes = report.Changes;
        var changeTable = new Table(
            "changes",
            changes.Length,
            new("measure", row => Fact.InWords(changes[row].Name)),
            new("value", row => StudyReport.Show(changes[row].Name, changes[row].Value)));
        return Encoding.UTF8.GetBytes($"""
            <!doctype html>
            <html lang="en">
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
            <title>Calibration of {name}</title>
            <style>{Style}</style>
            <h1>Calibration of {name}</h1>
            <p class="verdict{(report.Helps && !report.IsPoor ? "" : " bad")}">{WebUtility.HtmlEncode(report.Verdict)}</p>
            <h2>Fit</h2>
            <p>Judge the model by the held-out row: there each count is predicted by one of {study.FoldCount} fits that did not
            see it, or the road's other direction. RMSE is a share of the mean count. Suspects count in every figure.</p>
            {Html(report.Fits)}
            <h2>Flow against count</h2>
            <p>Rings are suspects.</p>
            {Plot("Before", study.Before.Counts, study, top)}
            {Plot("Fitted", study.Fitted.Counts, study, top)}
            {Plot("Held out", study.HeldOut, study, top)}
            <h2>By road type</h2>
            {Html(report.RoadTypes)}
            <h2>How much the fit changed</h2>
            <p>A typical change is a root mean square: of the pairs' trips, or of the free-flow times that vehicles meet.</p>
            {Html(changeTable)}
            <h2>Worst links</h2>
            {Html(report.WorstLinks)}
            <h2>Suspects</h2>
            <p>The other counts outvote these. The detector may be broken or on the wrong link, or the network wrong there.</p>
            {Html(report.Suspects)}
            <h2>How far to doubt the model</h2>
            <p>A spread is a multiple of the usual prior. Another is chosen only if it predicts unseen counts clearly better.</p>
            {Html(report.Trials)}
            </html>
            """);
    }

    private static double LargerOf(CountedFlow row) => Math.Max(row.Count, row.Flow);

    // The end of an axis, such that each division is a round number.
    private static double RoundUp(double largest)
    {
        double division = Math.Max(largest / Divisions, 1);
        double power = Math.Pow(10, Math.Floor(Math.Log10(division)));
        return Divisions * power * Math.Ceiling(2 * division / power) / 2;
    }

    private static string Html(Table table)
    {
        static string Row(string tag, IEnumerable<string> cells) =>
            $"<tr>{string.Concat(cells.Select(cell => $"<{tag}>{WebUtility.HtmlEncode(cell)}</{tag}>"))}</tr>\n";

        if (table.Rows == 0)
            return "<p>None.</p>";
        IEnumerable<string> rows = Enumerable.Range(0, table.Rows)
            .Select(row => Row("td", table.Columns.Select(column => StudyReport.Show(column.Name, column.At(row)))));
        string header = Row("th", table.Columns.Select(column => Fact.InWords(column.Name)));
        return $"<div class=\"table\"><table>\n{header}{string.Concat(rows)}</table></div>";
    }

    private static string Plot(string title, CountedFlow[] rows, Study study, double top)
    {
        double Across(double count) => Margin + (Side * count / top);
        double Down(double flow) => (Margin / 2) + Side - (Side * flow / top);

        static string Line(double x1, double y1, double x2, double y2, string style = "") =>
            Invariant($"<line class='{style}' x1='{x1:F1}' y1='{y1:F1}' x2='{x2:F1}' y2='{y2:F1}'/>");

        static string Label(double x, double y, string anchor, string text, string style = "") =>
            Invariant($"<text class='{style}' x='{x:F1}' y='{y:F1}' text-anchor='{anchor}'>{text}</text>");

        var svg = new StringBuilder();
        for (int division = 0; division <= Divisions; division++)
        {
            double value = top * division / Divisions;
            string number = Invariant($"{value:G6}");
            svg.Append(Line(Across(value), Down(0), Across(value), Down(top)));
            svg.Append(Line(Across(0), Down(value), Across(top), Down(value)));
            svg.Append(Label(Across(value), Down(0) + 14, "middle", number));
            svg.Append(Label(Across(0) - 5, Down(value) + 4, "end", number));
        }

        svg.Append(Line(Across(0), Down(0), Across(top), Down(top), "even"));
        svg.Append(Label(Across(top / 2), Down(top) - 10, "middle", title, "title"));
        svg.Append(Label(Across(top / 2), Down(0) + 28, "middle", "count"));
        svg.Append(Label(Across(0) - 5, Down(top) - 10, "end", "flow"));
        foreach (CountedFlow row in rows)
        {
            string link = WebUtility.HtmlEncode(study.Model.Network.IdOf(row.Link).ToString());
            string style = row.IsSuspect ? "suspect" : "";
            svg.Append(Invariant($"<circle class='{style}' cx='{Across(row.Count):F1}' cy='{Down(row.Flow):F1}' r='2.5'>"));
            svg.Append(Invariant($"<title>link {link}: count {row.Count:F0}, flow {row.Flow:F0}</title></circle>\n"));
        }

        int size = Side + Margin + (Margin / 3);
        return $"<svg role='img' aria-label='{title}: flow against count' width='{size}' viewBox='0 0 {size} {size}'>{svg}</svg>";
    }
}
