using ViRealtime.Adapters;
using ViRealtime.Adapters.Json;
using ViRealtime.Adapters.Text;
using ViRealtime.Adapters.Traffic;

namespace ViRealtime.Cli.Demo;

/// <summary>The samples that are built into the program.</summary>
internal static class SampleModels
{
    public const string CityName = "riverton";
    public const string MarketName = "isles";

    public static Model City(ModelOptions options) =>
        TrafficFiles.Read(CityName, Read($"{CityName}_net.tntp"), Read($"{CityName}_trips.tntp"), Read($"{CityName}_node.tntp"), options);

    public static Model Market() =>
        JsonModel.Read(Read($"{MarketName}.json"), MarketName, new ModelOptions(), new ReadingReport());

    private static TextFile Read(string name)
    {
        using Stream stream = typeof(SampleModels).Assembly.GetManifestResourceStream(name)!;
        return TextFile.Read(name, stream);
    }
}
