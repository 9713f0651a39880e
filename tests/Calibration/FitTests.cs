using MathNet.Numerics.Distributions;
using ViRealtime.Perf.Calibration;
using ViRealtime.Perf.Gate;
using ViRealtime.Traffic;
using ViRealtime.Traffic.Calibration;

namespace ViRealtime.Tests.Calibration;

/// <summary>Fits of the sample city to a hidden twin, judged on the links that have no counts.</summary>
public class FitTests
{
    private static readonly TrafficProblem City = Workload.City(Folders.Repository);
    private static readonly double[] Unfitted = Twin.Solve(City);

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Uncounted_roads_improve_and_broken_detectors_are_outvoted_and_named(int seed)
    {
        var twin = new Twin(City, seed, brokenShare: 0.05);
        var sound = new Twin(City, seed);
        using TrafficSolver solver = Fitted(City, twin.Count());
        double error = twin.ErrorOf(Flows(solver));
        Assert.InRange(error, 0, 0.7 * twin.ErrorOf(Unfitted));
        Assert.InRange(error, 0, 1.1 * sound.ErrorOf(Twin.Solve(City, sound.Count())));

        Corrections corrections = solver.GetCorrections();
        Assert.Empty(twin.Broken.Except(corrections.Suspects));
        Assert.InRange(corrections.Suspects.Except(twin.Broken).Count(), 0, twin.Counted.Length / 50);
        Assert.Empty(corrections.Times);
        Assert.Equal(1, corrections.CapacityFactor);
    }

    [Fact]
    public void Wrong_times_are_corrected_where_the_demand_cannot_explain_the_counts()
    {
        var twin = new Twin(City, seed: 1, brokenShare: 0.05, timeError: 0.25);
        TrafficChange[] counts = twin.Count();
        using TrafficSolver both = Fitted(City, counts);
        using TrafficSolver demandAlone = Fitted(City, counts, new Spreads(Demand: 1, Times: 0));
        Assert.InRange(twin.ErrorOf(Flows(both)), 0, 0.92 * twin.ErrorOf(Flows(demandAlone)));
    }

    [Theory]
    [InlineData(0.6)]
    [InlineData(1.7)]
    public void A_factor_on_all_capacities_is_found(double factor)
    {
        Link[] links = [.. City.Links.ToArray().Select(link => link with { Capacity = link.Capacity / factor })];
        using TrafficSolver solver = Fitted(City with { Links = links }, new Twin(City, seed: 1).Count(), new Spreads(1, 1));
        Assert.InRange(solver.GetCorrections().CapacityFactor / factor, 0.8, 1.25);
        Assert.Equal(links[0], solver.GetLink(0));
    }

    [Theory]
    [InlineData(0, 0.075)]
    [InlineData(0.25, 0.1)]
    public void A_stream_of_counts_ends_near_where_a_fresh_fit_does(double timeError, double mostDistance)
    {
        var twin = new Twin(City, seed: 2, brokenShare: 0.05, timeError);
        using TrafficSolver solver = Fitted(City, new Twin(City, seed: 3, timeError: 0.3).Count());
        solver.Accepts([.. solver.GetCounts().Keys.Except(twin.Counted).Select(link => TrafficChange.Count(link, null))]);
        TrafficChange[] last = [];
        for (int round = 0; round < 6; round++)
        {
            last = twin.Count();
            Update(solver, last);
        }

        // The stream has seen the earlier rounds too, whose noise is 5%.
        double[] fresh = Twin.Solve(City, last);
        Assert.InRange(Twin.Distance(Flows(solver), fresh), 0, mostDistance);
        Assert.InRange(twin.ErrorOf(Flows(solver)), 0, 1.05 * twin.ErrorOf(fresh));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.25)]
    public void Withdrawing_all_counts_gives_the_model_back(double timeError)
    {
        var twin = new Twin(City, seed: 1, timeError: timeError);
        using TrafficSolver solver = Fitted(City, twin.Count());
        solver.Accepts([.. twin.Counted.Select(link => TrafficChange.Count(link, null))]);
        Assert.True(solver.Solve(new SolveOptions { Tolerance = 1e-10 }).Converged);
        using var plain = new TrafficSolver(City);
        plain.Solve(new SolveOptions { Tolerance = 1e-10 });
        Assert.Equal(plain.Objective, solver.Objective, 1e-9 * plain.Objective);
        Assert.Null(solver.GetCorrections());
    }

    [Theory]
    [InlineData(0, false)]
    [InlineData(0, true)]
    [InlineData(0.25, false)]
    public void Counts_from_before_an_incident_do_not_undo_it(double timeError, bool isRestarted)
    {
        var twin = new Twin(City, seed: 1, timeError: timeError);
        TrafficChange[] counts = twin.Count();
        using TrafficSolver solver = Fitted(City, counts);
        double[] before = Flows(solver);
        TrafficChange[] incidents = Incidents(twin);
        Corrections corrections = solver.GetCorrections();
        Update(solver, incidents);
        Assert.Same(corrections, solver.GetCorrections());
        double[] during = Flows(solver);

        // One count changes by a vehicle, and all of them are fitted again.
        Update(solver, TrafficChange.Count(counts[^1].Target, counts[^1].Value + 1));
        double[] refitted = isRestarted ? Twin.Solve(City, [.. counts, .. incidents]) : Flows(solver);
        double effect = during.Zip(before, (now, was) => (now - was) * (now - was)).Sum();
        double effectKept = Enumerable.Range(0, before.Length).Sum(i => (refitted[i] - before[i]) * (during[i] - before[i]));
        Assert.InRange(effectKept / effect, 0.97, 1.03);
        Assert.InRange(Twin.Distance(refitted, during), 0, 0.2 * Twin.Distance(during, before));
        Assert.InRange(solver.GetCorrections().Suspects.Length, 0, corrections.Suspects.Length + (counts.Length / 100));
    }

    [Fact]
    public void Counts_from_during_an_incident_leave_no_trace_of_it_once_it_is_cleared()
    {
        var twin = new Twin(City, seed: 1);
        TrafficChange[] incidents = Incidents(twin);
        double[] truthDuring = Twin.Solve(twin.Truth, incidents);
        using TrafficSolver solver = Fitted(City, [.. incidents, .. twin.Count(truthDuring)]);
        double usualError = twin.ErrorOf(Twin.Solve(City, twin.Count()));
        Assert.InRange(twin.ErrorOf(Flows(solver), truthDuring), 0, 1.25 * usualError);

        Update(solver, [.. incidents.Select(incident => TrafficChange.CapacityFactor(incident.Target, 1))]);
        Assert.InRange(twin.ErrorOf(Flows(solver)), 0, 1.25 * usualError);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.25)]
    public void A_restart_during_an_incident_that_the_counts_have_not_seen_gives_the_same_fit(double timeError)
    {
        var twin = new Twin(City, seed: 2, timeError: timeError);
        TrafficChange[] counts = twin.Count();
        TrafficChange[] incidents = Incidents(twin);
        using TrafficSolver restarted = Fitted(City, [.. counts, .. incidents]);
        Update(restarted, [.. incidents.Select(incident => TrafficChange.CapacityFactor(incident.Target, 1))]);
        double[] undisturbed = Twin.Solve(City, counts);
        Assert.InRange(Twin.Distance(Flows(restarted), undisturbed), 0, 0.1 * Twin.Distance(Unfitted, undisturbed));
    }

    [Fact]
    public void An_incident_that_detectors_saw_before_it_was_reported_does_not_count_twice()
    {
        var twin = new Twin(City, seed: 1);
        TrafficChange[] incidents = Incidents(twin);
        double[] truthDuring = Twin.Solve(twin.Truth, incidents);
        TrafficChange[] counts = twin.Count(truthDuring);
        using TrafficSolver late = Fitted(City, twin.Count());
        Update(late, counts);
        Assert.Contains(incidents[0].Target, late.GetCorrections().Suspects);

        Update(late, incidents);
        Assert.DoesNotContain(incidents[0].Target, late.GetCorrections().Suspects);
        double errorIfEarly = twin.ErrorOf(Twin.Solve(City, [.. incidents, .. counts]), truthDuring);
        Assert.InRange(twin.ErrorOf(Flows(late), truthDuring), 0, 1.1 * errorIfEarly);
    }

    [Theory]
    [InlineData(1, 0.1)]
    [InlineData(1.2, 0.03)]
    public void Noisy_or_biased_times_do_not_spoil_the_fit_and_a_jam_among_them_shows(double bias, double noise)
    {
        var twin = new Twin(City, seed: 1);
        var random = new Random(1);
        using TrafficSolver truth = Fitted(twin.Truth, []);
        using TrafficSolver solver = Fitted(City, twin.Count());
        double errorBefore = twin.ErrorOf(Flows(solver));
        double Timed(int link) => bias * truth.Time(link) * Normal.Sample(random, 1, noise);

        Update(solver, [.. twin.Counted.Select(link => TrafficChange.ObservedTime(link, Timed(link)))]);
        Assert.InRange(twin.ErrorOf(Flows(solver)), 0, 1.1 * errorBefore);
        int untimed = Enumerable.Range(0, City.Links.Length).Except(twin.Counted).First();
        Assert.Equal(bias, solver.GetCorrections().TimeFactorsOf(untimed).ByObservedTime, 0.03);

        int jammed = twin.Counted[0];
        Update(solver, TrafficChange.ObservedTime(jammed, 4 * truth.Time(jammed)));
        Assert.Equal(4, solver.Time(jammed) / truth.Time(jammed), 0.1);
    }

    [Fact]
    public void Counts_are_of_vehicles_of_all_classes_also_through_turns()
    {
        PairDemand[] Part(double share) => [.. City.Demand.ToArray().Select(pair => pair with { Trips = pair.Trips * share })];
        Link[] links = City.Links.ToArray();
        Turn[] turns =
        [
            .. from entering in Enumerable.Range(0, 300)
               let back = Array.FindIndex(links, link => (link.From, link.To) == (links[entering].To, links[entering].From))
               where back >= 0
               select new Turn(entering, back, double.PositiveInfinity),
        ];
        TrafficProblem Mixed(double growth) => City with
        {
            Demand = default,
            Classes = [new() { Demand = Part(0.6 * growth) }, new() { Demand = Part(0.1 * growth), Pce = 3, DistanceFactor = 1 }],
            Turns = turns,
        };
        double[] Vehicles(TrafficSolver solver) =>
            [.. links.Select((_, link) => solver.Vehicles(link, 0) + solver.Vehicles(link, 1))];

        using TrafficSolver truth = Fitted(Mixed(1.3), []);
        using TrafficSolver fitted = Fitted(Mixed(1), new Twin(City, seed: 1).Count(Vehicles(truth)));
        Assert.InRange(Twin.Distance(Vehicles(fitted), Vehicles(truth)), 0, 0.08);
        Assert.Equal(1, Vehicles(fitted).Sum() / Vehicles(truth).Sum(), 0.02);
    }

    [Fact]
    public void Threads_and_deadlines_change_nothing_but_the_time_and_nothing_is_allocated()
    {
        var twin = new Twin(City, seed: 1, brokenShare: 0.05, timeError: 0.25);
        TrafficChange[] changes = [.. twin.Count(), .. Incidents(twin), TrafficChange.ObservedTime(twin.Counted[^1], 3)];
        double[] alone = Twin.Solve(City, changes);

        using var shared = new TrafficSolver(City, threads: 2);
        long allocated = GC.GetAllocatedBytesForCurrentThread();
        shared.Accepts(changes);
        shared.Solve();
        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - allocated + shared.HelperAllocatedBytes);
        Assert.Equal(alone, Flows(shared));

        using var hurried = new TrafficSolver(City);
        hurried.Accepts(changes);
        SolveStatus[] statuses =
        [
            .. Enumerable.Range(0, 5000)
                .Select(_ => hurried.Solve(new SolveOptions { Deadline = TimeSpan.FromMilliseconds(2) }).Status)
                .TakeWhile(status => status != SolveStatus.Converged),
        ];
        Assert.InRange(statuses.Length, 10, 4999);
        Assert.All(statuses, status => Assert.Equal(SolveStatus.Deadline, status));
        Assert.InRange(Twin.Distance(Flows(hurried), alone), 0, 0.1 * Twin.Distance(Unfitted, alone));
    }

    // Of the four busiest counted roads, two are shut and two lose most of their capacity.
    private static TrafficChange[] Incidents(Twin twin) =>
    [
        .. twin.Counted.OrderByDescending(link => twin.TrueFlows[link])
            .Take(4)
            .Select((link, rank) => TrafficChange.CapacityFactor(link, rank % 2 * 0.3)),
    ];

    private static double[] Flows(TrafficSolver solver) => Twin.FlowsOf(solver, City);

    private static TrafficSolver Fitted(TrafficProblem problem, TrafficChange[] changes, Spreads spreads = null)
    {
        var solver = new TrafficSolver(problem) { Spreads = spreads ?? Spreads.Usual };
        Update(solver, changes);
        return solver;
    }

    private static void Update(TrafficSolver solver, params TrafficChange[] changes)
    {
        solver.Accepts(changes);
        Assert.True(solver.Solve().Converged);
    }
}
