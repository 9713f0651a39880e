using ViRealtime.Adapters.Formats.Text;

namespace ViRealtime.Adapters.Formats.Geography;

/// <summary>A direction of travel.</summary>
/// <param name="Step">A step of one metre that way.</param>
/// <param name="IsNominal">Whether it is only the name of a road's direction, which holds roughly and over a long way.</param>
internal readonly record struct Heading(Offset Step, bool IsNominal)
{
    public const double FullCircle = 360;

    private static readonly string[] CompassPoints =
        ["north", "northeast", "east", "southeast", "south", "southwest", "west", "northwest"];

    private static readonly string[] CompassLetters = ["n", "ne", "e", "se", "s", "sw", "w", "nw"];

    /// <summary>The heading of a bearing, in degrees clockwise from north.</summary>
    /// <exception cref="InputException">It is out of range; the exception is the caller's.</exception>
    public static Heading OfBearing(double degrees, Func<string, InputException> fault) =>
        degrees is >= 0 and <= FullCircle
            ? new Heading(StepAt(degrees), IsNominal: false)
            : throw fault("a bearing is from 0 to 360 degrees, clockwise from north");

    /// <summary>The heading that a word such as "NE", "SB" or "northEastBound" names; null if it is no such word.</summary>
    public static Heading? OfName(string? name)
    {
        string key = Names.Key(name ?? "").Replace("bound", "", StringComparison.Ordinal).TrimEnd('b');
        int point = Math.Max(CompassPoints.IndexOf(key), CompassLetters.IndexOf(key));
        return point < 0 ? null : new Heading(StepAt(FullCircle * point / CompassPoints.Length), IsNominal: true);
    }

    /// <summary>The rough heading of a road that leads from one point to another, both in degrees.</summary>
    public static Heading? Between(Position from, Position to) => to.From(from) is { Length: > 0 and var metres } run
        ? new Heading(new Offset(run.East / metres, run.North / metres), IsNominal: true)
        : null;

    private static Offset StepAt(double degrees)
    {
        (double sine, double cosine) = double.SinCosPi(2 * degrees / FullCircle);
        return new Offset(sine, cosine);
    }
}
