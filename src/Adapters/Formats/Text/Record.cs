namespace ViRealtime.Adapters.Formats.Text;

/// <summary>Named fields, from a JSON object or a row of CSV, so that one reader serves both.</summary>
internal abstract class Record
{
    public abstract bool Has(string name);

    public abstract string? OptionalId(string name);

    /// <summary>
    /// A finite number. <paramref name="whenNull"/> is what an explicit "none" stands for, where that is allowed.
    /// </summary>
    public abstract double? OptionalNumber(string name, double? whenNull = null);

    public virtual bool? OptionalTruth(string name) =>
        OptionalId(name) is { } text ? Truth.Read(text) ?? throw Fault(name, "true or false is needed") : null;

    public abstract InputException Fault(string cause);

    public abstract InputException Fault(string name, string cause);

    public virtual string Id(string name)
    {
        if (OptionalId(name) is not { Length: > 0 } id)
            throw Missing(name);
        return id;
    }

    public double Number(string name) => OptionalNumber(name) ?? throw Missing(name);

    public int? OptionalWhole(string name, int least, int most)
    {
        if (OptionalNumber(name) is not { } value)
            return null;
        if (!double.IsInteger(value) || value < least || value > most)
            throw Fault(name, $"a whole number from {least} to {most} is needed");
        return (int)value;
    }

    public virtual InputException Missing(string name) => Fault($"the field '{name}' is missing");
}
