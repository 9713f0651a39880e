namespace ViRealtime.Markets;

/// <summary>A zone's inverse demand curve p(D) at one point.</summary>
internal struct ZoneState
{
    /// <summary>D: the zone's output plus its net imports.</summary>
    public double Consumption;

    public double Price;

    /// <summary>s = −p′, which is never negative.</summary>
    public double Slope;

    /// <summary>κ = −p″/p′, which is zero on a straight line.</summary>
    public double Curvature;

    /// <summary>
    /// The quantity at which an isoelastic curve was evaluated. It is the consumption, unless that fell too fast, and then the
    /// price was read off the tangent at this quantity (see <see cref="Conditions.Evaluate(double)"/>).
    /// </summary>
    public double TangentPoint;
}
