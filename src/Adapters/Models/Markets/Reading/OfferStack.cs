using ViRealtime.Adapters.Formats.Csv;
using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Markets;

namespace ViRealtime.Adapters.Models.Markets;

/// <summary>A unit's offers as a file gives them. Published prices are rounded, so one may lie a little below the last.</summary>
internal sealed class OfferStack
{
    public const string Name = "offers";

    // Prices that are rounded to four digits, or worked out from rounded costs, may fall by this share of their size.
    private const double Rounding = 1e-3;

    private readonly List<Offer> _steps = [];

    /// <summary>Whether a price lies below an earlier one by more than rounding explains.</summary>
    public bool Falls { get; private set; }

    private double HighestPrice { get; set; } = double.NegativeInfinity;

    private bool NeverFalls { get; set; } = true;

    /// <summary>Reads the list of a JSON model's unit, or of a change.</summary>
    public static OfferStack Read(JsonObject unit, string owner)
    {
        var stack = new OfferStack();
        foreach (JsonObject step in unit.Objects(Name, MarketShape.MostOffers))
        {
            stack.Add(step, owner);
            step.RefuseUnread();
        }

        return stack._steps.Count > 0 ? stack : throw unit.Fault(Name, $"{owner} needs at least one offer");
    }

    /// <summary>Reads a unit's rows of a table, which may have been sorted in any way.</summary>
    public static OfferStack Read(List<CsvRow> steps, string owner)
    {
        if (steps.Count > MarketShape.MostOffers)
            throw steps[MarketShape.MostOffers].Fault($"{owner} has more offers than the limit of {MarketShape.MostOffers}");
        var stack = new OfferStack();
        foreach (CsvRow step in steps.OrderBy(step => step.Number("upTo")).ThenBy(step => step.Number("price")))
            stack.Add(step, owner);
        return stack;
    }

    public void Add(Offer offer)
    {
        NeverFalls &= offer.Price >= HighestPrice;
        Falls |= HighestPrice - offer.Price > Rounding * Math.Abs(HighestPrice);
        HighestPrice = Math.Max(HighestPrice, offer.Price);
        _steps.Add(offer);
    }

    /// <summary>
    /// The steps with no price falling. Each step's cost is a straight line, and the highest of the lines counts, as in
    /// MATPOWER's constrained cost variables (Zimmerman, Murillo-Sánchez and Thomas 2011).
    /// </summary>
    /// <param name="least">The unit's least output, if that is below zero.</param>
    /// <param name="lift">By how much that raises the cost of no output.</param>
    public Offer[] Envelope(double least, out double lift)
    {
        lift = 0;
        if (NeverFalls)
            return [.. _steps];

        var levels = new double[_steps.Count];
        for (int step = 1; step < levels.Length; step++)
            levels[step] = levels[step - 1] + ((_steps[step - 1].Price - _steps[step].Price) * _steps[step - 1].UpTo);
        double output = Math.Min(Math.Min(least, 0), _steps[0].UpTo);
        int line = 0;
        for (int step = 1; step < levels.Length; step++)
        {
            if (levels[step] + (_steps[step].Price * output) > levels[line] + (_steps[line].Price * output))
                line = step;
        }

        int atZero = _steps.FindIndex(step => step.UpTo >= 0) is >= 0 and var found ? found : _steps.Count - 1;
        lift = levels.Max() - levels[atZero];
        List<Offer> envelope = [];
        while (line >= 0)
        {
            double price = _steps[line].Price;
            line = NextLine(levels, line, out double crossing);
            output = Math.Max(output, crossing);
            envelope.Add(new Offer(output, price));
        }

        return [.. envelope];
    }

    private static double ReadNumber(Record step, MarketField field)
    {
        MarketFieldSpec spec = MarketFields.Table[field];
        double value = step.Number(spec.Name);
        return spec.FaultOf(value) is { } fault ? throw step.Fault(spec.Name, fault) : value;
    }

    /// <summary>Adds the step that a record holds, and refuses one that falls.</summary>
    private void Add(Record step, string owner)
    {
        var offer = new Offer(ReadNumber(step, MarketField.OfferUpTo), ReadNumber(step, MarketField.OfferPrice));
        if (_steps.Count > 0 && offer.UpTo < _steps[^1].UpTo)
            throw step.Fault("upTo", $"the offers of {owner} fall from {_steps[^1].UpTo} to {offer.UpTo}; each upTo is a total");
        Add(offer);
        if (Falls)
            throw step.Fault("price", $"the offers of {owner} fall from {HighestPrice} to {offer.Price}, and must not");
    }

    /// <summary>The steeper line that first crosses one; or −1, with the end of the offers, if none does before it.</summary>
    private int NextLine(double[] levels, int line, out double crossing)
    {
        int next = -1;
        crossing = _steps[^1].UpTo;
        for (int step = 0; step < levels.Length; step++)
        {
            double rise = _steps[step].Price - _steps[line].Price;
            if (rise <= 0 || (levels[line] - levels[step]) / rise >= crossing)
                continue;
            next = step;
            crossing = (levels[line] - levels[step]) / rise;
        }

        return next;
    }
}
