using System.Globalization;
using ViRealtime.Traffic.Calibration;

namespace ViRealtime.Adapters.Models.Traffic.Calibration;

/// <summary>Tells when counts and a model are too far apart for the fit to be believed.</summary>
internal static class FitWarning
{
    /// <summary>A model's trips are seldom wrong by this factor, while counts for another period often are.</summary>
    private const double MostGrowth = 3;

    /// <summary>With fewer counts, R² says little.</summary>
    private const int FewestForR2 = 10;

    private const string Advice = "check that the detectors work, are on the right links, and count for the model's period";

    /// <summary>The warning, or null. Its words stay the same from one fit to the next, so that a log gives it once.</summary>
    public static string? Of(CountFit fit, Corrections corrections)
    {
        string growth = MostGrowth.ToString(CultureInfo.InvariantCulture);
        if (fit.Links > 1 && double.IsInfinity(fit.Rmse))
            return $"every count is zero; {Advice}";
        if (corrections.TripGrowth > MostGrowth)
            return $"the counts have made the trips more than {growth} times the model's; {Advice}";
        if (corrections.TripGrowth < 1 / MostGrowth)
            return $"the counts have made the trips less than 1/{growth} of the model's; {Advice}";
        if (2 * fit.Suspect > fit.Links)
            return $"most of the counts are suspect; {Advice}";
        if (fit is { Links: >= FewestForR2, R2: < 0 } && double.IsFinite(fit.R2) && 2 * fit.GehUnder5 < 1)
            return $"the fit is poor: the mean count is nearer to the counts than the flows are; {Advice}";
        return null;
    }
}
