using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Mesoscope.Models;

namespace Mesoscope.Individuals.Particles;

/// <summary>
/// Sums a kernel over the members of a cell, sixteen at a time. Each weight is a whole number, so the sum depends neither on
/// their order nor on the processor's vector width.
/// </summary>
internal readonly struct KernelSum<TSpace>(Kernel kernel, double offsetsPerLength)
    where TSpace : struct, IDimensions
{
    public const int Lanes = 16;

    private const int GaussianBits = 30;

    private readonly float squaredReach = (float)Math.Max(Math.Pow(kernel.Reach * offsetsPerLength, 2), 0.5);
    private readonly float decay = (float)Math.Max(-0.5 / Math.Log(2) / Math.Pow(kernel.Radius * offsetsPerLength, 2), -100);

    public bool IsTopHat { get; } = kernel.Shape == KernelShape.TopHat;

    /// <summary>The weight at distance zero.</summary>
    public long Peak => IsTopHat ? 1 : 1 << GaussianBits;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int TopHat(int[] offsets, Cell cell, Offset centre)
    {
        int sum = 0;
        for (int first = 0; first < cell.Count; first += Lanes)
        {
            ulong within = Vector512.LessThan(SquaredDistances(offsets, cell, first, centre), Vector512.Create(squaredReach))
                .ExtractMostSignificantBits();
            sum += BitOperations.PopCount(within & ((1UL << Math.Min(cell.Count - first, Lanes)) - 1));
        }
        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public long Gaussian(int[] offsets, Cell cell, Offset centre)
    {
        Vector512<ulong> sum = default;
        for (int first = 0; first < cell.Count; first += Lanes)
        {
            var squared = SquaredDistances(offsets, cell, first, centre);
            var within = Vector512.LessThan(squared, Vector512.Create(squaredReach)).AsInt32()
                & Vector512.LessThan(Vector512<int>.Indices, Vector512.Create(cell.Count - first));
            var pairs = (ScaledExp2(squared * decay) & within).AsUInt64();
            sum += (pairs >> 32) + (pairs & Vector512.Create((ulong)uint.MaxValue));
        }
        return (long)Vector512.Sum(sum);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<float> SquaredDistances(int[] offsets, Cell cell, int first, Offset centre)
    {
        var sum = Square(ref offsets.At(cell.Start + first), centre.X);
        if (TSpace.Count > 1)
            sum += Square(ref offsets.At(cell.Start + cell.Capacity + first), centre.Y);
        if (TSpace.Count > 2)
            sum += Square(ref offsets.At(cell.Start + 2 * cell.Capacity + first), centre.Z);
        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<float> Square(ref int offsets, int centre)
    {
        var difference = Vector512.ConvertToSingle(Vector512.LoadUnsafe(ref offsets) - Vector512.Create(centre));
        return difference * difference;
    }

    /// <summary>2^(30 + x) for x ≤ 0, as a whole number, by Taylor's series of 2^f for |f| ≤ ½ to the sixth order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<int> ScaledExp2(Vector512<float> x)
    {
        const float C1 = 0.69314718f, C2 = C1 * C1 / 2, C3 = C2 * C1 / 3, C4 = C3 * C1 / 4, C5 = C4 * C1 / 5, C6 = C5 * C1 / 6;
        // Adding 1.5 · 2²³ rounds to a whole number, which then stands in the lowest bits.
        var rounder = Vector512.Create(12582912f + GaussianBits);
        x = Vector512.MaxNative(x, Vector512.Create(-GaussianBits - 2f));
        var whole = x + rounder;
        var f = x - (whole - rounder);
        var power = ((f * C6 + Vector512.Create(C5)) * f + Vector512.Create(C4)) * f + Vector512.Create(C3);
        power = ((power * f + Vector512.Create(C2)) * f + Vector512.Create(C1)) * f + Vector512<float>.One;
        return Vector512.ConvertToInt32Native((power.AsInt32() + (whole.AsInt32() << 23)).AsSingle());
    }
}
