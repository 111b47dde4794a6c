using System.Runtime.CompilerServices;
using static Mesoscope.Sampling.VectorMath;

namespace Mesoscope.Individuals.Particles;

/// <summary>Remembers a costly function of small counts. Each entry is worked out when it is first asked for.</summary>
internal readonly struct RateTable(Func<long, double> function)
{
    public const int Length = 2048;

    private readonly double[] entries = [.. Enumerable.Repeat(double.NaN, Length)];

    /// <param name="count">From 0 to below <see cref="Length"/>.</param>
    public double this[long count]
    {
        [MethodImpl(Inline)]
        get => entries[count] is var known && !double.IsNaN(known) ? known : entries[count] = function(count);
    }
}
