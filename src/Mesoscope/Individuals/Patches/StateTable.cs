using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Mesoscope.Individuals.Patches;

/// <summary>
/// Remembers the running sums and the need for tickets of the states with small counts, as they occur. It holds the very
/// numbers that would be worked out again, so using it or not changes no result.
/// </summary>
internal sealed class StateTable<TSpecies>
    where TSpecies : struct, ISpeciesCount
{
    private const int Unknown = int.MaxValue;

    private readonly int species, blocks;
    private readonly int[] needs;
    private readonly Vector256<double>[] sums;
    private readonly List<int> known;

    public StateTable(int species, int channels)
    {
        (this.species, blocks) = (species, Math.Max(1, (channels + 3) / 4));
        int states = 1 << (Bits(species) * species);
        Limit = 1 << Bits(species);
        (needs, known) = (new int[states], []);
        sums = GC.AllocateUninitializedArray<Vector256<double>>(states * blocks);
        needs.AsSpan().Fill(Unknown);
    }

    /// <summary>The counts of a state in the table are below this.</summary>
    public int Limit { get; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public View Open() => new(ref needs.At(0), ref sums.At(0), blocks, species);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Remember<TPropensities>(ref int counts, int need, in TPropensities propensities)
        where TPropensities : struct, IPropensities
    {
        if (!TryKey(ref counts, species, out nint key) || needs[key] != Unknown)
            return;
        propensities.RunningSums(
            ref counts, MemoryMarshal.Cast<Vector256<double>, double>(sums.AsSpan((int)key * blocks, blocks)));
        needs[key] = need;
        known.Add((int)key);
    }

    /// <summary>Needs change with the unit of the tickets.</summary>
    public void Forget()
    {
        foreach (int key in known)
            needs[key] = Unknown;
        known.Clear();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Bits(int species) => TSpecies.Of(species) == 1 ? 12 : 14 / TSpecies.Of(species);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryKey(ref int counts, int species, out nint key)
    {
        int bits = Bits(species);
        nint all = key = counts;
        for (int one = 1; one < TSpecies.Of(species); one++)
        {
            nint count = Unsafe.Add(ref counts, one);
            (key, all) = ((key << bits) + count, all | count);
        }
        return all < 1 << bits;
    }

    internal readonly ref struct View(ref int needs, ref Vector256<double> sums, nint blocks, int species) : ISprintRates
    {
        private readonly ref int needs = ref needs;
        private readonly ref Vector256<double> sums = ref sums;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool TryChoose(ref int counts, double pick, out nint move)
        {
            move = 0;
            if (!TryKey(ref counts, species, out nint key))
                return false;
            ref var row = ref Unsafe.Add(ref sums, key * blocks);
            move = Primitives.Above(row, pick);
            for (nint block = 1; block < blocks; block++)
                move += Primitives.Above(Unsafe.Add(ref row, block), pick);
            return true;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool TryNeed(ref int counts, out nint need)
        {
            need = 0;
            if (!TryKey(ref counts, species, out nint key))
                return false;
            need = Unsafe.Add(ref needs, key);
            return true;
        }
    }
}
