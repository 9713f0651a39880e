namespace ViRealtime.Markets;

/// <summary>What a <see cref="SchurSystem"/> keeps of a zone's row, PriceWeight·dp + ConsumptionWeight·dD.</summary>
internal struct ZoneRow
{
    /// <summary>The zone's <see cref="Scales.PricePerQuantity"/>.</summary>
    public double Scale;

    /// <summary>g = p(D) + π − p.</summary>
    public double Mismatch;

    public double PriceWeight;

    public double ConsumptionWeight;

    /// <summary>What the zone's free units and lines add to its diagonal entry.</summary>
    public double Response;

    /// <summary>The part of that which comes from the frozen units.</summary>
    public double FrozenResponse;
}
