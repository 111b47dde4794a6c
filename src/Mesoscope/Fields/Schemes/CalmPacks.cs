using System.Runtime.CompilerServices;
using Mesoscope.Fields.Compilation;
using Mesoscope.Models;
using static Mesoscope.Sampling.VectorMath;

namespace Mesoscope.Fields.Schemes;

/// <summary>
/// Steps the packs of a batch that no noise reaches, such as those where water returns to bare ground. They need neither random
/// numbers nor the exact step, and near extinction they can be most of the active region.
/// </summary>
/// <param name="noise">A value that is 0 at exactly those sites that no noise reaches in this step.</param>
/// <param name="finish">The program that ends the step at such sites.</param>
internal sealed class CalmPacks(SiteBatch batch, Formula noise, VectorProgram finish)
{
    private const int Packs = SiteBatch.MostPacks;

    private readonly VectorProgram findNoise = new((Operand.Marks, noise));

    /// <summary>The calm packs fill the first half of these, and the noisy ones the second.</summary>
    private readonly int[] sites = new int[2 * Packs];
    private readonly byte[] marks = new byte[2 * Packs];

    /// <summary>For each pack of the batch, its place in those lists.</summary>
    private readonly byte[] places = new byte[Packs];

    /// <summary>Where the step of the noisy packs has to put its marks.</summary>
    public Span<byte> NoisyMarks => marks.AsSpan(Packs);

    /// <summary>
    /// Ends the step of the calm packs, and returns where each of the others begins. If there are others,
    /// <see cref="MergeMarks"/> has to follow their step.
    /// </summary>
    [MethodImpl(Hot)]
    public ReadOnlySpan<int> Finish(double h)
    {
        var all = batch.Sites;
        findNoise.Run(all, h, marks);
        if (!marks.AsSpan(0, all.Length).ContainsAnyExcept((byte)0))
        {
            finish.Run(all, h, batch.Marks);
            return [];
        }
        int calm = 0, noisy = Packs;
        for (int pack = 0; pack < all.Length; pack++)
        {
            // The two kinds alternate at random, so a branch would often be mispredicted.
            int isNoisy = (marks[pack] + byte.MaxValue) >> 8, place = calm + (-isNoisy & (noisy - calm));
            (sites[place], places[pack]) = (all[pack], (byte)place);
            (calm, noisy) = (calm + 1 - isNoisy, noisy + isNoisy);
        }
        finish.Run(sites.AsSpan(0, calm), h, marks);
        return sites.AsSpan(Packs..noisy);
    }

    /// <summary>Gives the batch the marks of both kinds of pack.</summary>
    [MethodImpl(Hot)]
    public void MergeMarks()
    {
        var merged = batch.Marks;
        for (int pack = 0; pack < merged.Length; pack++)
            merged[pack] = marks[places[pack]];
    }
}
