using ViRealtime.Traffic.Flows;
using ViRealtime.Traffic.Network;

namespace ViRealtime.Traffic.Calibration;

/// <summary>Copies the corrections out of a solver, and into one.</summary>
internal sealed class CorrectionCopier(RoadGraph graph, LinkEditor links, ClassTraffic[] classes, CountFitter fitter)
{
    /// <summary>Copies them out. This allocates.</summary>
    public Corrections Take()
    {
        TimeFactors[] times = [.. graph.SolverOrder.Span.ToArray().Select(links.FactorsOf)];
        return new Corrections
        {
            Trips = Array.ConvertAll(classes, traffic => Array.ConvertAll(traffic.Origins.ByZone.ToArray(), TripFactorsOf)),
            TripGrowth = TripGrowth(),
            Times = Array.TrueForAll(times, factors => factors == TimeFactors.None) ? [] : times,
            CapacityFactor = links.CapacityFactor,
            Suspects = Array.ConvertAll(fitter.Diagnosis.Suspects.ToArray(), link => graph.InputOrder[link]),
            TimeSpread = fitter.Times.Spread,
        };
    }

    /// <summary>Puts some in force, in place of those that the solver has. The flows follow in the next solve.</summary>
    public void Put(Corrections corrections)
    {
        for (int one = 0; one < classes.Length; one++)
        {
            foreach (OriginDemand origin in classes[one].Origins.ByZone)
                Put(classes[one].Origins, origin, corrections.Trips[one][origin.Zone]);
        }

        links.SetCapacityFactor(corrections.CapacityFactor);
        for (int link = 0; link < links.LinkCount; link++)
            links.SetTimeFactors(link, corrections.TimeFactorsOf(graph.InputOrder[link]));
        int[] suspects = Array.ConvertAll(corrections.Suspects, link => graph.SolverOrder[link]);
        fitter.Resume(corrections.TimeSpread, suspects);
    }

    /// <summary>Withdraws all that counts have led to, without allocating. The flows follow in the next solve.</summary>
    public void WithdrawFitToCounts()
    {
        foreach (ClassTraffic traffic in classes)
        {
            foreach (OriginDemand origin in traffic.Origins.ByZone)
                Put(traffic.Origins, origin, []);
        }

        fitter.WithdrawLinkCorrections();
        fitter.Resume(timeSpread: 0, suspects: []);
    }

    private static TripFactor[] TripFactorsOf(OriginDemand origin)
    {
        ReadOnlySpan<Destination> destinations = origin.Destinations.Span;
        var factors = new TripFactor[destinations.Length];
        for (int i = 0; i < factors.Length; i++)
            factors[i] = new TripFactor(destinations[i].Zone, (float)destinations[i].Correction);
        return factors;
    }

    // Updates may have given either solver pairs that the other lacks. Both lists ascend.
    private static void Put(OriginBasedFlows flows, OriginDemand origin, ReadOnlySpan<TripFactor> factors)
    {
        foreach (ref Destination destination in origin.Destinations.Span)
        {
            while (!factors.IsEmpty && factors[0].Destination < destination.Zone)
                factors = factors[1..];
            double factor = !factors.IsEmpty && factors[0].Destination == destination.Zone ? factors[0].Factor : 1;
            if (factor != destination.Correction)
                flows.NoteNewTrips(origin.Zone);
            destination.Correction = factor;
        }
    }

    private double TripGrowth()
    {
        double given = 0, corrected = 0;
        foreach (ClassTraffic traffic in classes)
        {
            foreach (OriginDemand origin in traffic.Origins.ByZone)
            {
                double demandFactor = traffic.Origins.FactorOf(origin);
                foreach (ref readonly Destination destination in origin.Destinations.Span)
                {
                    given += demandFactor * destination.GivenTrips;
                    corrected += demandFactor * destination.Trips;
                }
            }
        }

        return given > 0 ? corrected / given : 1;
    }
}
