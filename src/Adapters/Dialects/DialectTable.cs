using ViRealtime.Adapters.Text;

namespace ViRealtime.Adapters.Dialects;

/// <summary>What the tools that write road networks call things.</summary>
internal static class DialectTable
{
    public static readonly string[] OriginNames = Names.Split(
        "o_zone_id, orig_taz, origin, origin_zone, origin_zone_id, origin_id, orig, o_zone, o_taz, from_zone_id, from_zone, from, o");

    public static readonly string[] DestinationNames = Names.Split(
        "d_zone_id, dest_taz, destination, destination_zone, destination_zone_id, destination_id, dest, d_zone, d_taz, to_zone_id, "
        + "to_zone, to, d");

    public static readonly string[] TripsNames = Names.Split("volume, trips, demand, total, flow, value");

    public static readonly NameList HarmlessTripColumns =
        new(NameList.Remarks, "id, *_name, geometry, accessibility, dist_km, distance");
}
