using Mesoscope.Sampling;

namespace Mesoscope.Individuals.Patches;

/// <summary>The random numbers of the coming attempts, drawn a batch at a time.</summary>
internal sealed class Draws
{
    public const int Batch = 512;

    /// <summary>How far past an attempt <see cref="Bits"/> may be read, for prefetching.</summary>
    public const int Lookahead = 32;

    private readonly RandomStream random = new(0);
    private ulong seed, batches;

    public ulong[] Bits { get; } = new ulong[Batch + Lookahead];

    public double[] Uniforms { get; } = new double[Batch];

    /// <summary>Exponential, with mean 1.</summary>
    public double[] Waits { get; } = new double[Batch];

    /// <summary>The first attempt that is not yet used.</summary>
    public int Next { get; set; }

    public void Reseed(ulong newSeed)
    {
        (seed, batches) = (newSeed, 0);
        Refill();
    }

    public void Refill()
    {
        random.Reseed(RandomStream.Derive(seed, batches++));
        for (int i = 0; i < Batch; i++)
            (Bits[i], Uniforms[i], Waits[i]) = (random.NextBits(), random.NextUniform(), random.NextExponential());
        Next = 0;
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(seed);
        writer.Write(batches - 1);
        writer.Write(Next);
    }

    public void Restore(BinaryReader reader)
    {
        (seed, batches) = (reader.ReadUInt64(), reader.ReadUInt64());
        Refill();
        Next = reader.ReadInt32();
        Saved.Require(Next is >= 0 and <= Batch);
    }
}
