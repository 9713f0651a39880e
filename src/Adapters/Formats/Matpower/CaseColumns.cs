namespace ViRealtime.Adapters.Formats.Matpower;

/// <summary>The names that MATPOWER gives to the columns of its tables, for the code in a case to use.</summary>
internal static class CaseColumns
{
    public const string Bus = "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN";
    public const string Generator = "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN "
        + "PC1 PC2 QC1MIN QC1MAX QC2MIN QC2MAX RAMP_AGC RAMP_10 RAMP_30";
    public const string Branch = "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS ANGMIN ANGMAX";
    public const string Cost = "MODEL STARTUP SHUTDOWN NCOST COST";
    public const string DcLine = "F_BUS T_BUS BR_STATUS PF PT QF QT VF VT PMIN PMAX QMINF QMAXF QMINT QMAXT LOSS0 LOSS1";

    /// <summary>Does what <c>define_constants</c> does, for the columns of input.</summary>
    public static void DefineAll(Dictionary<string, MatlabMatrix> variables)
    {
        foreach (string function in (string[])["idx_bus", "idx_gen", "idx_brch", "idx_cost"])
            TryDefine(function, Results(function)!, variables);
    }

    /// <summary>
    /// Does what <c>idx_bus</c> and its like do. A name that is out of its usual place stays undefined, so that code which uses
    /// it is refused.
    /// </summary>
    public static bool TryDefine(string function, string[] names, Dictionary<string, MatlabMatrix> variables)
    {
        if (Results(function) is not { } usual)
            return false;
        int kinds = Array.FindIndex(usual, name => name is "BUS_I" or "GEN_BUS" or "F_BUS" or "MODEL");
        for (int place = 0; place < Math.Min(names.Length, usual.Length); place++)
        {
            if (names[place] == usual[place])
                variables[names[place]] = MatlabMatrix.Of(place < kinds ? place + 1 : place - kinds + 1);
        }

        return true;
    }

    // Two of the functions return the kinds of bus or of cost before the columns.
    private static string[]? Results(string function) => (function switch
    {
        "idx_bus" => $"PQ PV REF NONE {Bus}",
        "idx_gen" => Generator,
        "idx_brch" => Branch,
        "idx_cost" => $"PW_LINEAR POLYNOMIAL {Cost}",
        _ => null,
    })?.Split(' ');
}
