// Composition and rejection (Slepoy, Thompson and Plimpton, J. Chem. Phys. 128, 205101 (2008)) with lazy removal.
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Mesoscope.Individuals.Patches;

/// <summary>
/// A lottery among the patches. Each holds tickets that are together worth at least its total propensity, and a ticket is
/// drawn at the rate that it is worth. Most are worth one <see cref="Unit"/> and lie in one array; a sudden large need is met
/// by a bundle, worth a power of two. A ticket is given up only when it is drawn, so no patch needs to know where its are.
/// </summary>
internal sealed class Tickets
{
    /// <summary>The most single tickets that are issued by one vector store.</summary>
    public const int Handful = 8;

    /// <summary>A bundle is worth 2^rank units, with a rank below this.</summary>
    public const int Ranks = 30;

    private readonly List<int>[] bundles = [.. Enumerable.Range(0, Ranks).Select(_ => new List<int>())];
    private long bundled;
    private int slots, slack;

    /// <summary>The rate that a single ticket is worth.</summary>
    public double Unit { get; private set; } = 1;

    /// <summary>The patch of each single ticket, up to <see cref="Count"/>.</summary>
    public int[] Singles { get; private set; } = new int[4 * Handful];

    public int Count { get; private set; }

    /// <summary>
    /// The number of equally likely lots: the singles, a few blanks, and the bundles. The blanks take up small changes in
    /// <see cref="Count"/>, so that the lots of the coming draws are known early enough to fetch their patches.
    /// </summary>
    public ulong Lots { get; private set; }

    /// <summary>The mean time between draws.</summary>
    public double Interval { get; private set; }

    /// <summary>Whether the blanks have run out or become too many, so that <see cref="Rebalance"/> must precede a draw.</summary>
    public bool IsUnbalanced
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => (uint)(slots - Count) > (uint)slack;
    }

    public void Clear(double unit)
    {
        (Unit, Count, bundled) = (unit, 0, 0);
        foreach (var rank in bundles)
            rank.Clear();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Rebalance()
    {
        int blanks = (int)Math.Sqrt(Count) / 2 + Count / 256;
        SetSlots(Count + blanks, Math.Min(2 * blanks, Math.Max(Count + blanks - 1, 0)));
    }

    /// <summary>Makes room for this many singles, and for all that one event can add.</summary>
    public void Reserve(long singles)
    {
        if (singles + 2 * Handful <= Singles.Length)
            return;
        int[] larger = GC.AllocateUninitializedArray<int>((int)Math.Min(singles + singles / 4 + 64, Array.MaxLength));
        Singles.AsSpan(0, Count).CopyTo(larger);
        Singles = larger;
    }

    /// <summary>Gives a patch up to a <see cref="Handful"/> of singles, for which there must be room.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Issue(int patch, int singles)
    {
        Vector256.Create(patch).StoreUnsafe(ref Singles.At(Count));
        Count += singles;
    }

    public void IssueBundle(int patch, int rank)
    {
        bundles[rank].Add(patch);
        Bundle(1L << rank);
    }

    /// <summary>Removes the single at a lot below <see cref="Count"/>, and returns its patch.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Draw(nint lot)
    {
        int[] singles = Singles;
        int patch = singles.At(lot);
        singles.At(lot) = singles.At(--Count);
        return patch;
    }

    /// <summary>Removes the bundle at a lot from <see cref="Count"/> on. A blank is worth 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (int Patch, int Worth) DrawBundle(long lot)
    {
        lot -= slots;
        if (lot < 0)
            return default;
        int rank = int.Log2(Handful);
        for (; lot >= (long)bundles[rank].Count << rank; rank++)
            lot -= (long)bundles[rank].Count << rank;
        var holders = bundles[rank];
        int index = (int)(lot >> rank), patch = holders[index];
        holders[index] = holders[^1];
        holders.RemoveAt(holders.Count - 1);
        Bundle(-1L << rank);
        return (patch, 1 << rank);
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(Unit);
        writer.WriteIntegers(Singles.AsSpan(0, Count));
        foreach (var rank in bundles[int.Log2(Handful)..])
            writer.WriteIntegers(CollectionsMarshal.AsSpan(rank));
        writer.Write(slots);
        writer.Write(slack);
    }

    /// <summary>Reads the tickets, and adds their worth to the headers of the patches that hold them.</summary>
    public void Restore(BinaryReader reader, PatchLattice lattice)
    {
        Clear(reader.ReadDouble());
        long most = 64L * lattice.Awake.Length + 65536;
        int[] singles = Holders(1);
        Reserve(singles.Length);
        singles.CopyTo(Singles, 0);
        Count = singles.Length;
        for (int rank = int.Log2(Handful); rank < Ranks; rank++)
        {
            foreach (int patch in Holders(1 << rank))
                IssueBundle(patch, rank);
        }
        int savedSlots = reader.ReadInt32(), savedSlack = reader.ReadInt32();
        Saved.Require(Unit > 0 && savedSlots >= Count && savedSlots <= 2L * Count + 2 && savedSlack >= 0 && savedSlack <= savedSlots);
        SetSlots(savedSlots, savedSlack);

        int[] Holders(int worth)
        {
            int[] patches = Saved.Integers(reader, most);
            foreach (int patch in patches)
                Saved.Require(lattice.IsAwake(patch) && (lattice.Records[patch] += worth) > 0);
            return patches;
        }
    }

    private void SetSlots(int count, int tolerance)
    {
        (slots, slack) = (count, tolerance);
        Reserve(slots);
        Bundle(0);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Bundle(long worth)
    {
        bundled += worth;
        Lots = (ulong)(slots + bundled);
        Interval = 1 / (Unit * (slots + bundled));
    }
}
