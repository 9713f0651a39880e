using System.Text;

namespace ViRealtime.Hosting.Dashboard;

/// <summary>The files that are built into this library.</summary>
internal static class Embedded
{
    public static byte[] Bytes(string name)
    {
        using Stream stream = typeof(Embedded).Assembly.GetManifestResourceStream(name)!;
        var bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        return bytes;
    }

    public static string Text(string name) => Encoding.UTF8.GetString(Bytes(name));
}
