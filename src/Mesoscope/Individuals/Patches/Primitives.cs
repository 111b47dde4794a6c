using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Mesoscope.Individuals.Patches;

/// <summary>The few steps of the event loop that map onto single instructions.</summary>
internal static class Primitives
{
    /// <summary>How many of four sums are above a pick.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static nint Above(Vector256<double> sums, double pick) =>
        (nint)uint.PopCount(Vector256.GreaterThan(sums, Vector256.Create(pick)).ExtractMostSignificantBits());

    /// <summary>The whole part of a number that is known to be in range.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static nint Whole(double x) => (nint)double.ConvertToIntegerNative<long>(x);

    /// <summary>Asks for an element to be brought into the cache, where the processor has an instruction for it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe void Prefetch(ref int first, nint index)
    {
        if (Sse.IsSupported)
            Sse.Prefetch0((int*)Unsafe.AsPointer(ref first) + index);
    }
}
