using ViRealtime.Memory;
using ViRealtime.Traffic.Flows;

namespace ViRealtime.Traffic.Network;

/// <summary>The factors that fitting has put on a link's free-flow time.</summary>
/// <param name="ByCounts">The one that makes routes fit the counts.</param>
/// <param name="ByObservedTime">The further one that gives the link the time that it was seen to take.</param>
internal readonly record struct TimeFactors(double ByCounts, double ByObservedTime)
{
    public static readonly TimeFactors None = new(1, 1);
}

/// <summary>
/// Changes links, and keeps the costs and the classes in step. A link has the values that it was <i>created</i> with, those that
/// it has been <i>given</i> since, and those in the costs, where fitting has put factors on its time and capacity.
/// </summary>
/// <remarks>It calls no delay function, so the costs must be evaluated afterwards.</remarks>
internal sealed class LinkEditor
{
    private readonly LinkCosts _costs;
    private readonly ClassTraffic[] _classes;
    private readonly Buffer<Link> _created;
    private readonly Buffer<(double Time, double Capacity)> _given;
    private readonly Buffer<TimeFactors> _timeFactors;

    public LinkEditor(BufferPool pool, LinkCosts costs, ClassTraffic[] classes, int linkCount)
    {
        _costs = costs;
        _classes = classes;
        _created = pool.Rent<Link>(linkCount);
        _given = pool.Rent<(double, double)>(linkCount);
        _timeFactors = pool.Rent<TimeFactors>(linkCount);
        _timeFactors.Span.Fill(TimeFactors.None);
        for (int link = 0; link < linkCount; link++)
        {
            _created[link] = costs[link];
            _given[link] = (costs[link].FreeFlowTime, costs[link].Capacity);
        }
    }

    public int LinkCount => _created.Length;

    /// <summary>The factor that fitting has put on every capacity.</summary>
    public double CapacityFactor { get; private set; } = 1;

    public ref readonly Link Created(int link) => ref _created[link];

    public Link Given(int link) => _costs[link] with { FreeFlowTime = _given[link].Time, Capacity = _given[link].Capacity };

    public TimeFactors FactorsOf(int link) => _timeFactors[link];

    /// <summary>Whether the link is impassable, or has less capacity or a longer time than it was created with.</summary>
    public bool IsRestricted(int link) =>
        !_costs[link].IsPassable
        || _given[link].Capacity < _created[link].Capacity
        || _given[link].Time > _created[link].FreeFlowTime;

    public void Apply(int link, LinkFieldSpec field, double value)
    {
        double absolute = field.IsCapacityFactor ? _created[link].Capacity * value : value;
        Give(link, field.Set(Given(link), absolute));
    }

    public void Give(int link, in Link values)
    {
        bool wasOpen = _costs[link].IsPassable;
        _given[link] = (values.FreeFlowTime, values.Capacity);

        // A link with a rebate gets no faster, or it could cost less than nothing.
        double factor = _timeFactors[link].ByCounts * _timeFactors[link].ByObservedTime;
        double time = values.FreeFlowTime * (_created[link].Toll < 0 ? Math.Max(factor, 1) : factor);
        _costs.Set(link, values with { FreeFlowTime = time, Capacity = values.Capacity * CapacityFactor });
        bool isOpen = _costs[link].IsPassable;
        foreach (ClassTraffic traffic in _classes)
        {
            traffic.UpdateExtraCost(link, _costs[link]);
            if (isOpen != wasOpen)
                traffic.Origins.NotePassability(link, isOpen);
        }
    }

    public void SetCapacityFactor(double factor)
    {
        if (factor == CapacityFactor)
            return;
        CapacityFactor = factor;
        for (int link = 0; link < LinkCount; link++)
            Give(link, Given(link));
    }

    public void SetTimeFactors(int link, TimeFactors factors)
    {
        if (factors == _timeFactors[link])
            return;
        _timeFactors[link] = factors;
        Give(link, Given(link));
    }
}
