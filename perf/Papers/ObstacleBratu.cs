using ViRealtime.Operators;
using ViRealtime.Sets;

namespace ViRealtime.Perf.Papers;

/// <summary>
/// Bratu's equation −Δu + c·∂u/∂x = λ·exp(u) on the unit square, with u = 0 on its edge and under a flat obstacle. It is taken
/// by five-point and upwind differences on a grid, and multiplied by the square of the spacing h.
/// </summary>
/// <param name="Side">The number of inner points along a side. The unknowns are its square.</param>
/// <param name="Convection">c, at least 0. Above 0 the Jacobian is not symmetric.</param>
internal record struct ObstacleBratu(int Side, double Convection) : ISparseDifferentiableOperator
{
    /// <summary>The obstacle's height, which u would pass without it.</summary>
    public const double Ceiling = 0.25;

    public double Lambda { get; set; } = 6;

    public readonly int Dimension => Side * Side;

    public readonly Box Set => Box.Uniform(Dimension, double.NegativeInfinity, Ceiling);

    /// <summary>Five entries for each point. The diagonal stands in for a neighbour beyond the edge.</summary>
    public readonly IEnumerable<(int Row, int Column)> JacobianPattern
    {
        get
        {
            for (int i = 0; i < Dimension; i++)
            {
                yield return (i, i);
                for (int way = 0; way < 4; way++)
                    yield return (i, Neighbor(i, way));
            }
        }
    }

    private readonly double Spacing => 1.0 / (Side + 1);

    /// <summary>The same F and pattern, with its derivatives left to finite differences.</summary>
    public readonly IOperator WithoutValues() => Operator.From(Dimension, Evaluate, JacobianPattern, values: null);

    public readonly void Evaluate(ReadOnlySpan<double> x, Span<double> f)
    {
        double flow = Convection * Spacing, source = Lambda * Spacing * Spacing;
        for (int i = 0; i < x.Length; i++)
        {
            f[i] = ((4 + flow) * x[i]) - (source * Math.Exp(x[i]));
            for (int way = 0; way < 4; way++)
            {
                int j = Neighbor(i, way);
                f[i] += Coupling(i, j, flow) * x[j];
            }
        }
    }

    public readonly void JacobianValues(ReadOnlySpan<double> x, Span<double> values)
    {
        double flow = Convection * Spacing, source = Lambda * Spacing * Spacing;
        for (int i = 0, k = 0; i < x.Length; i++)
        {
            values[k++] = 4 + flow - (source * Math.Exp(x[i]));
            for (int way = 0; way < 4; way++)
                values[k++] = Coupling(i, Neighbor(i, way), flow);
        }
    }

    private static double Coupling(int i, int j, double flow) => j == i ? 0 : -1 - (j == i - 1 ? flow : 0);

    // West, east, south or north of a point; the point itself at the edge.
    private readonly int Neighbor(int i, int way) => way switch
    {
        0 when i % Side > 0 => i - 1,
        1 when i % Side < Side - 1 => i + 1,
        2 when i >= Side => i - Side,
        3 when i < Dimension - Side => i + Side,
        _ => i,
    };
}
