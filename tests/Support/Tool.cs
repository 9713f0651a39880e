namespace ViRealtime.Tests.Support;

internal static class Tool
{
    /// <summary>The path of an installed program. The test is skipped without it.</summary>
    public static string Find(string name)
    {
        string? path = $"{Environment.GetEnvironmentVariable("PATH")}{Path.PathSeparator}/usr/sbin".Split(Path.PathSeparator)
            .Select(folder => Path.Combine(folder, name)).FirstOrDefault(File.Exists);
        Assert.SkipWhen(path is null, $"{name} is not installed.");
        return path;
    }
}
