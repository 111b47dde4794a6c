using System.Numerics;
using System.Runtime.CompilerServices;

namespace Mesoscope.Individuals.Particles;

/// <summary>Where the members of a cell are kept: a run of <see cref="Capacity"/> offsets for each axis in turn.</summary>
internal struct Cell
{
    public int Start, Count, Capacity;
}

/// <summary>
/// The cells by their number. A well-filled box has an entry for every cell. A mostly empty one has entries only for the
/// cells that were entered, found by Fibonacci hashing with linear probing (Knuth, TAOCP 3, section 6.4).
/// </summary>
internal struct CellTable(long cellsInBox)
{
    private const long Vacant = -1;
    private const int FewCells = 1024;

    private Cell[] cells = [];
    private long[] numbers = [];
    private int size, shift, vacancies;
    private bool hashed;

    public readonly Span<Cell> Entries => cells.AsSpan(0, size);

    /// <summary>The cell with this number, to be read only. It is empty if nobody entered it.</summary>
    public readonly ref Cell this[long number]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref cells.At(hashed ? Probe(number) : (nint)number);
    }

    /// <summary>Empties the table, and makes room for so many cells and half as many again.</summary>
    public void Reset(int occupied)
    {
        size = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(64, 2 * occupied));
        hashed = cellsInBox > Math.Max(FewCells, 2L * size);
        size = hashed ? size : (int)cellsInBox;
        (shift, vacancies) = (BitOperations.LeadingZeroCount((ulong)size) + 1, size / 4 * 3);
        if (cells.Length < size)
            cells = new Cell[size];
        if (hashed && numbers.Length < size)
            numbers = new long[size];
        Entries.Clear();
        numbers.AsSpan(0, hashed ? size : 0).Fill(Vacant);
    }

    /// <summary>The cell with this number, to be changed; a null reference if the table is too full to enter it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref Cell Enter(long number)
    {
        if (!hashed)
            return ref cells.At((nint)number);
        nint entry = Probe(number);
        if (numbers.At(entry) == Vacant && vacancies-- <= 0)
            return ref Unsafe.NullRef<Cell>();
        numbers.At(entry) = number;
        return ref cells.At(entry);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly nint Probe(long number)
    {
        nint entry = (nint)((ulong)number * 0x9E3779B97F4A7C15 >> shift);
        while (numbers.At(entry) != number && numbers.At(entry) != Vacant)
            entry = (entry + 1) & (size - 1);
        return entry;
    }
}
