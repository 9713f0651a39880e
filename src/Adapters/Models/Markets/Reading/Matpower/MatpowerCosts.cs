using ViRealtime.Adapters.Formats.Matpower;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Markets;

namespace ViRealtime.Adapters.Models.Markets;

/// <summary>Turns a row of MATPOWER's <c>gencost</c>, which is a total cost for an hour, into a marginal cost.</summary>
internal static class MatpowerCosts
{
    private const double PiecewiseLinear = 1;
    private const double Polynomial = 2;

    /// <param name="costs">The table.</param>
    /// <param name="row">The generator's row.</param>
    /// <param name="unit">The generator, with its bounds.</param>
    /// <param name="report">Receives what the user should know.</param>
    /// <param name="constant">The cost of no output.</param>
    public static Unit Read(CaseTable costs, int row, Unit unit, ReadingReport report, out double constant)
    {
        double model = costs.Number(row, costs.Column("MODEL")), count = costs.Number(row, costs.Column("NCOST"));
        if (model is not (PiecewiseLinear or Polynomial))
            throw costs.Fault(row, "MODEL must be 1 for a piecewise linear cost, or 2 for a polynomial");
        int first = costs.Column("NCOST") + 1;
        double needed = model == Polynomial ? count : 2 * count;
        if (!double.IsInteger(count) || count < 0 || first + needed > costs.Columns)
            throw costs.Fault(row, $"NCOST is {count}, and the row has {costs.Columns - first} numbers after it");
        var numbers = new double[(int)needed];
        for (int i = 0; i < numbers.Length; i++)
            numbers[i] = costs.Number(row, first + i);
        if (model == Polynomial)
            return WithPolynomial(costs, row, numbers, unit, out constant);

        OfferStack offers = ReadPoints(costs, row, numbers, out constant);
        if (offers.Falls)
            report.Warn("convex", $"{costs.Place(row)}: the cost is not convex, so the highest of its segments' lines counts");
        unit = unit with { Offers = offers.Envelope(unit.Min, out double lift) };
        constant += lift;
        return unit;
    }

    // The highest power comes first.
    private static Unit WithPolynomial(CaseTable costs, int row, double[] coefficients, Unit unit, out double constant)
    {
        double Of(int power) => power < coefficients.Length ? coefficients[^(power + 1)] : 0;
        int degree = coefficients.AsSpan().TrimStart(0.0).Length - 1;
        if (degree > 2)
            throw costs.Fault(row, $"the cost is {(degree == 3 ? "cubic" : $"of degree {degree}")}, and not quadratic");
        if (Of(2) < 0)
            throw costs.Fault(row, "the quadratic coefficient is negative, so the marginal cost would fall");
        constant = Of(0);
        return unit with { Cost = Of(1), CostSlope = 2 * Of(2) };
    }

    // Each point is an output and then its cost.
    private static OfferStack ReadPoints(CaseTable costs, int row, double[] points, out double constant)
    {
        int steps = (points.Length / 2) - 1;
        if (steps is < 1 or > MarketShape.MostOffers)
            throw costs.Fault(row, $"a piecewise linear cost needs from 2 to {MarketShape.MostOffers + 1} points");
        double PriceUpTo(int point) => (points[point + 1] - points[point - 1]) / (points[point] - points[point - 2]);

        var offers = new OfferStack();
        for (int point = 2; point < points.Length; point += 2)
        {
            if (points[point] <= points[point - 2])
                throw costs.Fault(row, "the outputs of a piecewise linear cost must rise from each point to the next");
            offers.Add(new Offer(points[point], PriceUpTo(point)));
        }

        // A dispatchable load has points below zero, so the first segment need not be the one that reaches no output.
        int end = 2;
        while (points[end] < 0 && end + 2 < points.Length)
            end += 2;
        constant = points[end - 1] - (PriceUpTo(end) * points[end - 2]);
        return offers;
    }
}
