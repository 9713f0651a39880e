namespace ViRealtime.Adapters.Models;

/// <summary>A part of a solution, in a shape that every writer knows.</summary>
internal sealed record Table(string Name, int Rows, params Column[] Columns)
{
    /// <summary>Whether JSON gives only the last column, as a plain list.</summary>
    public bool IsList { get; init; }

    /// <summary>Whether CSV omits it, as a second table would change the columns that readers of the first rely on.</summary>
    public bool IsLeftOutOfCsv { get; init; }

    public Column this[string name] => Columns.First(column => column.Name == name);
}

/// <summary>A column of a <see cref="Table"/>.</summary>
/// <param name="Name">Its name in JSON.</param>
/// <param name="Heading">Its name in CSV.</param>
/// <param name="At">Its value in a row.</param>
internal sealed record Column(string Name, string Heading, Func<int, Cell> At)
{
    public Column(string name, Func<int, Cell> at)
        : this(name, name, at)
    {
    }

    /// <summary>Whether a CSV header that tables share has it after the others, so that they keep their places.</summary>
    public bool IsLastInCsv { get; init; }
}
