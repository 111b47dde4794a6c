using System.Runtime.CompilerServices;
using Mesoscope.Fields.Compilation;
using Mesoscope.Models;
using Mesoscope.Sampling;

namespace Mesoscope.Fields.Kernels;

/// <summary>The values of the non-local terms at the sites of one thread's batch.</summary>
/// <param name="capacity">The most sites in a batch.</param>
internal sealed class NeighbourSums(NonLocalTerms terms, int capacity, int thread)
{
    private readonly PackBuffer[] sums = [.. terms.Terms.Select(_ => new PackBuffer(capacity))];

    public bool IsEmpty => sums.Length == 0;

    /// <summary>A model's formula that reads its neighbour sums from here, and each density from the given place.</summary>
    public Formula Bind(Formula formula, Func<int, Formula> density) => formula.Substitute(variable => variable switch
    {
        Density local => density(local.Species),
        Neighbours => Operand.InBatch(sums[Array.IndexOf(terms.Terms, variable)]),
        _ => variable,
    });

    /// <summary>Computes the sums for the packs that begin at <paramref name="sites"/>.</summary>
    [MethodImpl(VectorMath.Inline)]
    public void Read(ReadOnlySpan<int> sites)
    {
        for (int term = 0; term < sums.Length; term++)
            terms.Convolutions[term].Read(sites, sums[term], thread);
    }
}
