using ViRealtime.Adapters.Formats.Geography;

namespace ViRealtime.Adapters.Models.Traffic.Matching;

/// <summary>
/// Finds the segments that a point may be on. It is a packed R-tree: the segments are sorted along a Z-order curve, and each
/// level has one box around every few of the level below.
/// </summary>
internal sealed class SegmentTree
{
    private const int Children = 8;
    private const int BitsOfCoordinate = 32;

    private readonly Segment[] _segments;

    /// <summary>The boxes of each level, from the segments' own up to the root's.</summary>
    private readonly List<BoundingBox[]> _levels = [];

    public SegmentTree(IEnumerable<Segment> segments)
    {
        _segments = [.. segments];
        if (_segments is [])
            return;

        var extent = BoundingBox.Around(Array.ConvertAll(_segments, segment => segment.Reach));
        Array.Sort(Array.ConvertAll(_segments, segment => ZOrder(segment.Reach.Centre, extent)), _segments);
        _levels.Add(Array.ConvertAll(_segments, segment => segment.Reach));
        while (_levels[^1].Length > 1)
            _levels.Add([.. _levels[^1].Chunk(Children).Select(boxes => BoundingBox.Around(boxes))]);
    }

    /// <summary>Fills a list with the nearest place on each segment that a point may be on.</summary>
    public void Find(Position point, List<Snap> snaps)
    {
        snaps.Clear();
        if (_levels.Count > 0)
            Search(_levels.Count - 1, first: 0, point, snaps);
    }

    // The bits of the two coordinates, interleaved.
    private static ulong ZOrder(Position point, BoundingBox extent)
    {
        double side = Math.Max(extent.East - extent.West, extent.North - extent.South);
        ulong x = (uint)((point.X - extent.West) / side * uint.MaxValue);
        ulong y = (uint)((point.Y - extent.South) / side * uint.MaxValue);
        ulong code = 0;
        for (int bit = 0; bit < BitsOfCoordinate; bit++)
            code |= (((x >> bit) & 1) << (2 * bit)) | (((y >> bit) & 1) << ((2 * bit) + 1));
        return code;
    }

    private void Search(int level, int first, Position point, List<Snap> snaps)
    {
        BoundingBox[] boxes = _levels[level];
        int end = Math.Min(first + Children, boxes.Length);
        for (int box = first; box < end; box++)
        {
            if (!boxes[box].Contains(point))
                continue;
            if (level > 0)
                Search(level - 1, box * Children, point, snaps);
            else if (_segments[box].Project(point) is { } snap)
                snaps.Add(snap);
        }
    }
}
