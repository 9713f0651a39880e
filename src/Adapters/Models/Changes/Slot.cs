namespace ViRealtime.Adapters.Models;

/// <summary>What one entry of an update names: a link, a pair, a unit or an index.</summary>
/// <param name="Table">Tells the kind's tables apart.</param>
/// <param name="Position">The row's position in its table; for a pair, its origin.</param>
/// <param name="Destination">A pair's destination.</param>
/// <param name="Class">The class that a demand belongs to.</param>
internal readonly record struct Row(int Table, int Position, int Destination = 0, int Class = 0);

/// <summary>The place of one value in a model. Every change sets a value, so only the last one for a slot counts.</summary>
/// <param name="Row">The row that has the value.</param>
/// <param name="Field">Its field.</param>
/// <param name="Member">If the field is a list, the value's position in it.</param>
internal readonly record struct Slot(Row Row, int Field, int Member = 0) : IComparable<Slot>
{
    private (int, int, int, int, int, int) Order => (Row.Table, Row.Position, Row.Destination, Row.Class, Field, Member);

    public int CompareTo(Slot other) => Order.CompareTo(other.Order);
}
