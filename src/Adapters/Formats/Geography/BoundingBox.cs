namespace ViRealtime.Adapters.Formats.Geography;

/// <summary>A rectangle along the axes, in the coordinates of its file.</summary>
internal readonly record struct BoundingBox(double West, double South, double East, double North)
{
    public Position Centre => new((West + East) / 2, (South + North) / 2);

    public bool Contains(Position point) => point.X >= West && point.X <= East && point.Y >= South && point.Y <= North;

    public static BoundingBox Around(ReadOnlySpan<BoundingBox> boxes)
    {
        BoundingBox all = boxes[0];
        foreach (BoundingBox box in boxes)
        {
            all = new BoundingBox(
                Math.Min(all.West, box.West),
                Math.Min(all.South, box.South),
                Math.Max(all.East, box.East),
                Math.Max(all.North, box.North));
        }

        return all;
    }
}
