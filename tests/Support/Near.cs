namespace ViRealtime.Tests.Support;

internal static class Near
{
    public static void Equal(IEnumerable<double> expected, ReadOnlySpan<double> actual, double tolerance) =>
        Assert.Equal(expected.ToArray(), actual.ToArray(), (a, b) => Math.Abs(a - b) <= tolerance);
}
