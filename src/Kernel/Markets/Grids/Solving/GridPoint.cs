using System.Runtime.Intrinsics;
using ViRealtime.LinearAlgebra;
using ViRealtime.LinearAlgebra.Sparse.Blocks;
using ViRealtime.Memory;
using ViRealtime.Simd;
using Pair = System.Runtime.Intrinsics.Vector128<double>;

namespace ViRealtime.Markets.Grids;

/// <summary>
/// A point of a <see cref="GridProgram"/> with its multipliers, and how far it is from the optimality conditions.
/// </summary>
internal sealed class GridPoint(GridProgram program)
{
    // A few units in the last place. A steep demand curve turns so small an error of a quantity into a visible one of a price.
    private const double Rounding = 1e-15;

    /// <summary>x, which is always within its bounds.</summary>
    public Buffer<double> X { get; } = program.RentVariables();

    /// <summary>(y, θ) for each row.</summary>
    public Buffer<double> Y { get; } = program.RentRows();

    /// <summary>ν for each flow.</summary>
    public Buffer<double> Nu { get; } = program.RentFlows();

    /// <summary>s = c + h·x − Aᵀ·y + reactance·ν. At the optimum it is 0, or has the sign that holds x at its bound.</summary>
    public Buffer<double> ReducedCost { get; } = program.RentVariables();

    /// <summary>
    /// For each row, b − A·x, and the angle's condition: Σ ν over the lines that enter, less over those that leave.
    /// </summary>
    public Buffer<double> RowErrors { get; } = program.RentRows();

    /// <summary>For each flow that ties angles, shift + reactance·flow − θ(from) + θ(to).</summary>
    public Buffer<double> AngleErrors { get; } = program.RentFlows();

    /// <summary>The largest error of a row or of a line's angles, as of the last <see cref="Measure"/>.</summary>
    public double PrimalError { get; private set; }

    /// <summary>The largest error of an angle's condition, as a price.</summary>
    public double NodalError { get; private set; }

    /// <summary>The largest magnitude in x.</summary>
    public double Size { get; private set; }

    /// <summary>Works out the reduced costs and the errors.</summary>
    public void Evaluate()
    {
        Span<Lanes> x = program.BlocksOf(X), cost = program.Cost.Blocks(), curvature = program.Curvature.Blocks();
        Span<Lanes> reduced = ReducedCost.Blocks();
        for (int i = program.Variables.StepsStart / Lanes.Count; i < x.Length; i++)
            reduced[i] = Lanes.MultiplyAdd(curvature[i], x[i], cost[i]);
        program.Right.Span.CopyTo(RowErrors);
        EvaluateFlows();
        program.AddTransposedProduct(-1, Y, ReducedCost);
        program.AddProduct(-1, X, RowErrors);
    }

    /// <summary>
    /// The residual at the point last evaluated, in the market's units; <see cref="double.MaxValue"/> if not finite.
    /// </summary>
    public double Measure()
    {
        double natural = MeasureVariables();
        MeasureRows();
        Span<Lanes> errors = AngleErrors.Blocks(), weights = program.AngleWeights.Blocks();
        Lanes largest = default;
        for (int i = 0; i < errors.Length; i++)
            largest = Lanes.Max(largest, Lanes.Abs(errors[i] * weights[i]));
        PrimalError = Math.Max(PrimalError, largest.Largest());
        double residual = Math.Max(PrimalError, natural + NodalError);
        return double.IsFinite(residual) ? residual : double.MaxValue;
    }

    /// <summary>
    /// Moves the multipliers along a step, and the angles by a length of their own. Reference angles stay at 0.
    /// </summary>
    public void AdvanceRows(GridSystem step, double multiplierLength, double angleLength)
    {
        Pair lengths = Vector128.Create(multiplierLength, angleLength), onlyAngle = Vector128.Create(0.0, 1.0);
        Buffer<double> y = Y, rowStep = step.RowStep;
        Buffer<AngleIsland> islands = program.AngleIslands;
        for (int row = 0; row < islands.Length; row++)
        {
            Pair change = rowStep.PairAt(row) - (rowStep.PairAt(islands[row].Reference) * onlyAngle);
            y.PairAt(row) = Vector128.MultiplyAddEstimate(change, lengths, y.PairAt(row));
        }

        Vectors.AddScaled(Nu, multiplierLength, step.NuStep, Nu);
    }

    /// <summary>Fits the point to lines that have gone out or come back, and to the new islands' reference angles.</summary>
    public void FollowNetwork()
    {
        Span<Lanes> nu = Nu.Blocks(), weights = program.AngleWeights.Blocks();
        for (int i = 0; i < nu.Length; i++)
            nu[i] &= Lanes.GreaterThan(weights[i], default);

        // A reference is its island's first zone, so going backwards moves it last.
        MarketLayout layout = program.Data.Layout;
        for (int period = 0; period < layout.Periods; period++)
        {
            for (int zone = layout.Zones - 1; zone >= 0; zone--)
            {
                int row = program.Rows.Zone(zone, period);
                Y[(2 * row) + 1] -= Y[(2 * program.AngleIslands[row].Reference) + 1];
            }
        }
    }

    private void EvaluateFlows()
    {
        Buffer<double> x = X, y = Y, nu = Nu, reduced = ReducedCost, rowErrors = RowErrors, angleErrors = AngleErrors;
        Buffer<double> reactance = program.Reactance, shift = program.Shift;
        Buffer<Branch> branches = program.Branches;
        for (int flow = 0; flow < branches.Length; flow++)
        {
            (int from, int to, _) = branches[flow];
            Pair difference = y.PairAt(from) - y.PairAt(to), leaving = Vector128.Create(x[flow], -nu[flow]);
            reduced[flow] = difference[0] + (reactance[flow] * nu[flow]);
            angleErrors[flow] = shift[flow] + (reactance[flow] * x[flow]) - difference[1];
            rowErrors.PairAt(from) += leaving;
            rowErrors.PairAt(to) -= leaving;
        }

        reduced.Span[branches.Length..program.Variables.StepsStart].Clear();
    }

    // The natural residual, the largest |median(x − upper, s, x − lower)|.
    private double MeasureVariables()
    {
        Span<Lanes> x = program.BlocksOf(X), reduced = ReducedCost.Blocks(), cost = program.Cost.Blocks();
        Span<Lanes> lower = program.Lower.Blocks(), upper = program.Upper.Blocks();
        Lanes largest = default, size = default, zeroIfFinite = default;
        for (int i = 0; i < x.Length; i++)
        {
            Lanes median = Lanes.Min(Lanes.Max(reduced[i], x[i] - upper[i]), x[i] - lower[i]);
            largest = Lanes.Max(largest, Lanes.MultiplyAdd(Lanes.Abs(cost[i]), new Lanes(-Rounding), Lanes.Abs(median)));
            size = Lanes.Max(size, Lanes.Abs(x[i]));
            zeroIfFinite += (reduced[i] + x[i]) * 0;
        }

        Size = size.Largest();
        return largest.Largest() + zeroIfFinite.Sum();
    }

    private void MeasureRows()
    {
        Buffer<double> errors = RowErrors, weights = program.RowWeights, y = Y;
        Pair rounding = Vector128.Create(Rounding * Size, 0);
        Pair largest = default, largestWeighted = default, zeroIfFinite = default;
        for (int row = 0, count = program.Rows.Count; row < count; row++)
        {
            Pair error = Vector128.Abs(errors.PairAt(row));
            largest = Vector128.MaxNative(largest, error);
            largestWeighted = Vector128.MaxNative(largestWeighted, (error - rounding) * weights.PairAt(row));
            zeroIfFinite += y.PairAt(row) * 0;
        }

        PrimalError = Math.Max(largest[0], largestWeighted[0]) + Vector128.Sum(zeroIfFinite);
        NodalError = largestWeighted[1];
    }
}
