namespace ViRealtime.Adapters.Formats.Matpower;

/// <summary>A matrix of numbers, by rows. A single number is a matrix of one.</summary>
/// <param name="Values">The entries.</param>
/// <param name="Columns">How many there are in a row.</param>
internal sealed record MatlabMatrix(double[] Values, int Columns)
{
    public static readonly MatlabMatrix Empty = new([], 0);

    /// <summary>Where each row starts in the text; none if the matrix was computed.</summary>
    public IReadOnlyList<int> RowStarts { get; init; } = [];

    public int Rows => Columns == 0 ? 0 : Values.Length / Columns;

    public ref double this[int row, int column] => ref Values[(row * Columns) + column];

    public static MatlabMatrix Of(double number) => new([number], 1);
}
