using System.Globalization;
using ViRealtime.Adapters.Csv;
using ViRealtime.Adapters.Text;

namespace ViRealtime.Adapters.Gmns;

/// <summary>The units of a network's lengths and speeds: from the options, or else config.csv, or else its coordinates.</summary>
internal sealed class GmnsUnits
{
    private static readonly Unit[] Lengths =
    [
        new(1609.344, "mile", "miles", "mi"), new(1000, "km", "kilometre", "kilometres", "kilometer", "kilometers"),
        new(1, "metre", "metres", "meter", "meters", "m"), new(0.3048, "foot", "feet", "ft"),
    ];

    private static readonly Unit[] Speeds =
        [new(1609.344, "mph", "mileperhour", "milesperhour"), new(1000, "km/h", "kph", "kmph", "kmhr"), new(3600, "m/s", "mps")];

    private readonly Unit _length;
    private readonly Unit _speed;
    private readonly Unit? _measured;

    /// <param name="config">The row of config.csv.</param>
    /// <param name="options">The user's options.</param>
    /// <param name="metresInUnit">How long one unit of a typical link's length is on the ground, if coordinates tell.</param>
    /// <param name="report">Receives the units, and where they came from.</param>
    public GmnsUnits(CsvRow? config, ModelOptions options, double? metresInUnit, ReadingReport report)
    {
        // A road is a little longer than the straight line between its ends.
        _measured = Array.Find(Lengths, unit => metresInUnit / unit.Metres is > 0.75 and < 1.15);
        (Unit? length, string? lengthSource) = Given(Lengths, "length", options.LengthUnit, config, "long_length");
        (Unit? speed, string? speedSource) = Given(Speeds, "speed", options.SpeedUnit, config, "speed");
        _length = length ?? _measured ?? (speed is null || speed == Speeds[0] ? Lengths[0] : Lengths[1]);
        _speed = speed ?? (_length.Name is "km" or "metre" ? Speeds[1] : Speeds[0]);
        report.Assume($"length unit: {_length.Name}, {lengthSource ?? (_measured is null ? "as nothing says otherwise" : "judging by the coordinates")}");
        report.Assume($"speed unit: {_speed.Name}, {speedSource ?? "to go with the lengths"}");
        report.Assume("times and costs are in minutes");
    }

    public double Metres(double length) => length * _length.Metres;

    public double LengthOf(double metres) => metres / _length.Metres;

    public double KilometresAnHour(double speed) => speed * _speed.Metres / 1000;

    /// <summary>Why a network whose median link has this length and speed looks wrong, or null.</summary>
    public string? Doubt(double length, double kilometresAnHour) =>
        _measured is not null && _measured != _length
            ? $"the length unit is given as {_length.Name}, but the coordinates suggest {_measured.Name}; if so, use --length-unit {_measured.Name}"
        : Metres(length) is > 100_000 or (> 0 and < 2) ? string.Create(
            CultureInfo.InvariantCulture,
            $"the median link is {length:G4} {_length.Name} long, which is implausible; are the lengths in {(length > 1 ? "feet or metres" : "miles or km")}? Use --length-unit")
        : kilometresAnHour is > 200 or < 3
            ? string.Create(CultureInfo.InvariantCulture, $"the median speed is {kilometresAnHour:G4} km/h, which is implausible; check --speed-unit and --length-unit")
        : null;

    private static (Unit? Unit, string? Source) Given(Unit[] known, string what, string? option, CsvRow? config, string column)
    {
        if ((option ?? config?.OptionalId(column)) is not { } name)
            return default;
        string fault = $"{InputException.Quote(name)} is not a unit of {what}; use {string.Join(", ", known.Select(unit => unit.Name))}";
        Unit found = Array.Find(known, unit => unit.Spellings.Select(Names.Key).Contains(Names.Key(name)))
            ?? throw (option is null ? config!.Fault(column, fault) : new InputException(fault));
        return (found, option is null ? "from config.csv" : "from the options");
    }

    /// <summary>A unit of length, or of speed with the metres that it covers in an hour.</summary>
    private sealed record Unit(double Metres, params string[] Spellings)
    {
        public string Name => Spellings[0];
    }
}
