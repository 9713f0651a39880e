namespace ViRealtime.Markets.Grids;

/// <summary>The parts of a <see cref="GridProgram"/> that can be written again apart from the others.</summary>
[Flags]
internal enum ProgramParts
{
    None = 0,

    /// <summary>How many variables there are of each kind.</summary>
    Numbering = 1,

    /// <summary>A's entries.</summary>
    Matrix = 2,

    /// <summary>The reactances and shifts of the lines in service.</summary>
    Network = 4,
    Flows = 8,
    Outputs = 16,
    Demands = 32,
    Portfolios = 64,
    Limits = 128,
    Stores = 256,
    Ramps = 512,
    All = 1023,
}

/// <summary>Which parts of the program each field of a market enters.</summary>
internal static class ProgramDependencies
{
    public static ProgramParts PartsOf(MarketField field) => field switch
    {
        MarketField.Intercept => ProgramParts.Demands,
        MarketField.Slope or MarketField.Quantity or MarketField.Price or MarketField.Elasticity =>
            ProgramParts.Demands | ProgramParts.Portfolios,
        MarketField.Cost or MarketField.CostSlope or MarketField.UnitMin or MarketField.UnitMax or MarketField.InitialOutput =>
            ProgramParts.Outputs,
        MarketField.CostPower => ProgramParts.None,
        MarketField.OfferUpTo or MarketField.OfferPrice => ProgramParts.Numbering | ProgramParts.Outputs,
        MarketField.RampUp or MarketField.RampDown => ProgramParts.Outputs | ProgramParts.Ramps,
        MarketField.LineMin or MarketField.LineMax => ProgramParts.Flows,
        MarketField.Reactance or MarketField.Shift => ProgramParts.Network,
        MarketField.Outage => ProgramParts.Network | ProgramParts.Flows,
        MarketField.Conduct => ProgramParts.Matrix | ProgramParts.Portfolios,
        MarketField.Contract => ProgramParts.Portfolios,
        MarketField.LimitMax => ProgramParts.Limits,
        MarketField.Weight or MarketField.FlowWeight => ProgramParts.Matrix | ProgramParts.Limits,
        MarketField.PeriodHours or MarketField.StoreEfficiency => ProgramParts.Matrix,
        MarketField.PriceCap or MarketField.PriceFloor => ProgramParts.Numbering | ProgramParts.Demands,
        MarketField.StorePower or MarketField.StoreEnergy or MarketField.StoreInitial or MarketField.StoreFinal =>
            ProgramParts.Stores,
    };
}
