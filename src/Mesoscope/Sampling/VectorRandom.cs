using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using static Mesoscope.Sampling.VectorMath;

namespace Mesoscope.Sampling;

/// <summary>
/// A seeded stream that fills spans with random numbers, the same on every processor. It draws whole packs, so the length
/// of a span of numbers is a multiple of 8.
/// </summary>
internal sealed class VectorRandom
{
    public Xoshiro Generator;

    public VectorRandom(ulong seed) => Reseed(seed);

    /// <summary>Starts anew. It is cheap enough to give each piece of work its own stream, so none need be saved.</summary>
    [MethodImpl(Hot)]
    public void Reseed(ulong seed) => Generator = new(seed);

    /// <inheritdoc cref="FillUniform(Span{Pack})"/>
    public void FillUniform(Span<double> values) => FillUniform(Whole(values));

    /// <inheritdoc cref="FillExponential(Span{Pack})"/>
    public void FillExponential(Span<double> values) => FillExponential(Whole(values));

    /// <inheritdoc cref="FillNormal(Span{Pack})"/>
    public void FillNormal(Span<double> values) => FillNormal(Whole(values));

    /// <summary>Fills packs with raw bits, for loops that turn them into numbers by <see cref="Uniform"/> as they go.</summary>
    [MethodImpl(Hot)]
    public void FillBits(Span<Pack> packs)
    {
        var generator = Generator;
        foreach (ref Pack pack in packs)
            pack = generator.NextBits().AsDouble();
        Generator = generator;
    }

    /// <summary>Uniform, strictly between 0 and 1.</summary>
    [MethodImpl(Hot)]
    public void FillUniform(Span<Pack> packs)
    {
        var uniforms = new Uniforms(this, packs);
        for (int i = 0; i < packs.Length; i++)
            packs[i] = uniforms.Next(i);
        uniforms.Finish();
    }

    /// <summary>Exponential with mean 1, and never 0.</summary>
    [MethodImpl(Hot)]
    public void FillExponential(Span<Pack> packs)
    {
        var uniforms = new Uniforms(this, packs);
        for (int i = 0; i < packs.Length; i++)
            packs[i] = -Log(uniforms.Next(i));
        uniforms.Finish();
    }

    /// <summary>Standard normal (Box and Muller 1958).</summary>
    [MethodImpl(Hot)]
    public void FillNormal(Span<Pack> packs)
    {
        int pairs = packs.Length / 2;
        FillNormalPairs(packs[..pairs], packs.Slice(pairs, pairs));
        if (packs.Length % 2 == 1)
        {
            Pack unused = default;
            FillNormalPairs(packs[^1..], new(ref unused));
        }
    }

    /// <summary>The two coordinates of a point at the radius √(2E) and the angle πx, with x uniform in (−1, 1).</summary>
    [MethodImpl(Hot)]
    private void FillNormalPairs(Span<Pack> first, Span<Pack> second)
    {
        FillExponential(first);
        var uniforms = new Uniforms(this, second);
        for (int i = 0; i < first.Length; i++)
        {
            Pack radius = Vector512.Sqrt(first[i] + first[i]), x = Fma(uniforms.Next(i), All(2), All(-1));
            Pack complement = All(0.5) - Vector512.Abs(x);
            first[i] = radius * SinPi(complement);
            second[i] = (radius * CosPi(Vector512.Abs(complement))) ^ (x & All(-0.0));
        }
        uniforms.Finish();
    }

    private static Span<Pack> Whole(Span<double> values) => values.Length % PackBuffer.Lanes == 0
        ? MemoryMarshal.Cast<double, Pack>(values)
        : throw new ArgumentException("The length must be a multiple of 8.", nameof(values));
}
