namespace ViRealtime.Markets;

/// <summary>A zone's price, and its inverse demand curve p(D), at one point.</summary>
internal struct ZoneState
{
    /// <summary>D: the zone's output plus its net imports.</summary>
    public double Consumption;

    /// <summary>The sum of the magnitudes of the outputs and flows in D, to which D's rounding error is proportional.</summary>
    public double Turnover;

    /// <summary>The price that units and lines see.</summary>
    public double Price;

    /// <summary>How far the price is above p(D), or above the tangent that stands in for a steep isoelastic curve.</summary>
    public double AboveCurve;

    /// <summary>s = −p′, which is never negative.</summary>
    public double Slope;

    /// <summary>κ = −p″/p′, which is zero on a straight line.</summary>
    public double Curvature;

    /// <summary>
    /// The quantity at which an isoelastic curve was evaluated. It is the consumption, unless that fell too fast, and then the
    /// price was read off the tangent at this quantity (see <see cref="Conditions.Evaluate(double)"/>).
    /// </summary>
    public double TangentPoint;

    /// <summary>Whether the price was read off that tangent.</summary>
    public bool IsOnTangent;

    /// <summary>The price at which a steep isoelastic curve was last evaluated.</summary>
    public double TangentPrice;
}
