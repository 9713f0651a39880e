using System.Runtime.CompilerServices;
using ViRealtime.Memory;
using ViRealtime.Simd;

namespace ViRealtime.Traffic.Flows;

/// <summary>
/// Eight neighbouring origins, one in each lane, and the units that each has on each link. Only links in use have a row.
/// </summary>
internal sealed class Batch
{
    private readonly LinkUsers _users;
    private readonly Buffer<int> _rowOf;

    // Row 0 stays empty and stands for every link that is not in use.
    private readonly PooledList<Lanes> _rows;
    private readonly PooledList<int> _linkOf;

    public Batch(BufferPool pool, int index, OriginDemand[] origins, int[] vertices, int links, LinkUsers users)
    {
        Index = index;
        Origins = origins;
        Vertices = vertices;
        _users = users;
        _rowOf = pool.Rent<int>(links);
        _rows = new PooledList<Lanes>(pool);
        _linkOf = new PooledList<int>(pool);
        _rows.Add(default);
        _linkOf.Add(-1);
    }

    public int Index { get; }

    public OriginDemand[] Origins { get; }

    /// <summary>The vertex where each origin's routes start.</summary>
    public int[] Vertices { get; }

    /// <summary>The passenger-car units in one unit of each lane, with the demand factors.</summary>
    public Lanes Weight { get; set; }

    /// <summary>Whether the flows may no longer match the demand and the open links.</summary>
    public bool NeedsLoading { get; set; }

    /// <summary>Whether some pair had no route when the batch was last loaded.</summary>
    public bool HasUnserved { get; set; }

    /// <summary>The links in use, in no order.</summary>
    public ReadOnlySpan<int> Links => _linkOf.Span[1..];

    /// <summary>The units on each of <see cref="Links"/>.</summary>
    public ReadOnlySpan<Lanes> Rows => _rows.Span[1..];

    public Lanes this[int link]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _rows[_rowOf[link]];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Units(int link, int lane) => Lanes.At(ref _rows[_rowOf[link]], lane);

    /// <summary>The units that each origin has on every one of the links.</summary>
    public Lanes Through(ReadOnlySpan<int> links)
    {
        var least = new Lanes(double.PositiveInfinity);
        foreach (int link in links)
            least = Lanes.Min(least, this[link]);
        return least;
    }

    /// <summary>Makes room for more rows at once, with a margin for those that shifting will add.</summary>
    public void Reserve(int rows)
    {
        int count = Math.Min(Math.Max(rows + (rows / 3), _rows.Count), _rowOf.Length + 1);
        _rows.Reserve(count);
        _linkOf.Reserve(count);
    }

    /// <summary>Adds units, of which some lane must have more than none.</summary>
    public void Add(ReadOnlySpan<int> links, Lanes units)
    {
        uint lanes = units.PositiveBits;
        foreach (int link in links)
        {
            if (_rowOf[link] is > 0 and var row)
            {
                Lanes before = _rows[row];
                _rows[row] = before + units;
                if ((lanes & ~before.PositiveBits) != 0)
                    _users.Set(link, Index, lanes | before.PositiveBits);
                continue;
            }

            _rowOf[link] = _rows.Count;
            _rows.Add(units);
            _linkOf.Add(link);
            _users.Set(link, Index, lanes);
        }
    }

    /// <summary>Takes units off links in use. An emptied row gives its place to the last one.</summary>
    public void Remove(ReadOnlySpan<int> links, Lanes units)
    {
        foreach (int link in links)
        {
            int row = _rowOf[link];
            Lanes left = _rows[row] - units;
            _rows[row] = left;
            _users.Set(link, Index, left.PositiveBits);
            if (left.PositiveBits != 0)
                continue;

            int last = _rows.Count - 1;
            _rows[row] = _rows[last];
            _rowOf[_linkOf[row] = _linkOf[last]] = row;
            _rowOf[link] = 0;
            _rows.Truncate(last);
            _linkOf.Truncate(last);
        }
    }

    public void Move(Fork fork, Lanes units)
    {
        Remove(fork.From, units);
        Add(fork.To, units);
    }

    /// <summary>Takes one origin off the network.</summary>
    public void Clear(int lane)
    {
        for (int row = _rows.Count - 1; row > 0; row--)
            Remove([_linkOf[row]], Lanes.Only(lane, Lanes.At(ref _rows[row], lane)));
    }
}
