namespace ViRealtime.Tests.Support;

internal static class Folders
{
    public static string Repository { get; } = FindRepository();

    public static string Sample(string path) => Path.Combine(Repository, "samples", path);

    /// <summary>A small input that is kept with the tests.</summary>
    public static string Case(string path) => Path.Combine(Repository, "tests", "Cases", path);

    /// <summary>A file of the public data sets. The test is skipped without them.</summary>
    public static string Data(string path)
    {
        string? folder = Environment.GetEnvironmentVariable("VIREALTIME_DATA");
        Assert.SkipWhen(string.IsNullOrEmpty(folder), "Set VIREALTIME_DATA to the folder of public data sets.");
        return Path.GetFullPath(Path.Combine(Repository, folder, path));
    }

    private static string FindRepository()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "ViRealtime.sln")))
            folder = folder.Parent;
        return folder.FullName;
    }
}

/// <summary>A folder that goes when the test ends.</summary>
internal sealed class Scratch : IDisposable
{
    public string Root { get; } = Directory.CreateTempSubdirectory("virealtime-").FullName;

    public string this[string name] => Path.Combine(Root, name);

    public string Write(string name, string text) => Write(name, System.Text.Encoding.UTF8.GetBytes(text));

    public string Write(string name, byte[] bytes)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(this[name]));
        File.WriteAllBytes(this[name], bytes);
        return this[name];
    }

    public void Dispose() => Directory.Delete(Root, recursive: true);
}
