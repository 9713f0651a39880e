using ViRealtime.LinearAlgebra;

namespace ViRealtime.Sets;

/// <summary>
/// Projects a point that lies far beyond some bounds, as x − F does where a cost is meant to forbid, without losing the digits of
/// its other coordinates. It brings the point nearer to those bounds. If the projection then lies on each of them, what was taken
/// off is normal to the set there, and so makes no difference. If not, it tries again from further out.
/// </summary>
internal sealed class SaturatingProjector(Projector inner, LinearConstraints constraints) : Projector
{
    // A point is far out if it is this many times its size within the bounds. A nearer one is not worth a second try.
    private const double FarFactor = 1e3;

    // The first reach beyond a bound is this multiple of that size, and each further one this multiple of the last.
    private const double FirstReach = 10;
    private const double ReachGrowth = 100;

    // A coordinate lies on its bound if it is within this fraction of the reach.
    private const double OnBound = 1e-13;

    private readonly double[] _point = new double[constraints.Dimension];
    private readonly double[] _clamped = new double[constraints.Dimension];
    private readonly double[] _scratch = new double[constraints.Dimension];
    private double _reach;
    private double _posedSize;
    private bool _isSaturated;

    public override void Suggest(ReadOnlySpan<double> nearest, ReadOnlySpan<double> multipliers) =>
        inner.Suggest(nearest, multipliers);

    public override void Pose(ReadOnlySpan<double> point)
    {
        point.CopyTo(_point);
        point.CopyTo(_clamped);
        constraints.Clamp(_clamped);
        double size = Vectors.Largest(_clamped), distance = Vectors.Largest(point);

        // The rows may ask for a larger point than the bounds do.
        if (distance > FarFactor * size)
            size = Math.Max(size, constraints.Violation(_clamped));
        _reach = distance > FarFactor * size ? FirstReach * size : double.PositiveInfinity;
        PoseWithinReach();
    }

    public override ProjectionStatus Run(Interruption interruption)
    {
        while (true)
        {
            ProjectionStatus status = inner.Run(interruption);
            if (status != ProjectionStatus.Solved || !_isSaturated || LiesOnSaturatedBounds())
                return status;
            _reach = _reach > 0 ? ReachGrowth * _reach : double.PositiveInfinity;
            PoseWithinReach();
        }
    }

    public override double Read(Span<double> nearest, Span<double> multipliers) =>
        inner.Read(nearest, multipliers) + (ConvexSet.Rounding * _posedSize);

    private bool IsBeyondReach(int i) => Math.Abs(_point[i] - _clamped[i]) > _reach;

    private void PoseWithinReach()
    {
        _isSaturated = false;
        for (int i = 0; i < _point.Length; i++)
        {
            bool isBeyond = IsBeyondReach(i) && double.IsFinite(_point[i]);
            _scratch[i] = isBeyond ? _clamped[i] + Math.CopySign(_reach, _point[i] - _clamped[i]) : _point[i];
            _isSaturated |= isBeyond;
        }

        _posedSize = Vectors.Largest(_scratch);
        inner.Pose(_scratch);
    }

    private bool LiesOnSaturatedBounds()
    {
        inner.Read(_scratch, []);
        for (int i = 0; i < _point.Length; i++)
        {
            if (IsBeyondReach(i) && Math.Abs(_scratch[i] - _clamped[i]) > OnBound * _reach)
                return false;
        }

        return true;
    }
}
