using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;

namespace ViRealtime.Methods;

/// <summary>The user's fixed step, or else half the inverse of F's Lipschitz constant as it appears at the first point.</summary>
internal sealed class FixedStep(Problem problem, double? given, string name)
{
    // Each probe costs an evaluation of F, and can only raise the estimate.
    private const int Probes = 20;

    // A probe's length, relative to 1 + ‖x‖. A shorter one is more local, but loses more digits in the difference.
    private const double ProbeLength = 1e-6;

    private readonly double? _given = given is { } step ? Guard.Positive(step, name) : null;
    private readonly Buffer<double> _point = problem.NewVector();
    private readonly Buffer<double> _direction = problem.NewVector();
    private int _probes;
    private double _lipschitz;

    /// <summary>The step. If none was given, it is estimated after each reset; null if time ran out first.</summary>
    public double? Find()
    {
        if (_given is not null)
            return _given;
        while (_probes < Probes)
        {
            Probe();
            if (problem.ShouldPauseAfterEvaluation())
                return null;
        }

        return _lipschitz > 0 ? 0.5 / _lipschitz : 1;
    }

    public void Reset()
    {
        _probes = 0;
        _lipschitz = 0;
    }

    // A step of the power method on differences of F, from an irregular direction that is unlikely to miss the dominant one.
    private void Probe()
    {
        if (_probes == 0)
        {
            for (int i = 0; i < problem.Size; i++)
                _direction[i] = 1.5 + Math.Sin(i);
        }

        double length = ProbeLength * (1 + Vectors.Norm(problem.X));
        Vectors.AddScaled(problem.X, length / Vectors.Norm(_direction), _direction, _point);
        bool isDefined = problem.Evaluate(_point, _direction);
        _probes = isDefined ? _probes + 1 : Probes;
        if (!isDefined)
            return;
        Vectors.Subtract(_direction, problem.F, _direction);
        _lipschitz = Math.Max(_lipschitz, Vectors.Norm(_direction) / length);
    }
}
