using ViRealtime.Traffic;

namespace ViRealtime.Adapters.Models.Traffic;

/// <summary>A road network with its solver.</summary>
internal sealed class LiveTraffic(RoadNetwork network, TrafficChanges format, TrafficSolver solver)
    : LiveModel<TrafficChange>(format, solver, solver)
{
    public override long HelperAllocatedBytes => solver.HelperAllocatedBytes;

    public override void AdoptCorrections(Solution? other, Update? trial)
    {
        bool observes = trial is Update<TrafficChange> { Changes: var changes } && changes.Any(IsObservation);
        solver.Adopt((other as TrafficSolution)?.Corrections, holds: !observes);
    }

    public override Solution Capture(Summary summary) => new TrafficSolution(summary, network, solver);

    private static bool IsObservation(TrafficChange change) => change.Spec is ObservationSpec;
}
