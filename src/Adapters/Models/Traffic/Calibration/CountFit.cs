namespace ViRealtime.Adapters.Models.Traffic.Calibration;

/// <summary>A count, beside a model's vehicles on its link.</summary>
internal readonly record struct CountedFlow(int Link, double Count, double Flow, bool IsSuspect = false)
{
    /// <summary>The GEH statistic, which weighs the difference by the square root of the size.</summary>
    public double Geh => Flow == Count ? 0 : Math.Abs(Flow - Count) / Math.Sqrt((Flow + Count) / 2);
}

/// <summary>How well flows agree with counts, in the measures that agencies use. Suspects count in all of them.</summary>
/// <param name="Links">How many links are counted.</param>
/// <param name="Rmse">The root-mean-square error, as a share of the mean count.</param>
/// <param name="GehUnder5">The share of the links whose GEH is under 5.</param>
/// <param name="R2">1 − the squared errors / the counts' own variation. Below 0, the mean count is a better guess.</param>
/// <param name="Suspect">How many counts were outvoted.</param>
internal sealed record CountFit(int Links, double Rmse, double GehUnder5, double R2, int Suspect)
{
    private const double GoodGeh = 5;

    public Fact[] Facts =>
        [new("links", Links), new("rmse", Rmse), new("gehUnder5", GehUnder5), new("r2", R2), new("suspect", Suspect)];

    /// <summary>The fit of at least one count.</summary>
    public static CountFit Of(IReadOnlyCollection<CountedFlow> rows)
    {
        double mean = rows.Average(row => row.Count);
        double squaredError = rows.Average(row => (row.Flow - row.Count) * (row.Flow - row.Count));
        double variance = rows.Average(row => (row.Count - mean) * (row.Count - mean));
        return new CountFit(
            rows.Count,
            Math.Sqrt(squaredError) / mean,
            (double)rows.Count(row => row.Geh < GoodGeh) / rows.Count,
            1 - (squaredError / variance),
            rows.Count(row => row.IsSuspect));
    }
}
