using System.Runtime.CompilerServices;
using Mesoscope.Models;

namespace Mesoscope.Individuals.Particles;

/// <summary>One kind of event: the jump of a species, or a reaction.</summary>
/// <param name="subjects">Whose event it is; null for a source.</param>
internal sealed class Channel<TSpace>(Population<TSpace>? subjects)
    where TSpace : struct, IDimensions
{
    private double slotsPerRate;

    public Population<TSpace>? Subjects { get; } = subjects;

    /// <summary>Null for a jump.</summary>
    public Reaction? Reaction { get; init; }

    /// <summary>Null if the rate is <see cref="Bound"/> itself.</summary>
    public CrowdedRate<TSpace>? Rate { get; init; }

    /// <summary>Whether the subject is lost.</summary>
    public bool Consumes { get; init; }

    /// <summary>Those that appear.</summary>
    public (Population<TSpace> Species, int Count)[] Offspring { get; init; } = [];

    /// <summary>The mean of a jump.</summary>
    public Point Flow { get; init; }

    /// <summary>The standard deviation of a jump along each axis.</summary>
    public double Spread { get; init; }

    /// <summary>What the rate constant is multiplied by: V · volume for a source, which has one slot.</summary>
    public double Extent { get; init; } = 1;

    /// <summary>The rate constant at which each slot is attempted.</summary>
    public double Bound
    {
        get;
        set => (field, slotsPerRate) = (value, 1 / (value * Extent));
    }

    /// <summary>Where this channel's share of the total rate begins.</summary>
    public double Start { get; private set; }

    /// <summary>Where it ends.</summary>
    public double End { get; private set; }

    /// <summary>Takes the share that follows <paramref name="start"/>, and returns its end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Follow(double start)
    {
        int slots = Subjects?.Slots ?? 1;
        Start = start;
        return End = slots == 0 ? start : start + slots * Bound * Extent;
    }

    /// <summary>The slot that a point of this channel's share falls on, and a mark that is uniform below the bound.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (int Slot, double Mark) Pick(double rate)
    {
        double slots = (rate - Start) * slotsPerRate;
        int slot = double.ConvertToIntegerNative<int>(slots);
        return (slot, (slots - slot) * Bound);
    }
}
