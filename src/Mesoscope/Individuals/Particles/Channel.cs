using Mesoscope.Models;

namespace Mesoscope.Individuals.Particles;

/// <summary>One kind of event: the jump of a species, or a reaction.</summary>
/// <param name="subjects">Whose event it is; null for a source.</param>
internal sealed class Channel<TSpace>(Population<TSpace>? subjects)
    where TSpace : struct, IDimensions
{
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
    public double Bound { get; set; }

    public double RatePerSlot => Bound * Extent;

    public double AttemptRate => Subjects is null ? RatePerSlot : Subjects.Slots == 0 ? 0 : Subjects.Slots * RatePerSlot;
}
