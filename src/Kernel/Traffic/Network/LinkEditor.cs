using ViRealtime.Memory;
using ViRealtime.Traffic.Flows;

namespace ViRealtime.Traffic.Network;

/// <summary>The factors that fitting has put on a link's free-flow time.</summary>
/// <param name="ByCounts">The one that makes routes fit the counts.</param>
/// <param name="ByObservedTime">The further one that gives the link the time that it was seen to take.</param>
internal readonly record struct TimeFactors(double ByCounts, double ByObservedTime)
{
    public static TimeFactors None => new(1, 1);
}

/// <summary>
/// Changes links, and keeps the costs and the classes in step. A link has the values that it was <i>created</i> with, those that
/// it has been <i>given</i> since, and those in the costs, where fitting has put factors on its time and capacity.
/// </summary>
/// <remarks>It calls no delay function, so the costs must be evaluated afterwards.</remarks>
internal sealed class LinkEditor(BufferPool pool, LinkCosts costs, ClassTraffic[] classes, int linkCount)
{
    // Only a link that has ever been edited has a record. This has its position plus 1, and 0 for the others.
    private readonly Buffer<int> _recordOf = pool.Rent<int>(linkCount);
    private readonly PooledList<Record> _records = new(pool);

    public int LinkCount => linkCount;

    /// <summary>The factor that fitting has put on every capacity.</summary>
    public double CapacityFactor { get; private set; } = 1;

    public Link Created(int link) => _recordOf[link] > 0 ? RecordOf(link).Created : costs[link];

    public Link Given(int link) => _recordOf[link] > 0
        ? costs[link] with { FreeFlowTime = RecordOf(link).GivenTime, Capacity = RecordOf(link).GivenCapacity }
        : costs[link];

    public TimeFactors FactorsOf(int link) => _recordOf[link] > 0 ? RecordOf(link).Factors : TimeFactors.None;

    /// <summary>Whether the link is impassable, or has less capacity or a longer time than it was created with.</summary>
    public bool IsRestricted(int link)
    {
        Link given = Given(link);
        Link created = Created(link);
        return !given.IsPassable || given.Capacity < created.Capacity || given.FreeFlowTime > created.FreeFlowTime;
    }

    public void Apply(int link, LinkFieldSpec field, double value)
    {
        double absolute = field.IsCapacityFactor ? Created(link).Capacity * value : value;
        Give(link, field.Set(Given(link), absolute));
    }

    public void Give(int link, in Link values)
    {
        bool wasOpen = costs[link].IsPassable;
        ref Record record = ref RecordOf(link);
        record.GivenTime = values.FreeFlowTime;
        record.GivenCapacity = values.Capacity;

        // A link with a rebate gets no faster, or it could cost less than nothing.
        double factor = record.Factors.ByCounts * record.Factors.ByObservedTime;
        double time = values.FreeFlowTime * (record.Created.Toll < 0 ? Math.Max(factor, 1) : factor);
        costs.Set(link, values with { FreeFlowTime = time, Capacity = values.Capacity * CapacityFactor });
        bool isOpen = costs[link].IsPassable;
        foreach (ClassTraffic traffic in classes)
        {
            traffic.UpdateExtraCost(link, costs[link]);
            if (isOpen != wasOpen)
                traffic.Origins.NotePassability(link, isOpen);
        }
    }

    public void SetCapacityFactor(double factor)
    {
        if (factor == CapacityFactor)
            return;
        CapacityFactor = factor;
        for (int link = 0; link < linkCount; link++)
            Give(link, Given(link));
    }

    public void SetTimeFactors(int link, TimeFactors factors)
    {
        if (factors == FactorsOf(link))
            return;
        RecordOf(link).Factors = factors;
        Give(link, Given(link));
    }

    // Adds the link's record if it has none.
    private ref Record RecordOf(int link)
    {
        if (_recordOf[link] == 0)
        {
            // Room for all is taken at once, so that a long run's memory is flat. Its pages cost nothing until they are written.
            _records.Reserve(linkCount);
            _records.Add(new Record(costs[link]));
            _recordOf[link] = _records.Count;
        }

        return ref _records[_recordOf[link] - 1];
    }

    private struct Record(Link created)
    {
        public readonly Link Created = created;
        public double GivenTime = created.FreeFlowTime;
        public double GivenCapacity = created.Capacity;
        public TimeFactors Factors = TimeFactors.None;
    }
}
