namespace ViRealtime.Adapters.Formats.RoadEvents;

/// <summary>What an event does to traffic in each direction that it is for.</summary>
/// <param name="OpenShare">The most of the road's capacity that is left; 0 closes it.</param>
internal sealed record Impact(double OpenShare = 1)
{
    public const int MostLanes = 100;

    /// <summary>
    /// What is left where the two directions take turns, and where a feed does not say how many lanes are closed.
    /// </summary>
    public const double Half = 0.5;

    public const string HalfIsTaken = "it does not say how many lanes are left open, so half the capacity is taken";

    public static readonly Impact Closed = new(OpenShare: 0);

    /// <summary>Its speed limit in km/h, if it has one.</summary>
    public double? SpeedLimit { get; init; }

    /// <summary>How many lanes it closes, if that is all that the feed says of them.</summary>
    public int? LanesClosed { get; private init; }

    /// <summary>How many lanes it leaves open, if that is all that the feed says of them.</summary>
    public int? LanesOpen { get; private init; }

    /// <summary>Why it does nothing, where there is more to say than that the feed states no restriction.</summary>
    public string? WhyNone { get; private init; }

    public static Impact None(string reason) => new() { WhyNone = reason };

    /// <summary>Some lanes are closed, and the feed may say how many are, how many are not, or both.</summary>
    public static Impact OfLanes(int? closed, int? open, List<string> doubts)
    {
        if (closed == 0)
            return None("it closes no travel lane");
        if (open == 0)
            return Closed;
        if (closed is not null && open is not null)
            return new Impact((double)open / (open.Value + closed.Value));
        if (closed is not null || open is not null)
            return new Impact { LanesClosed = closed, LanesOpen = open };
        doubts.Add(HalfIsTaken);
        return new Impact(Half);
    }

    /// <summary>The share of one link's capacity that is left.</summary>
    /// <param name="lanes">The link's lanes, if the network gives them.</param>
    /// <param name="doubts">Receives what had to be invented.</param>
    public double OpenShareOf(double? lanes, List<string> doubts)
    {
        if ((LanesClosed ?? LanesOpen) is not { } stated)
            return OpenShare;
        if (lanes > stated)
            return Math.Min(OpenShare, (LanesOpen ?? lanes.Value - stated) / lanes.Value);

        // The feed says that some lanes are closed and some are open, so the road has more of them than it states.
        doubts.Add(lanes is null
            ? "neither it nor the network says how many lanes the road has, so one more than it names is taken"
            : "it names as many lanes as the link has, but does not close the road, so one more lane is taken to be there");
        return Math.Min(OpenShare, (LanesOpen ?? 1) / (stated + 1.0));
    }
}
