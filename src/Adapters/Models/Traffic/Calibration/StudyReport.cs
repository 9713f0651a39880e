using System.Globalization;
using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Traffic;
using ViRealtime.Traffic.Calibration;

namespace ViRealtime.Adapters.Models.Traffic.Calibration;

/// <summary>What is reported of a <see cref="Study"/>, as facts and tables that a terminal, JSON and a page all show.</summary>
internal sealed class StudyReport(Study study)
{
    private const int WorstLinksShown = 20;

    // Fitting helps if it takes at least this share off the error on unseen counts.
    private const double LeastGain = 0.02;

    // A model is poor if it explains less than this share of the variation in unseen counts.
    private const double PoorR2 = 0.5;

    private readonly RoadNetwork _network = study.Model.Network;

    public Study Study => study;

    public CountFit Before { get; } = CountFit.Of(study.Before.Counts);

    public CountFit Fitted { get; } = CountFit.Of(study.Fitted.Counts);

    public CountFit HeldOut { get; } = CountFit.Of(study.HeldOut);

    public bool Helps => HeldOut.Rmse < (1 - LeastGain) * Before.Rmse;

    public bool IsPoor => !(HeldOut.R2 >= PoorR2);

    /// <summary>Whether to trust the fitted model, in plain words.</summary>
    public string Verdict
    {
        get
        {
            string errors = $"the error from {Percent(Before.Rmse)} of the mean count to {Percent(HeldOut.Rmse)}";
            string effect = (Helps, IsPoor) switch
            {
                (true, false) => $"Fitting helps: on counts that were left out, it takes {errors}.",
                (true, true) => $"On counts that were left out, fitting takes {errors}, which is not enough.",
                (false, _) => $"Fitting does not help: on counts that were left out, it takes {errors}. Use the model as it was.",
            };
            if (!IsPoor)
                return effect;
            string how = HeldOut.R2 > 0
                ? $"it explains only {Percent(HeldOut.R2)} of the variation in unseen counts"
                : "guessing the mean count everywhere would predict unseen counts better";
            return $"The fit is poor: {how}. {effect} "
                + "Check that the counts are on the right links, and for the same period as the trips.";
        }
    }

    /// <summary>How far the fit has moved the model. A typical change is a root mean square, by trips or by flow.</summary>
    public Fact[] Changes
    {
        get
        {
            Corrections corrections = study.Corrections;
            (double Weight, double Factor)[] trips = [.. _network.Problem.AllClasses.SelectMany(TripFactors)];
            double[] flows = study.Fitted.Solution.GetColumn("links", "flow");
            (double, double)[] times = [.. flows.Select((flow, link) => (flow, corrections.TimeFactorsOf(link).ByCounts))];
            return
            [
                new("tripsBefore", trips.Sum(pair => pair.Weight)),
                new("tripsFitted", trips.Sum(pair => pair.Weight * pair.Factor)),
                new("typicalPairChange", TypicalChange(trips)),
                new("typicalTimeChange", TypicalChange(times)),
                new("capacityFactor", corrections.CapacityFactor),
                .. study.Before.Solution.Totals.Zip(study.Fitted.Solution.Totals).SelectMany(totals => new Fact[]
                {
                    totals.First with { Name = $"{totals.First.Name}Before" },
                    totals.Second with { Name = $"{totals.Second.Name}Fitted" },
                }),
            ];
        }
    }

    public Table Fits
    {
        get
        {
            (string Name, CountFit Fit)[] rows = [("before", Before), ("fitted", Fitted), ("held out", HeldOut)];
            IEnumerable<Column> columns =
                Before.Facts.Select((fact, i) => new Column(fact.Name, row => rows[row].Fit.Facts[i].Value));
            return new Table("fits", rows.Length, [new("flows", row => rows[row].Name), .. columns]);
        }
    }

    public Table RoadTypes
    {
        get
        {
            // Each group holds positions among the counts.
            IGrouping<string, int>[] types =
            [
                .. Enumerable.Range(0, study.HeldOut.Length)
                    .GroupBy(position => TypeOf(study.HeldOut[position].Link))
                    .OrderByDescending(type => type.Average(position => study.HeldOut[position].Count)),
            ];
            Column Rmse(string name, CountedFlow[] rows) =>
                new(name, type => CountFit.Of([.. types[type].Select(position => rows[position])]).Rmse);

            return new Table(
                "roadTypes",
                types.Length,
                new("type", type => types[type].Key),
                new("links", type => types[type].Count()),
                new("meanCount", type => types[type].Average(position => study.HeldOut[position].Count)),
                Rmse("rmseBefore", study.Before.Counts),
                Rmse("rmseFitted", study.Fitted.Counts),
                Rmse("rmseHeldOut", study.HeldOut));
        }
    }

    public Table Trials => new(
        "trials",
        study.Trials.Count,
        new("demandSpread", row => study.Trials[row].Spreads.Demand),
        new("timeSpread", row => study.Trials[row].Spreads.Times ?? double.NaN),
        new("rmseHeldOut", row => CountFit.Of(study.Trials[row].HeldOut).Rmse),
        new("chosen", row => ReferenceEquals(study.Trials[row], study.Chosen)));

    public Table WorstLinks => Links("worstLinks", ByFittedGeh().Take(WorstLinksShown));

    public Table Suspects => Links("suspects", ByFittedGeh().Where(position => study.Fitted.Counts[position].IsSuspect));

    public Table AllLinks => Links("links", Enumerable.Range(0, study.HeldOut.Length));

    public ReadOnlyMemory<byte> ToJson() => JsonOutput.Tables(
        [
            new("before", Cell.Of(Before.Facts)),
            new("fitted", Cell.Of(Fitted.Facts)),
            new("heldOut", Cell.Of(HeldOut.Facts)),
            new("helps", Helps),
            new("poor", IsPoor),
            new("verdict", Verdict),
            new("folds", study.FoldCount),
            new("status", study.Unconverged ?? study.Fitted.Solution.Summary.Status),
            new("fitMilliseconds", study.Fitted.Solution.Summary.Elapsed.TotalMilliseconds),
            new("changes", Cell.Of(Changes)),
        ],
        [Trials, RoadTypes, WorstLinks, Suspects]);

    /// <summary>A fact's value for a person to read. Errors and changes are percentages.</summary>
    public static string Show(string name, Cell value)
    {
        if (value.Number is not { } number)
            return name == "timeSpread" ? "automatic" : value.ToString();
        if (name.StartsWith("rmse", StringComparison.Ordinal) || name.StartsWith("typical", StringComparison.Ordinal))
            return Percent(number);
        return name switch
        {
            "gehUnder5" => Percent(number),
            "r2" or "capacityFactor" or "demandSpread" or "timeSpread" => value.ToString("0.00"),
            "geh" => value.ToString("0.0"),
            _ => value.ToString("0"),
        };
    }

    private static string Percent(double share) =>
        double.IsFinite(share) ? share.ToString("0.0%", CultureInfo.InvariantCulture) : "an undefined share";

    private static double TypicalChange((double Weight, double Factor)[] factors) =>
        Math.Sqrt(factors.Sum(one => one.Weight * (one.Factor - 1) * (one.Factor - 1)) / factors.Sum(one => one.Weight));

    private IEnumerable<(double, double)> TripFactors(VehicleClass vehicles, int position) => vehicles.Demand.ToArray()
        .Where(pair => pair.Origin != pair.Destination)
        .Select(pair => (pair.Trips, study.Corrections.TripFactorOf(position, pair.Origin, pair.Destination)));

    private IEnumerable<int> ByFittedGeh() =>
        Enumerable.Range(0, study.HeldOut.Length).OrderByDescending(position => study.Fitted.Counts[position].Geh);

    private string TypeOf(int link) =>
        _network.Roads[link].TypeName ?? _network.Roads[link].Type?.ToString(CultureInfo.InvariantCulture) ?? "none";

    private Table Links(string name, IEnumerable<int> positions)
    {
        int[] at = [.. positions];
        CountedFlow Fitted(int row) => study.Fitted.Counts[at[row]];
        Road RoadOf(int row) => _network.Roads[Fitted(row).Link];

        return new Table(
            name,
            at.Length,
            new("id", "link_id", row => _network.IdOf(Fitted(row).Link)),
            new("from", "from_node_id", row => _network.Nodes[RoadOf(row).From]),
            new("to", "to_node_id", row => _network.Nodes[RoadOf(row).To]),
            new("name", row => RoadOf(row).Name),
            new("type", row => TypeOf(Fitted(row).Link)),
            new("count", row => Fitted(row).Count),
            new("before", row => study.Before.Counts[at[row]].Flow),
            new("fitted", row => Fitted(row).Flow),
            new("heldOut", "held_out", row => study.HeldOut[at[row]].Flow),
            new("geh", row => Fitted(row).Geh),
            new("suspect", row => Fitted(row).IsSuspect));
    }
}
