using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Mesoscope.Sampling;

namespace Mesoscope.Individuals.Patches;

/// <summary>
/// The random numbers of the coming attempts, drawn a batch at a time. An attempt is a reference into the batch.
/// </summary>
internal sealed class Draws(int ways)
{
    public const int Batch = 256;

    /// <summary>So many attempts past the batch are known already, for fetching their patches.</summary>
    public const int Lead = 48;

    private const int Row = Batch + Lead;

    private readonly PackBuffer numbers = new(4 * Row);
    private readonly VectorRandom random = new(0);
    private ulong seed, batches;

    /// <summary>The first attempt that is not yet used.</summary>
    public int Next { get; set; }

    public ref double this[int attempt] => ref Unsafe.Add(ref numbers.First, attempt);

    /// <summary>Uniform, to draw a ticket.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Lot(ref double attempt, int ahead = 0) => Unsafe.Add(ref attempt, ahead);

    /// <summary>Uniform, to choose the event.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Pick(ref double attempt) => Unsafe.Add(ref attempt, Row);

    /// <summary>One of the 2d ways to a neighbour.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static nint Way(ref double attempt, int ahead = 0) =>
        Unsafe.As<double, byte>(ref Unsafe.Add(ref attempt, 2 * Row + ahead));

    /// <summary>Exponential, with mean 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Wait(ref double attempt) => Unsafe.Add(ref attempt, 3 * Row);

    public void Reseed(ulong newSeed) => Seek(newSeed, 0);

    /// <summary>Moves the lead to the front, and draws a batch behind it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Refill()
    {
        random.Reseed(seed + batches++);
        random.FillUniform(Shift(0));
        random.FillUniform(Shift(1));
        Span<Pack> way = Shift(2);
        random.FillUniform(way);

        // Adding 2⁵² leaves a whole number in the lowest bits.
        foreach (ref Pack pack in way)
            pack = Vector512.Floor(pack * ways) + VectorMath.All(1L << 52);
        random.FillExponential(Shift(3));
        Next = 0;
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(seed);
        writer.Write(batches - 2);
        writer.Write(Next);
    }

    public void Restore(BinaryReader reader)
    {
        Seek(reader.ReadUInt64(), reader.ReadUInt64());
        Next = reader.ReadInt32();
        Saved.Require(Next is >= 0 and <= Batch);
    }

    private void Seek(ulong newSeed, ulong batch)
    {
        (seed, batches) = (newSeed, batch);
        Refill();
        Refill();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<Pack> Shift(int row)
    {
        Span<Pack> packs = numbers.Packs.Slice(row * (Row / PackBuffer.Lanes), Row / PackBuffer.Lanes);
        packs[(Batch / PackBuffer.Lanes)..].CopyTo(packs);
        return packs[(Lead / PackBuffer.Lanes)..];
    }
}
