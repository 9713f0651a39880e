using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;

namespace ViRealtime.Methods;

/// <summary>The user's fixed step, or else half the inverse of F's Lipschitz constant as it appears at the first point.</summary>
internal sealed class FixedStep(Problem problem, double? given, string name)
{
    private const int Probes = 20;

    private readonly double? _given = given is { } step ? Guard.Positive(step, name) : null;
    private readonly Buffer<double> _point = problem.NewVector();
    private readonly Buffer<double> _direction = problem.NewVector();
    private double? _estimate;

    public double Value => _given ?? (_estimate ??= Estimate());

    public void Reset() => _estimate = null;

    // The power method on differences of F.
    private double Estimate()
    {
        double length = 1e-6 * (1 + Vectors.Norm(problem.X)), lipschitz = 0;
        for (int i = 0; i < problem.Size; i++)
            _direction[i] = 1.5 + Math.Sin(i);
        for (int probe = 0; probe < Probes; probe++)
        {
            Vectors.AddScaled(problem.X, length / Vectors.Norm(_direction), _direction, _point);
            if (!problem.Evaluate(_point, _direction))
                break;
            Vectors.Subtract(_direction, problem.F, _direction);
            lipschitz = Math.Max(lipschitz, Vectors.Norm(_direction) / length);
        }

        return lipschitz > 0 ? 0.5 / lipschitz : 1;
    }
}
