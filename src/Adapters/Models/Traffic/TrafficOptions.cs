namespace ViRealtime.Adapters.Models.Traffic;

/// <summary>The options for reading a road network.</summary>
internal static class TrafficOptions
{
    public static readonly ModelOption[] All =
    [
        new("trips", OptionType.Path, "The trip table, if it is not X_trips.tntp or demand.csv; FILE.omx:NAME is one matrix",
            options => options.Trips, (options, value) => options with { Trips = (string)value }),

        new("nodes", OptionType.Path, "The nodes' coordinates, as TNTP, GeoJSON or CSV",
            options => options.Nodes, (options, value) => options with { Nodes = (string)value }),

        new("tollFactor", OptionType.Factor, "The time that one unit of toll is worth",
            options => options.TollFactor, (options, value) => options with { TollFactor = (double)value }),

        new("distanceFactor", OptionType.Factor, "The time that one unit of length is worth",
            options => options.DistanceFactor, (options, value) => options with { DistanceFactor = (double)value }),

        new("lengthUnit", OptionType.Text, "For GMNS: mile, km, metre or foot",
            options => options.LengthUnit, (options, value) => options with { LengthUnit = (string)value })
        {
            Placeholder = "UNIT",
        },

        new("speedUnit", OptionType.Text, "For GMNS: mph, km/h or m/s",
            options => options.SpeedUnit, (options, value) => options with { SpeedUnit = (string)value })
        {
            Placeholder = "UNIT",
        },

        new("capacityPer", OptionType.Text, "What a capacity is for: lane or link",
            options => options.CapacityPer, (options, value) => options with { CapacityPer = (string)value })
        {
            Placeholder = "WHAT",
        },

        new("capacityFactor", OptionType.Factor, "Multiply every capacity by this",
            options => options.CapacityFactor, (options, value) => options with { CapacityFactor = (double)value }),

        new("demandFactor", OptionType.Factor, "Multiply all trips by this",
            options => options.DemandFactor, (options, value) => options with { DemandFactor = (double)value }),

        new("counts", OptionType.Path, "Start with these traffic counts, and fit the model to them",
            options => options.Counts, (options, value) => options with { Counts = (string)value }),

        new("periodHours", OptionType.Factor, "The hours that the trips are for, to convert detectors' hourly rates [default: 1]",
            options => options.PeriodHours, (options, value) => options with { PeriodHours = (double)value }),

        new("columns", OptionType.Assignments, "Which column of the link table holds a value, as in capacity=CAP_AM,length=DIST",
            options => options.Columns, (options, value) => options with { Columns = (string)value }),

        new("crossZones", OptionType.YesOrNo, "Whether routes may pass through a zone's node [default: told from the data]",
            options => options.CrossZones, (options, value) => options with { CrossZones = (bool)value }),

        new("movements", OptionType.Text, "The turns in movement.csv: allowed or banned",
            options => options.Movements, (options, value) => options with { Movements = (string)value })
        {
            Placeholder = "WHICH",
        },
    ];
}
