using System.Runtime.CompilerServices;
using Mesoscope.Sampling;

namespace Mesoscope.Fields;

/// <summary>What went amiss with one field, in numbers of sites.</summary>
internal struct Counts
{
    /// <summary>The density came out negative, and was cut off at zero.</summary>
    public long Cut;

    /// <summary>The variance came out negative, and was taken as zero.</summary>
    public long NegativeVariance;

    /// <summary>Populated sites that were checked for stability, and those among them that were beyond its limit.</summary>
    public long Checked, Unstable;

    /// <summary>Batches in which a density came out so high that the step must be checked.</summary>
    public long Peaks;

    /// <summary>Checked batches in which a density passed the ceiling or was not a number.</summary>
    public long Overflows;

    [MethodImpl(VectorMath.Inline)]
    public void Add(in Counts other)
    {
        Cut += other.Cut;
        NegativeVariance += other.NegativeVariance;
        Checked += other.Checked;
        Unstable += other.Unstable;
        Peaks += other.Peaks;
        Overflows += other.Overflows;
    }
}
