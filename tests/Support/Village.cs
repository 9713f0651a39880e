namespace ViRealtime.Tests.Support;

/// <summary>
/// Two zones and two ways between them, costing 12.5 + x/4 and 22.5 + x/4. Of 100 trips, 70 take the first, and all pay 30.
/// </summary>
internal static class Village
{
    public const string Network = """
        <NUMBER OF ZONES> 2
        <NUMBER OF NODES> 4
        <FIRST THRU NODE> 3
        <NUMBER OF LINKS> 4
        <END OF METADATA>
        ~ init_node term_node capacity length free_flow_time b power speed toll link_type ;
        1 30 20 1.5 10 0.5 1 0 0 1 ;
        30 2 1 1.5 2.5 0 4 0 0 1 ;
        1 9000000000 40 3 20 0.5 1 0 8 1 ;
        9000000000 2 1 3 2.5 0 4 0 0 1 ;

        """;

    public const string Trips = """
        <NUMBER OF ZONES> 2
        <TOTAL OD FLOW> 105.5
        <END OF METADATA>
        Origin 1
        1 : 5.5; 2 : 100.0;

        """;

    public static string Write(Scratch scratch, string network = Network, string trips = Trips)
    {
        scratch.Write("village_trips.tntp", trips);
        return scratch.Write("village_net.tntp", network);
    }
}
