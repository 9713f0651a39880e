using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace ViRealtime.Simd;

/// <summary>Tells which instructions the kernel's loops were compiled to in this process.</summary>
internal static class InstructionSet
{
    public static string Name =>
        Avx2.IsSupported && Fma.IsSupported ? "AVX2+FMA"
        : AdvSimd.Arm64.IsSupported ? "NEON"
        : Sse2.IsSupported ? "SSE2"
        : "portable";
}
