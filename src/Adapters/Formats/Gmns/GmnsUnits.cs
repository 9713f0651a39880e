using ViRealtime.Adapters.Formats.Csv;
using ViRealtime.Adapters.Formats.Dialects;
using ViRealtime.Adapters.Formats.Text;

namespace ViRealtime.Adapters.Formats.Gmns;

/// <summary>
/// The units of a network's lengths and speeds: those of its columns that state none, and of its results. Each comes from the
/// best evidence there is, and a unit that had to be guessed is reported if a link's time depends on it.
/// </summary>
internal sealed class GmnsUnits
{
    // A unit fits the coordinates if the median link's length on the ground is between these shares of its stated length. The
    // range reaches further down, as a road is a little longer than the straight line between its ends.
    private const double LeastStraightShare = 0.75;
    private const double MostStraightShare = 1.15;

    // Converters round a mile to 1609 metres.
    private const double ConversionError = 0.01;
    private const int RowsCompared = 100;

    // Beyond these, in metres and in km/h, the median link suggests that a unit is wrong.
    private const double ShortestMedianMetres = 2;
    private const double LongestMedianMetres = 100_000;
    private const double SlowestMedian = 3;
    private const double FastestMedian = 200;

    private readonly GmnsContext _context;
    private readonly LinkColumns _columns;
    private readonly LinkCells _cells;
    private readonly LinkRow[] _rows;
    private readonly Unit? _measured;
    private readonly Finding _length;
    private readonly Finding _speed;
    private bool _usedPlainLength;
    private bool _usedPlainSpeed;

    public GmnsUnits(GmnsContext context, LinkColumns columns, LinkCells cells, LinkRow[] rows)
    {
        _context = context;
        _columns = columns;
        _cells = cells;
        _rows = rows;
        Finding? length = Stated(LinkField.Length, context.Options.LengthUnit, "long_length", "length_unit");
        Finding? speed = Stated(LinkField.Speed, context.Options.SpeedUnit, "speed", "speed_unit");
        _measured = length is { IsCertain: true } ? null : Measure();
        _length = length ?? InferLength(speed);
        _speed = speed ?? InferSpeed();
        context.Report.Assume($"length unit: {_length.Unit.Name}, {_length.Source}");
        context.Report.Assume($"speed unit: {_speed.Unit.Name}, {_speed.Source}");
        context.Report.Assume("times and costs are in minutes");
    }

    public Unit Length => _length.Unit;

    public Unit Speed => _speed.Unit;

    /// <summary>The median of the values that are above 0 and finite; null if there are none.</summary>
    public static double? Median(IEnumerable<double?> values)
    {
        double[] usable = [.. values.Select(value => value ?? 0).Where(value => value is > 0 and < double.PositiveInfinity)];
        return usable is [] ? null : LinearAlgebra.Median.Of(usable);
    }

    /// <summary>A length in the network's own unit.</summary>
    public double InOwnUnit(Quantity length) =>
        UnitOf(length, _length) is var unit && unit == Length ? length.Value : length.Value * unit.Size / Length.Size;

    /// <summary>A length in metres, for a time that will depend on it.</summary>
    public double Metres(Quantity length)
    {
        _usedPlainLength |= length.Unit is null;
        return length.Value * UnitOf(length, _length).Size;
    }

    /// <summary>A speed in km/h, for a time that will depend on it.</summary>
    public double KilometresAnHour(Quantity speed)
    {
        _usedPlainSpeed |= speed.Unit is null;
        return speed.Value * UnitOf(speed, _speed).Size / Unit.KilometresAnHour.Size;
    }

    /// <summary>Once the links are read, warns of units that were guessed or look wrong.</summary>
    /// <param name="file">The link table.</param>
    /// <param name="medianLength">The median link's length, in the network's unit.</param>
    /// <param name="medianSpeed">The median speed, in km/h.</param>
    public void Report(TextFile file, double? medianLength, double? medianSpeed)
    {
        if ((Doubt(medianLength, medianSpeed) ?? Guess()) is { } warning)
            _context.Report.Warn($"{file.Name}: {warning}");
    }

    private static Unit UnitOf(Quantity quantity, Finding own) =>
        quantity.Column == own.Overridden ? own.Unit : quantity.Unit ?? own.Unit;

    private string? Doubt(double? length, double? speed)
    {
        if (_measured is not null && _measured != Length)
        {
            return $"the length unit is given as {Length.Name}, but the coordinates suggest {_measured.Name}; "
                + $"if so, use --length-unit {_measured.Name}";
        }

        if (length * Length.Size is > LongestMedianMetres or < ShortestMedianMetres)
        {
            string advice = length > 1 && Length.Size <= Unit.Metre.Size
                ? "were they converted twice? Distances and speeds will be off"
                : $"are the lengths in {(length > 1 ? "feet or metres" : "miles or km")}? Use --length-unit";
            return FormattableString.Invariant(
                $"the median link is {length:0.####} {Length.Name} long, which is implausible; {advice}");
        }

        return speed is > FastestMedian or < SlowestMedian
            ? FormattableString.Invariant(
                $"the median speed is {speed:G4} km/h, which is implausible; check --speed-unit and --length-unit")
            : null;
    }

    private string? Guess() => (_length.IsGuess && _usedPlainLength, _speed.IsGuess && _usedPlainSpeed) switch
    {
        (true, true) => $"nothing gives the units, so they are taken to be {Length.Name} and {Speed.Name}; "
            + "state them in config.csv, or with --length-unit and --speed-unit",
        (true, false) => $"nothing gives the unit of length, so it is taken to be {Length.Name}; state it in config.csv, "
            + "or with --length-unit",
        (false, true) =>
            $"nothing gives the unit of speed, so it is taken to be {Speed.Name}; state it in config.csv, or with --speed-unit",
        (false, false) => null,
    };

    private Finding? Stated(LinkField field, string? option, string configColumn, string settingsKey)
    {
        Unit[] units = LinkColumns.UnitsOf(field);
        LinkColumn? plain = _columns[field].Find(column => column.Unit is null);
        LinkColumn? withUnit = _columns[field].Find(column => column.Unit is not null);
        if (option is not null)
        {
            Unit chosen = Unit.Find(units, option) ?? throw new InputException(Unit.NotAmong(units, option));
            return new Finding(chosen, "from the options") { Overridden = plain is null ? withUnit : null };
        }

        if (plain is null && withUnit is not null)
            return new Finding(withUnit.Unit!, "from the heading");
        if (_context.Config.UnitIn(configColumn, units) is { } configured)
            return new Finding(configured, "from config.csv");
        if (plain is not null && withUnit is not null && Compare(field, plain, withUnit) is { } converted)
            return new Finding(converted, $"by comparison with {withUnit.Heading}") { IsCertain = true };
        return _context.Settings.UnitIn(settingsKey, units) is { } set ? new Finding(set, "from the settings") : null;
    }

    // Where a table gives a value twice, once with its unit, their ratio tells the other's.
    private Unit? Compare(LinkField field, LinkColumn plain, LinkColumn withUnit)
    {
        double? ratio = Median(_rows
            .Select(row => _cells.Amount(row.Cells, field, withUnit)?.Value / _cells.Amount(row.Cells, field, plain)?.Value)
            .Where(each => each > 0)
            .Take(RowsCompared));
        double? size = ratio * withUnit.Unit!.Size;
        return Array.Find(
            LinkColumns.UnitsOf(field), unit => size / unit.Size is > 1 - ConversionError and < 1 + ConversionError);
    }

    private Unit? Measure()
    {
        List<LinkColumn> candidates = _columns[LinkField.Length];
        if ((candidates.Find(column => column.Unit is null) ?? candidates.FirstOrDefault()) is not { } lengths)
            return null;
        double? Plain(CsvRow row) =>
            _cells.Amount(row, LinkField.Length, lengths) is { } length && length.Unit == lengths.Unit ? length.Value : null;
        double? metresInUnit = Median(_rows.Select(row => row.Metres / Plain(row.Cells)));
        return Array.Find(Unit.Lengths, unit => metresInUnit / unit.Size is > LeastStraightShare and < MostStraightShare);
    }

    private Finding InferLength(Finding? speed)
    {
        if (_measured is not null)
            return new Finding(_measured, "judging by the coordinates");
        if (_context.Dialect.LengthUnit is { } usual)
            return new Finding(usual, $"as {_context.Dialect.Name} has it");
        Unit guess = speed is null || speed.Unit == Unit.MilesAnHour ? Unit.Mile : Unit.Kilometre;
        return new Finding(guess, "as nothing says otherwise") { IsGuess = true };
    }

    // Speeds are usually in units of length an hour, but nobody gives them in metres or feet an hour.
    private Finding InferSpeed()
    {
        if (_context.Dialect is { SpeedUnit: { } usual } dialect && dialect.LengthUnit == Length)
            return new Finding(usual, $"as {dialect.Name} has it");
        bool isMetric = Length == Unit.Kilometre || Length == Unit.Metre;
        return new Finding(isMetric ? Unit.KilometresAnHour : Unit.MilesAnHour, "to go with the lengths")
        {
            IsGuess = _length.IsGuess || Length == Unit.Metre || Length == Unit.Foot,
        };
    }

    /// <summary>A unit, and where it came from.</summary>
    private sealed record Finding(Unit Unit, string Source)
    {
        public bool IsGuess { get; init; }

        /// <summary>Whether it is beyond the doubt that schematic coordinates might raise.</summary>
        public bool IsCertain { get; init; }

        /// <summary>A column whose heading says otherwise, and is overruled by the user.</summary>
        public LinkColumn? Overridden { get; init; }
    }
}
