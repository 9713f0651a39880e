using ViRealtime.Memory;
using ViRealtime.Traffic.Flows;
using ViRealtime.Traffic.Network;

namespace ViRealtime.Traffic.Calibration;

/// <summary>The counts that a fit uses, beside the model's flows, and how far the two may differ by chance.</summary>
internal sealed class CountSample(BufferPool pool, Observations counts, LinkEditor links, ClassTraffic[] classes)
{
    // A detector's error, and the day's own, as a share of the flow. Arrivals add a Poisson variance to it.
    private const double RelativeError = 0.07;

    // Where the model's routes are in doubt, even a quiet road is off by this share of the mean counted flow.
    private const double RouteError = 0.07;

    private readonly PooledList<int> _links = new(pool);
    private readonly PooledList<double> _flows = new(pool);
    private readonly PooledList<double> _values = new(pool);

    public int Length => _links.Count;

    public ReadOnlySpan<int> Links => _links.Span;

    /// <summary>The model's vehicles on each link.</summary>
    public ReadOnlySpan<double> Flows => _flows.Span;

    /// <summary>The count on each link.</summary>
    public ReadOnlySpan<double> Values => _values.Span;

    /// <summary>The mean of the flows. Unlike that of the counts, no broken detector can distort it.</summary>
    public double MeanFlow { get; private set; }

    /// <summary>How far the model's routes are in doubt, from 0 to 1.</summary>
    public double RouteDoubt { get; set; }

    /// <summary>Reads the counts and the present flows.</summary>
    /// <param name="withRestricted">
    /// Whether to include links that are closed or restricted. A fit leaves them out, since their queues are no fault of the
    /// model's demand or times.
    /// </param>
    public void Read(bool withRestricted = false)
    {
        _links.Clear();
        _flows.Clear();
        _values.Clear();
        double totalFlow = 0;
        foreach (int link in counts.Links)
        {
            if (!withRestricted && links.IsRestricted(link))
                continue;
            double flow = ClassTraffic.VehiclesOn(link, classes);
            _links.Add(link);
            _flows.Add(flow);
            _values.Add(counts[link]);
            totalFlow += flow;
        }

        MeanFlow = totalFlow / Math.Max(Length, 1);
    }

    /// <summary>Takes other flows for the same counts.</summary>
    public void SetFlows(ReadOnlySpan<double> flows) => flows.CopyTo(_flows.Span);

    /// <summary>The variance of a count about a flow, if the detector works. It is at least that of rounding.</summary>
    public double Variance(int count, double flow)
    {
        double size = (_values[count] + Math.Max(flow, 0)) / 2;
        double relative = RelativeError * size;
        double ofRoutes = RouteDoubt * RouteError * MeanFlow;
        return (relative * relative) + size + 1 + (ofRoutes * ofRoutes);
    }

    /// <summary>How far a count is from a flow, in standard deviations.</summary>
    public double Misfit(int count, double flow) => Math.Abs(_values[count] - flow) / Math.Sqrt(Variance(count, flow));
}
