// Cell lists: Allen and Tildesley, Computer Simulation of Liquids (Oxford, 1987), section 5.3.
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Mesoscope.Models;

namespace Mesoscope.Individuals.Particles;

/// <summary>
/// The positions of one species sorted into cells, for sums of one kernel. It holds no identities: equal offsets in a cell
/// are interchangeable. So no sum depends on how the cells came to be filled, and the hash need not be saved.
/// </summary>
internal sealed class SpatialHash<TSpace>
    where TSpace : struct, IDimensions
{
    private const int Lanes = KernelSum<TSpace>.Lanes;

    private readonly CellGrid<TSpace> grid;
    private readonly KernelSum<TSpace> sum;
    private CellTable table;
    private int[] offsets = [];
    private int used, room;

    public SpatialHash(Space space, Kernel kernel)
    {
        grid = new(space, kernel.Reach);
        sum = new(kernel, grid.OffsetsPerLength);
        table = new(grid.Cells);
        Fill([]);
    }

    /// <summary>What an individual at distance zero adds to a sum.</summary>
    public long Peak => sum.Peak;

    /// <summary>The kernel's sum over the cell of a point, which is a lower bound on the whole sum.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long SumInCell(Point point)
    {
        var place = grid.Locate(point);
        var cell = table[place.Cell];
        return sum.IsTopHat ? sum.TopHat(offsets, cell, place.Offset) : sum.Gaussian(offsets, cell, place.Offset);
    }

    /// <summary>The kernel's sum over all other cells.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public long SumAround(Point point)
    {
        var place = grid.Locate(point);
        long total = 0;
        if (sum.IsTopHat)
        {
            foreach (ref readonly var adjacent in grid.Around(place).AsSpan())
                total += sum.TopHat(offsets, table[place.Cell + adjacent.Step], place.Offset - adjacent.Corner);
            return total;
        }
        foreach (ref readonly var adjacent in grid.Around(place).AsSpan())
            total += sum.Gaussian(offsets, table[place.Cell + adjacent.Step], place.Offset - adjacent.Corner);
        return total;
    }

    /// <summary>The number of individuals in the cell of a point.</summary>
    public int CellMates(Point point) => table[grid.Locate(point).Cell].Count;

    public int OccupiedCells()
    {
        int occupied = 0;
        foreach (var cell in table.Entries)
            occupied += cell.Count > 0 ? 1 : 0;
        return occupied;
    }

    /// <summary>Returns false if there is no room; the hash must then be filled anew.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryAdd(Point point)
    {
        var place = grid.Locate(point);
        ref var cell = ref table.Enter(place.Cell);
        if (Unsafe.IsNullRef(ref cell) || (cell.Count == cell.Capacity && !TryEnlarge(ref cell)))
            return false;
        Write(cell, cell.Count++, place.Offset);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Remove(Point point)
    {
        var place = grid.Locate(point);
        ref var cell = ref table[place.Cell];
        Write(cell, Find(cell, place.Offset), Read(cell, --cell.Count));
    }

    /// <inheritdoc cref="TryAdd"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryMove(Point from, Point to)
    {
        Place before = grid.Locate(from), after = grid.Locate(to);
        if (before.Cell != after.Cell)
        {
            Remove(from);
            return TryAdd(to);
        }
        var cell = table[before.Cell];
        Write(cell, Find(cell, before.Offset), after.Offset);
        return true;
    }

    /// <summary>Replaces the content by a counting sort, which leaves room in each cell and after the last.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(ReadOnlySpan<double> coordinates)
    {
        int count = coordinates.Length / TSpace.Count;
        for (int occupied = Math.Min(OccupiedCells(), count); !TryCount(coordinates, occupied);)
            occupied = table.Entries.Length;
        used = 0;
        foreach (ref var cell in table.Entries)
        {
            cell = new() { Start = used, Capacity = cell.Count == 0 ? 0 : Roomy(cell.Count) };
            used += cell.Capacity * TSpace.Count;
        }
        room = used + used / 2 + 1024;
        if (offsets.Length < room + 2 * Lanes)
            offsets = GC.AllocateUninitializedArray<int>(room + room / 4);
        for (int index = 0; index < count; index++)
        {
            var place = grid.Locate(Point.Read<TSpace>(coordinates, index));
            ref var cell = ref table[place.Cell];
            Write(cell, cell.Count++, place.Offset);
        }
    }

    private static int Roomy(int count) => count + count / 4 + Math.Min(count, 4);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryCount(ReadOnlySpan<double> coordinates, int occupied)
    {
        table.Reset(occupied);
        for (int index = 0; index < coordinates.Length / TSpace.Count; index++)
        {
            ref var cell = ref table.Enter(grid.Locate(Point.Read<TSpace>(coordinates, index)).Cell);
            if (Unsafe.IsNullRef(ref cell))
                return false;
            cell.Count++;
        }
        return true;
    }

    private bool TryEnlarge(ref Cell cell)
    {
        var larger = cell with { Start = used, Capacity = Roomy(cell.Count + 1) };
        used += larger.Capacity * TSpace.Count;
        if (used > room)
            return false;
        for (int axis = 0; axis < TSpace.Count; axis++)
            offsets.AsSpan(cell.Start + axis * cell.Capacity, cell.Count).CopyTo(offsets.AsSpan(larger.Start + axis * larger.Capacity));
        cell = larger;
        return true;
    }

    /// <summary>The first member with this offset. There is one, so whatever lies beyond the last member does no harm.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Find(Cell cell, Offset offset)
    {
        for (int first = 0; ; first += Lanes)
        {
            ulong equal = Matches(cell.Start + first, offset.X);
            if (TSpace.Count > 1)
                equal &= Matches(cell.Start + cell.Capacity + first, offset.Y);
            if (TSpace.Count > 2)
                equal &= Matches(cell.Start + 2 * cell.Capacity + first, offset.Z);
            if (equal != 0)
                return first + BitOperations.TrailingZeroCount(equal);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong Matches(int start, int offset) =>
        Vector512.Equals(Vector512.LoadUnsafe(ref offsets.At(start)), Vector512.Create(offset)).ExtractMostSignificantBits();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Offset Read(Cell cell, int member) => new(
        offsets.At(cell.Start + member),
        TSpace.Count > 1 ? offsets.At(cell.Start + cell.Capacity + member) : 0,
        TSpace.Count > 2 ? offsets.At(cell.Start + 2 * cell.Capacity + member) : 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Write(Cell cell, int member, Offset offset)
    {
        offsets.At(cell.Start + member) = offset.X;
        if (TSpace.Count > 1)
            offsets.At(cell.Start + cell.Capacity + member) = offset.Y;
        if (TSpace.Count > 2)
            offsets.At(cell.Start + 2 * cell.Capacity + member) = offset.Z;
    }
}
