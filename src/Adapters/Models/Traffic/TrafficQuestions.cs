using ViRealtime.Traffic;

namespace ViRealtime.Adapters.Models.Traffic;

/// <summary>Skims, routes and select-link analysis, in the user's own ids. One instance serves one question.</summary>
internal sealed class TrafficQuestions(RoadNetwork network, RoadFinder find, Question question)
{
    private const int UsualRoutes = 100;
    private const int MostRoutes = 10_000;
    private const int UsualPairsTraced = 2000;

    private static readonly TopicArgument Origin = new("origin", "ZONE", "Where the trips start");
    private static readonly TopicArgument Destination = new("destination", "ZONE", "Where the trips end");
    private static readonly TopicArgument Class = new("class", "NAME", "One class, and not each");

    private static readonly TopicArgument[] SelectedLink =
        [new("link", "ID", "The link"), new("from", "NODE", "Where the link starts"), new("to", "NODE", "Where the link ends")];

    public static readonly Topic[] Topics =
    [
        new(
            "skims",
            "the cost, time and distance between zones",
            "skims",
            [Origin, Destination, Class],
            AnsweredBy(questions => questions.Skims())),
        new(
            "routes",
            "the routes of a pair of zones, and their shares",
            "routes",
            [
                Origin with { IsRequired = true },
                Destination with { IsRequired = true },
                Class,
                new("most", "N", $"The most routes for a class [default: {UsualRoutes}]") { IsWholeNumber = true },
            ],
            AnsweredBy(questions => questions.Routes())),
        new(
            "select-link",
            "the pairs of zones whose trips use a link",
            "pairs",
            [.. SelectedLink, Class, new("most", "N", "Only the pairs with the most flow") { IsWholeNumber = true }],
            AnsweredBy(questions => questions.SelectLink())),
        new(
            "select-link-flows",
            "the flow on each link of the trips that use one link",
            "links",
            [
                .. SelectedLink,
                Class,
                new("most", "N", $"The most pairs to follow; more are sampled [default: {UsualPairsTraced}]")
                {
                    IsWholeNumber = true,
                },
            ],
            AnsweredBy(questions => questions.SelectLinkFlows())),
    ];

    private readonly int[] _classes = find.Classes(question);

    private static Func<Model, Question, Func<LiveModel, Answer>> AnsweredBy(
        Func<TrafficQuestions, Func<TrafficSolver, Answer>> prepare) => (model, question) =>
    {
        if (model is not TrafficModel traffic)
            throw question.Fault($"{model.Name} is not a road network");
        Func<TrafficSolver, Answer> answer = prepare(new TrafficQuestions(traffic.Network, traffic.Finder, question));
        return live => answer((TrafficSolver)live.Solver);
    };

    private static Column[] SkimColumns(Func<int, Skim> at) =>
        [new("cost", row => at(row).Cost), new("time", row => at(row).Time), new("distance", row => at(row).Distance)];

    private Column[] PairColumns(Func<int, (int Class, int Origin, int Destination)> at) =>
    [
        .. network.Classes is [] ? [] : new Column[] { new("class", row => network.Classes[at(row).Class]) },
        new("origin", row => network.Zones[at(row).Origin]),
        new("destination", row => network.Zones[at(row).Destination]),
    ];

    private int[] OneZoneOrAll(string argument) =>
        question.Has(argument) ? [find.Zone(question, argument)] : [.. Enumerable.Range(0, network.Zones.Count)];

    private Func<TrafficSolver, Answer> Skims()
    {
        int[] origins = OneZoneOrAll("origin");
        int[] destinations = OneZoneOrAll("destination");
        long rows = (long)_classes.Length * origins.Length * destinations.Length;
        if (rows > question.MostRows)
            throw question.Fault($"{rows} rows are more than the limit of {question.MostRows}; name an origin or a class");

        // The rows are by class, then by origin, then by destination.
        (int, int, int) PairOf(int row)
        {
            (int classAndOrigin, int destination) = Math.DivRem(row, destinations.Length);
            (int one, int origin) = Math.DivRem(classAndOrigin, origins.Length);
            return (_classes[one], origins[origin], destinations[destination]);
        }

        return solver =>
        {
            var toEachZone = new Skim[network.Zones.Count];
            var skims = new List<Skim>((int)rows);
            foreach (int one in _classes)
            {
                foreach (int origin in origins)
                {
                    solver.GetSkims(origin, toEachZone, one);
                    skims.AddRange(destinations.Select(zone => toEachZone[zone]));
                }
            }

            return new Answer(question.NewTable(skims.Count, [.. PairColumns(PairOf), .. SkimColumns(row => skims[row])]));
        };
    }

    private Func<TrafficSolver, Answer> Routes()
    {
        int origin = find.Zone(question, "origin");
        int destination = find.Zone(question, "destination");
        int most = question.OptionalWhole("most", 1, MostRoutes) ?? UsualRoutes;
        return solver =>
        {
            (int Class, Route Route)[] routes =
                [.. _classes.SelectMany(one => solver.GetRoutes(origin, destination, one, most).Select(route => (one, route)))];
            return new Answer(question.NewTable(routes.Length,
            [
                .. PairColumns(row => (routes[row].Class, origin, destination)),
                new("share", row => routes[row].Route.Share),
                new("trips", row => routes[row].Route.Trips),
                .. SkimColumns(row => routes[row].Route.Skim),
                new("links", row => string.Join(';', RoadsOf(routes[row].Route).Select(network.IdOf))),
                new("nodes", row => string.Join(';', NodesOf(routes[row].Route).Select(node => network.Nodes[node]))),
            ]));
        };
    }

    private IEnumerable<int> RoadsOf(Route route) => route.Links.Where(link => link < network.Roads.Length);

    private IEnumerable<int> NodesOf(Route route)
    {
        Road[] roads = [.. RoadsOf(route).Select(link => network.Roads[link])];
        return roads.Take(1).Select(road => road.From).Concat(roads.Select(road => road.To));
    }

    private Func<TrafficSolver, Answer> SelectLink()
    {
        int link = FindSelectedLink();
        int? most = question.OptionalWhole("most", 1, int.MaxValue);
        return solver =>
        {
            List<SelectedPair> rows = PairsUsing(solver, link);
            if (most is { } count)
                rows = [.. rows.OrderByDescending(pair => pair.Flow).Take(count)];
            Column[] columns =
            [
                .. PairColumns(row => (rows[row].Class, rows[row].Pair.Origin, rows[row].Pair.Destination)),
                new("trips", row => rows[row].Pair.Trips),
                new("flow", row => rows[row].Flow),
            ];
            return new Answer(question.NewTable(rows.Count, columns), [.. network.Naming(link), new("flow", solver.Flow(link))]);
        };
    }

    private Func<TrafficSolver, Answer> SelectLinkFlows()
    {
        int link = FindSelectedLink();
        int most = question.OptionalWhole("most", 1, int.MaxValue) ?? UsualPairsTraced;
        return solver =>
        {
            List<SelectedPair> pairs = PairsUsing(solver, link);
            List<SelectedPair> sample = SelectedFlows.Sample(pairs, most);
            KeyValuePair<int, double>[] rows =
                [.. SelectedFlows.Trace(solver, link, sample).Where(entry => entry.Key < network.Roads.Length)];
            Column[] columns =
            [
                new("id", "link_id", row => network.IdOf(rows[row].Key)),
                new("from", "from_node_id", row => network.Nodes[network.Roads[rows[row].Key].From]),
                new("to", "to_node_id", row => network.Nodes[network.Roads[rows[row].Key].To]),
                new("flow", row => rows[row].Value),
            ];
            Fact[] facts = [new("flow", solver.Flow(link)), new("pairs", pairs.Count), new("pairsFollowed", sample.Count)];
            return new Answer(question.NewTable(rows.Length, columns), [.. network.Naming(link), .. facts]);
        };
    }

    private int FindSelectedLink() => find.Links(question) is [var link]
        ? link
        : throw question.Fault("the link runs both ways; name a direction with 'from' and 'to'");

    private List<SelectedPair> PairsUsing(TrafficSolver solver, int link)
    {
        var all = new List<SelectedPair>();
        foreach (int one in _classes)
        {
            int count = solver.SelectLink(link, [], one);
            var pairs = new PairDemand[count];
            solver.SelectLink(link, pairs, one);
            IEnumerable<PairDemand> inOrder = pairs.OrderBy(pair => (pair.Origin, pair.Destination));
            all.AddRange(inOrder.Select(pair => new SelectedPair(one, pair, pair.Trips * PceOf(one))));
        }

        return all;
    }

    private double PceOf(int vehicleClass) => network.Classes is [] ? 1 : network.Problem.Classes[vehicleClass].Pce;
}
