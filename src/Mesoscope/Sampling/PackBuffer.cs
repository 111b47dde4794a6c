global using Pack = System.Runtime.Intrinsics.Vector512<double>;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Mesoscope.Sampling;

/// <summary>
/// Numbers that vector code reads a pack of eight at a time, each pack on its own cache line. A processor with narrower
/// vectors takes a pack in two or four parts, with the same results.
/// </summary>
internal sealed class PackBuffer
{
    public const int Lanes = 8;

    private double[] array;
    private int start;

    /// <summary>Holds at least <paramref name="length"/> zeros.</summary>
    public unsafe PackBuffer(int length)
    {
        Length = PacksFor(length) * Lanes;
        array = GC.AllocateArray<double>(Length + Lanes, pinned: true);
        start = (int)(-(nint)Unsafe.AsPointer(ref array[0]) / sizeof(double) & (Lanes - 1));
    }

    public int Length { get; }

    public Span<double> Values
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => MemoryMarshal.CreateSpan(ref First, Length);
    }

    public Span<Pack> Packs
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => MemoryMarshal.CreateSpan(ref Unsafe.As<double, Pack>(ref First), Length >> 3);
    }

    public ref double First
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(array), start);
    }

    /// <summary>The number of packs that hold so many numbers.</summary>
    public static int PacksFor(int length) => (length + Lanes - 1) >> 3;

    /// <summary>Trades contents with a buffer of the same length, without copying.</summary>
    public void SwapWith(PackBuffer other) => (array, start, other.array, other.start) = (other.array, other.start, array, start);
}
