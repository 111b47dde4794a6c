// xoshiro256++ in eight lanes: Blackman and Vigna, ACM Trans. Math. Softw. 47, 36 (2021), seeded through SplitMix64.
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using static Mesoscope.Sampling.VectorMath;
using Words = System.Runtime.Intrinsics.Vector512<ulong>;

namespace Mesoscope.Sampling;

/// <summary>
/// A seeded stream that fills spans with random numbers, the same on every processor. It draws whole packs, so the length
/// of a span of numbers is a multiple of 8.
/// </summary>
internal sealed class VectorRandom
{
    private const ulong Golden = 0x9E3779B97F4A7C15;
    private Words s0, s1, s2, s3;

    public VectorRandom(ulong seed) => Reseed(seed);

    /// <summary>Starts anew. It is cheap enough to give each piece of work a stream of its own.</summary>
    [MethodImpl(Hot)]
    public void Reseed(ulong seed)
    {
        Words counter = Vector512.CreateSequence(RandomStream.Derive(seed, 0), Golden), stride = Vector512.Create(unchecked(8 * Golden));
        s0 = Mix(counter);
        s1 = Mix(counter += stride);
        s2 = Mix(counter += stride);
        s3 = Mix(counter + stride);
    }

    public void FillBits(Span<ulong> bits) => FillBits(Whole(MemoryMarshal.Cast<ulong, double>(bits)));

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
        Words a = s0, b = s1, c = s2, d = s3;
        foreach (ref Pack pack in packs)
        {
            Words sum = a + d, shifted = b << 17;
            pack = (((sum << 23) | (sum >>> 41)) + a).AsDouble();
            c ^= a;
            d ^= b;
            b ^= c;
            a ^= d;
            c ^= shifted;
            d = (d << 45) | (d >>> 19);
        }
        s0 = a;
        s1 = b;
        s2 = c;
        s3 = d;
    }

    /// <summary>Uniform, strictly between 0 and 1.</summary>
    [MethodImpl(Hot)]
    public void FillUniform(Span<Pack> packs)
    {
        FillBits(packs);
        foreach (ref Pack pack in packs)
            pack = Uniform(pack.AsUInt64());
    }

    /// <summary>Exponential with mean 1, and never 0.</summary>
    [MethodImpl(Hot)]
    public void FillExponential(Span<Pack> packs)
    {
        FillBits(packs);
        foreach (ref Pack pack in packs)
            pack = -Log(Uniform(pack.AsUInt64()));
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

    public void Save(BinaryWriter writer)
    {
        foreach (ulong word in MemoryMarshal.Cast<Words, ulong>([s0, s1, s2, s3]))
            writer.Write(word);
    }

    public void Restore(BinaryReader reader)
    {
        Span<Words> state = stackalloc Words[4];
        foreach (ref ulong word in MemoryMarshal.Cast<Words, ulong>(state))
            word = reader.ReadUInt64();
        if (Vector512.EqualsAny(state[0] | state[1] | state[2] | state[3], Words.Zero))
            throw new InvalidDataException("A random stream cannot be all zeros.");
        (s0, s1, s2, s3) = (state[0], state[1], state[2], state[3]);
    }

    /// <summary>The two coordinates of a point at the radius √(2E) and the angle πx, with x uniform in (−1, 1).</summary>
    [MethodImpl(Hot)]
    private void FillNormalPairs(Span<Pack> first, Span<Pack> second)
    {
        FillExponential(first);
        FillBits(second);
        for (int i = 0; i < first.Length; i++)
        {
            Pack radius = Vector512.Sqrt(first[i] + first[i]), x = Fma(Uniform(second[i].AsUInt64()), All(2), All(-1));
            Pack complement = All(0.5) - Vector512.Abs(x);
            first[i] = radius * SinPi(complement);
            second[i] = (radius * CosPi(Vector512.Abs(complement))) ^ (x & All(-0.0));
        }
    }

    private static Span<Pack> Whole(Span<double> values) => values.Length % PackBuffer.Lanes == 0
        ? MemoryMarshal.Cast<double, Pack>(values)
        : throw new ArgumentException("The length must be a multiple of 8.", nameof(values));

    [MethodImpl(Inline)]
    private static Words Mix(Words z)
    {
        z = (z ^ (z >>> 30)) * Vector512.Create(0xBF58476D1CE4E5B9);
        z = (z ^ (z >>> 27)) * Vector512.Create(0x94D049BB133111EB);
        return z ^ (z >>> 31);
    }
}
