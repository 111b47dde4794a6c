using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using static Mesoscope.Sampling.VectorMath;

namespace Mesoscope.Individuals.Particles;

/// <summary>
/// Shares the total rate of attempts out among the channels and their slots, and works out on which the coming attempts fall.
/// The shares seldom change, so what those attempts need can be brought into the cache ahead of them.
/// </summary>
internal sealed class Agenda<TSpace>(Channel<TSpace>[] channels, Draws draws)
    where TSpace : struct, IDimensions
{
    /// <summary>The attempts between the stages of prefetching, each of which reads what the one before fetched.</summary>
    private const int Stage = 6;

    private readonly (double Start, double SlotsPerRate)[] shares = new (double, double)[channels.Length];
    private readonly long[] channelOf = new long[Draws.Batch];
    private readonly double[] slotOf = new double[Draws.Batch];

    public double TotalRate { get; private set; }

    public double MeanWait { get; private set; }

    [MethodImpl(Inline)]
    public Channel<TSpace> Channel(int attempt) => channels.At((nint)channelOf.At(attempt));

    [MethodImpl(Inline)]
    public int Slot(int attempt) => double.ConvertToIntegerNative<int>(slotOf.At(attempt));

    /// <summary>Where in its slot an attempt falls, which is uniform between 0 and 1.</summary>
    [MethodImpl(Inline)]
    public double Fraction(int attempt) => slotOf.At(attempt) - Slot(attempt);

    /// <summary>Takes up a change in the bounds or the slots.</summary>
    [MethodImpl(Hot)]
    public void ShareOut()
    {
        double total = 0;
        for (int index = 0; index < channels.Length; index++)
        {
            shares[index] = (total, 1 / channels[index].RatePerSlot);
            total += channels[index].AttemptRate;
        }
        (TotalRate, MeanWait) = (total, 1 / total);
        Plan();
    }

    /// <summary>Works out the attempts that are left in the batch.</summary>
    [MethodImpl(Hot)]
    public void Plan()
    {
        var picks = MemoryMarshal.Cast<double, Pack>(draws.Picks);
        for (int pack = draws.Attempt / Pack.Count; pack < picks.Length; pack++)
        {
            Pack rate = picks[pack] * TotalRate, slot = default;
            Vector512<long> channel = default;
            for (int index = 0; index < shares.Length; index++)
            {
                Pack past = rate - All(shares[index].Start), reached = Vector512.GreaterThanOrEqual(past, Pack.Zero);
                slot = Vector512.ConditionalSelect(reached, past * shares[index].SlotsPerRate, slot);
                channel = Vector512.ConditionalSelect(reached.AsInt64(), Vector512.Create((long)index), channel);
            }
            slot.StoreUnsafe(ref slotOf[pack * Pack.Count]);
            channel.StoreUnsafe(ref channelOf[pack * Pack.Count]);
        }
    }

    /// <summary>Prefetches for the first attempts of a batch.</summary>
    public void PrefetchFirst()
    {
        for (int attempt = -3 * Stage; attempt < 0; attempt++)
            PrefetchAfter(attempt, cellsToo: true);
    }

    /// <summary>Prefetches for those that follow an attempt.</summary>
    [MethodImpl(Hot)]
    public void PrefetchAfter(int attempt, bool cellsToo)
    {
        if (Subjects(attempt += 3 * Stage) is { } third)
            third.PrefetchPosition(Slot(attempt));
        if (!cellsToo)
            return;
        if (Subjects(attempt -= Stage) is { } second)
            second.PrefetchSeat(Slot(attempt));
        if (Subjects(attempt -= Stage) is { } first && Channel(attempt) is { Rate: { } rate } channel)
            rate.Prefetch(Fraction(attempt) * channel.Bound, first[Slot(attempt)]);
    }

    /// <summary>The population of the individual on which an attempt falls, if it is in this batch and falls on one.</summary>
    [MethodImpl(Inline)]
    private Population<TSpace>? Subjects(int attempt) =>
        (uint)attempt < Draws.Batch && Channel(attempt).Subjects is { } subjects && (uint)Slot(attempt) < (uint)subjects.Count
            ? subjects
            : null;
}
