using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Mesoscope.Individuals.Patches;

/// <summary>The tickets that are worth one unit, as the list of the patches that hold them. There is room past its end.</summary>
internal ref struct Singles(ref int first, nint count)
{
    /// <summary>The most that are issued by one vector store.</summary>
    public const int Handful = 8;

    private readonly ref int first = ref first;

    public nint Count { get; private set; } = count;

    public readonly ref int this[nint lot] => ref Unsafe.Add(ref first, lot);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Remove(nint lot) => this[lot] = this[--Count];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Issue(nint patch, nint count)
    {
        Vector256.Create((int)patch).StoreUnsafe(ref this[Count]);
        Count += count;
    }

    /// <summary>
    /// Raises the worth of a patch's tickets to its need. Returns false if that would take more than a handful.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TopUp(nint patch, ref int header, nint need)
    {
        nint lacking = need + 1 - header;
        if (lacking > Handful)
            return false;
        lacking &= ~(lacking >> -1);
        Issue(patch, lacking);
        header += (int)lacking;
        return true;
    }
}
