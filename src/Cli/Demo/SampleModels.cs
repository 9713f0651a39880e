using ViRealtime.Adapters;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Models;
using ViRealtime.Adapters.Models.Traffic;

namespace ViRealtime.Cli.Demo;

/// <summary>The samples that are built into the program.</summary>
internal static class SampleModels
{
    public const string CityName = "riverton";
    public const string MarketName = "isles";
    public const string MarketDayName = "isles-day";

    public static TrafficModel City(ModelOptions options)
    {
        TextFile network = Read($"{CityName}_net.tntp");
        TextFile trips = Read($"{CityName}_trips.tntp");
        TextFile nodes = Read($"{CityName}_node.tntp");
        return TrafficFiles.Read(CityName, network, trips, nodes, options);
    }

    public static Model Market(string name) =>
        JsonModel.Read(Read($"{name}.json"), name, new ModelOptions(), new ReadingReport());

    private static TextFile Read(string name)
    {
        using Stream stream = typeof(SampleModels).Assembly.GetManifestResourceStream(name)!;
        return TextFile.Read(name, stream);
    }
}
