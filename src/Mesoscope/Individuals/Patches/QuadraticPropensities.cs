using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Mesoscope.Individuals.Patches;

/// <summary>A number of species that the compiler knows, so that it unrolls the loops over them.</summary>
internal interface ISpeciesCount
{
    static abstract int Value { get; }
}

internal readonly struct OneSpecies : ISpeciesCount
{
    public static int Value => 1;
}

internal readonly struct TwoSpecies : ISpeciesCount
{
    public static int Value => 2;
}

internal readonly struct ThreeSpecies : ISpeciesCount
{
    public static int Value => 3;
}

/// <summary>
/// Mass action up to second order with constant rates. Every running sum of propensities is then a polynomial
/// c + Σ_s n_s (l_s + q_ss (n_s − 1) + Σ_{t&lt;s} q_st n_t), and four of them are evaluated at a time. A channel that lacks
/// a reactant adds an exact zero to its sum, so rounding never selects it.
/// </summary>
internal readonly struct QuadraticPropensities<TSpecies> : IPropensities
    where TSpecies : struct, ISpeciesCount
{
    private const int Lanes = 4;

    /// <summary>For each four channels: c, then for each species l_s, q_s0, …, q_ss.</summary>
    private readonly Vector256<double>[] coefficients;

    public QuadraticPropensities(Channel[] channels)
    {
        coefficients = new Vector256<double>[Math.Max(1, (channels.Length + Lanes - 1) / Lanes) * Terms];
        var sums = new double[Terms];
        for (int channel = channels.Length - 1; channel >= 0; channel--)
        {
            sums[TermOf(channels[channel])] += channels[channel].Scale * ((Models.Constant)channels[channel].Rate).Value;
            for (int term = 0; term < Terms; term++)
            {
                ref var four = ref coefficients[channel / Lanes * Terms + term];
                four = four.WithElement(channel % Lanes, sums[term]);
            }
        }
    }

    public int Species => TSpecies.Value;

    private static int Terms
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => (TSpecies.Value + 1) * (TSpecies.Value + 2) / 2;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Total(ref int counts) => Sums(ref coefficients.At(0), ref counts).ToScalar();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Choose(ref int counts, double pick)
    {
        int above = 0;
        nint block = 0;
        do
        {
            var sums = Sums(ref coefficients.At(block), ref counts);
            above += BitOperations.PopCount(Vector256.GreaterThan(sums, Vector256.Create(pick)).ExtractMostSignificantBits());
            block += Terms;
        }
        while (block < coefficients.Length);
        return above;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Sums(ref Vector256<double> c, ref int counts)
    {
        Vector256<double> one = Vector256<double>.One, x = Vector256.Create((double)counts);
        var sums = c + x * (Unsafe.Add(ref c, 1) + Unsafe.Add(ref c, 2) * (x - one));
        if (TSpecies.Value == 1)
            return sums;
        var y = Vector256.Create((double)Unsafe.Add(ref counts, 1));
        sums += y * (Unsafe.Add(ref c, 3) + Unsafe.Add(ref c, 4) * x + Unsafe.Add(ref c, 5) * (y - one));
        if (TSpecies.Value == 2)
            return sums;
        var z = Vector256.Create((double)Unsafe.Add(ref counts, 2));
        return sums + z * (Unsafe.Add(ref c, 6) + Unsafe.Add(ref c, 7) * x + Unsafe.Add(ref c, 8) * y + Unsafe.Add(ref c, 9) * (z - one));
    }

    private static int TermOf(Channel channel) => channel.Factors.Select(factor => factor.Species).ToArray() switch
    {
        [var s] => (s + 1) * (s + 2) / 2,
        [var t, var s] => (s + 1) * (s + 2) / 2 + 1 + t,
        _ => 0,
    };
}
