using ViRealtime.Adapters.Formats.Csv;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Markets;

namespace ViRealtime.Adapters.Models.Markets;

/// <summary>The values by period that a folder's tables of series give one field of one row.</summary>
/// <param name="field">The field.</param>
/// <param name="id">The row's id.</param>
/// <param name="zone">For a contract, its zone's id; or else empty.</param>
/// <param name="source">Where it was first named, for complaints.</param>
internal sealed class TimeSeries(MarketField field, string id, string zone, CsvRow source)
{
    private readonly Dictionary<int, double> _values = [];

    public MarketField Field { get; } = field;

    public string Id => id;

    public string Zone => zone;

    public CsvRow Source => source;

    public void Add(int period, double value, CsvRow row, string heading)
    {
        if (MarketFields.Table[Field].FaultOf(value) is { } fault)
            throw row.Fault(heading, fault);
        if (!_values.TryAdd(period, value))
            throw row.Fault(heading, $"{InputException.Quote(id)} already has a value in period {period}");
    }

    /// <param name="periods">How many there are.</param>
    /// <param name="otherwise">The value in the row's own table, which fills the gaps.</param>
    public double[] Fill(int periods, double? otherwise)
    {
        // Where nothing is said of a contract, there is none.
        otherwise ??= Field == MarketField.Contract ? 0 : null;
        var values = new double[periods];
        for (int period = 0; period < periods; period++)
        {
            values[period] = _values.TryGetValue(period, out double value) ? value : otherwise ?? throw source.Fault(
                $"{InputException.Quote(id)} has no {MarketFields.Table[Field].Name} in period {period}, nor in its own row");
        }

        return values;
    }
}
