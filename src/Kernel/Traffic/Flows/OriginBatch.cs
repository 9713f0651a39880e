using System.Runtime.CompilerServices;
using ViRealtime.Memory;
using ViRealtime.Simd;

namespace ViRealtime.Traffic.Flows;

/// <summary>
/// The link flows of up to eight nearby origins, one in each SIMD lane, in the whole units of <see cref="OriginDemand"/>.
/// Storage is sparse: only a link that one of them uses has a <i>row</i>, which is one vector of the eight flows.
/// </summary>
internal sealed class OriginBatch
{
    // A load reserves one more row for every so many that it needs. Spare rows cost memory, but save growing during the shifts.
    private const int RowsPerSpareRow = 3;

    private readonly OriginsByLink _originsByLink;
    private readonly Buffer<int> _rowOf;

    // Row 0 stays empty and stands for every link that is not in use.
    private readonly PooledList<Lanes> _rows;
    private readonly PooledList<int> _linkOf;

    public OriginBatch(
        BufferPool pool, int index, OriginDemand[] origins, int[] originVertices, int linkCount, OriginsByLink originsByLink)
    {
        Index = index;
        Origins = origins;
        OriginVertices = originVertices;
        _originsByLink = originsByLink;
        _rowOf = pool.Rent<int>(linkCount);
        _rows = new PooledList<Lanes>(pool);
        _linkOf = new PooledList<int>(pool);
        _rows.Add(default);
        _linkOf.Add(-1);
    }

    /// <summary>The batch's position among those of its class.</summary>
    public int Index { get; }

    /// <summary>The origin in each lane.</summary>
    public OriginDemand[] Origins { get; }

    /// <summary>The vertex where each origin's routes start.</summary>
    public int[] OriginVertices { get; }

    /// <summary>The passenger-car units in one unit of each lane, with the demand factors.</summary>
    public Lanes PcuPerUnit { get; set; }

    /// <summary>Whether the flows may no longer match the demand and the open links.</summary>
    public bool NeedsLoading { get; set; }

    /// <summary>Whether some pair had no route when the batch was last loaded.</summary>
    public bool HasUnserved { get; set; }

    /// <summary>The links in use, in no order.</summary>
    public ReadOnlySpan<int> Links => _linkOf.Span[1..];

    /// <summary>The units on each of <see cref="Links"/>.</summary>
    public ReadOnlySpan<Lanes> Rows => _rows.Span[1..];

    /// <summary>The units that each origin has on a link.</summary>
    public Lanes this[int link]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _rows[_rowOf[link]];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Units(int link, int lane) => Lanes.At(ref _rows[_rowOf[link]], lane);

    /// <summary>Each origin's least units on any of the links: the most that it can shift off a segment.</summary>
    public Lanes Bottleneck(ReadOnlySpan<int> links)
    {
        var least = new Lanes(double.PositiveInfinity);
        foreach (int link in links)
            least = Lanes.Min(least, this[link]);
        return least;
    }

    /// <summary>One origin's least units on any of the links.</summary>
    public double Bottleneck(ReadOnlySpan<int> links, int lane)
    {
        Lanes least = Bottleneck(links);
        return Lanes.At(ref least, lane);
    }

    /// <summary>Makes room for so many rows at once, with a margin for those that flow shifts will add.</summary>
    public void Reserve(int rows)
    {
        int count = Math.Min(Math.Max(rows + (rows / RowsPerSpareRow), _rows.Count), _rowOf.Length + 1);
        _rows.Reserve(count);
        _linkOf.Reserve(count);
    }

    /// <summary>Adds units to each of the links. At least one lane of them must be positive.</summary>
    public void Add(ReadOnlySpan<int> links, Lanes units)
    {
        uint lanes = units.PositiveBits;
        foreach (int link in links)
        {
            int row = _rowOf[link];
            if (row > 0)
            {
                Lanes before = _rows[row];
                _rows[row] = before + units;
                if ((lanes & ~before.PositiveBits) != 0)
                    _originsByLink.Set(link, Index, lanes | before.PositiveBits);
                continue;
            }

            _rowOf[link] = _rows.Count;
            _rows.Add(units);
            _linkOf.Add(link);
            _originsByLink.Set(link, Index, lanes);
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
            _originsByLink.Set(link, Index, left.PositiveBits);
            if (left.PositiveBits != 0)
                continue;

            int last = _rows.Count - 1;
            _rows[row] = _rows[last];
            _linkOf[row] = _linkOf[last];
            _rowOf[_linkOf[row]] = row;
            _rowOf[link] = 0;
            _rows.Truncate(last);
            _linkOf.Truncate(last);
        }
    }

    /// <summary>Shifts units from a PAS's first segment to its second. The links' total flows are not touched.</summary>
    public void Move(Pas pas, Lanes units)
    {
        Remove(pas.From, units);
        Add(pas.To, units);
    }

    /// <summary>Gives each link in use other units, and clears those. No origin may gain a link.</summary>
    /// <param name="units">The new units of every link of the network.</param>
    public void ReplaceWith(Span<Lanes> units)
    {
        for (int row = _rows.Count - 1; row > 0; row--)
        {
            int link = _linkOf[row];
            if (units[link].PositiveBits == _rows[row].PositiveBits)
                _rows[row] = units[link];
            else
                Remove([link], _rows[row] - units[link]);
            units[link] = default;
        }
    }

    /// <summary>Takes one origin off the network.</summary>
    public void Clear(int lane)
    {
        for (int row = _rows.Count - 1; row > 0; row--)
            Remove([_linkOf[row]], Lanes.Only(lane, Lanes.At(ref _rows[row], lane)));
    }
}
