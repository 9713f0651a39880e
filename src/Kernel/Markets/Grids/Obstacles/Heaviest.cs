namespace ViRealtime.Markets.Grids;

/// <summary>Keeps the candidate for an obstacle whose weight has the greatest magnitude, above a least one.</summary>
internal struct Heaviest(double least)
{
    public double Weight { get; private set; } = least;

    public Obstacle? Found { get; private set; }

    public void Offer(double weight, ObstacleKind kind, int row, int period)
    {
        if (Math.Abs(weight) <= Weight)
            return;
        Weight = Math.Abs(weight);
        Found = new Obstacle(kind, row) { Period = period };
    }
}
