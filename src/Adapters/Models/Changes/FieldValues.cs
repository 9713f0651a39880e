using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Adapters.Formats.Text;

namespace ViRealtime.Adapters.Models;

/// <summary>Reads and writes a field's value as its <see cref="FieldSpec"/> describes it, for every kind of model.</summary>
internal static class FieldValues
{
    /// <summary>The value that a change gives the field, or null if it gives none.</summary>
    public static double? Read(this FieldSpec field, JsonObject change)
    {
        if (!field.IsTruth)
            return field.ReadNumber(change, field.Name);
        if (change.OptionalTruth(field.Name) is not { } truth)
            return null;
        return truth ? 1 : 0;
    }

    /// <summary>Reads a number under any name, and refuses one that the field cannot take.</summary>
    public static double? ReadNumber(this FieldSpec field, Record record, string name)
    {
        if (record.OptionalNumber(name, whenNull: field.Unbounded) is not { } value)
            return null;
        if (field.FaultOf(value) is { } fault)
            throw record.Fault(name, fault);
        return value;
    }

    public static Fact ToFact(this FieldSpec field, double value) =>
        field.IsTruth ? new Fact(field.Name, value != 0) : new Fact(field.Name, value);
}
