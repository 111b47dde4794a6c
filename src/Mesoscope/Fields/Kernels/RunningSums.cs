using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Mesoscope.Models;
using Mesoscope.Sampling;
using static Mesoscope.Sampling.PackBuffer;
using static Mesoscope.Sampling.VectorMath;

namespace Mesoscope.Fields.Kernels;

/// <summary>
/// Convolves chosen packs of a field directly. The kernel's column at the offset dx is summed across the rows,
/// C_dx(x) = Σ w(dx, dy) ρ(x, y + dy), and the result is Σ C_|dx|(x + dx). Each column is the next outer one plus the rows
/// whose weight differs, which are few for a top hat. Nothing is subtracted, so empty ground gives exactly 0.
/// One instance serves one thread.
/// </summary>
internal sealed class RunningSums
{
    /// <summary>The sites that are summed at a time, and the longest piece of a row.</summary>
    public const int Block = 4 * Lanes, Piece = 256;

    private readonly Lattice lattice;
    private readonly (int Y, int Z)[] rows;
    private readonly Tap[] acrossRows, alongRow;
    private readonly int reach, margin, width, lineCount;
    private PackBuffer? lines;

    public RunningSums(KernelWeights weights, Lattice lattice)
    {
        (this.lattice, reach, margin) = (lattice, weights.Reach, PacksFor(weights.Reach) * Lanes);
        width = Piece + 2 * margin + Block;
        int reachY = lattice.Dimensions > 1 ? reach : 0, reachZ = lattice.Dimensions > 2 ? reach : 0;
        (int Y, int Z)[] half =
            [.. from z in Enumerable.Range(0, reachZ + 1) from y in Enumerable.Range(-reachY, 2 * reachY + 1) where z > 0 || y >= 0 select (y, z)];
        List<(int Y, int Z)> offsets = [];
        List<Tap> across = [], along = [];
        for (int x = reach; x >= 0; x--)
        {
            foreach (var (y, z) in half)
            {
                double more = weights[x, y, z] - (x < reach ? weights[x + 1, y, z] : 0);
                if (more <= 1e-13 * weights[x, y, z])
                    continue;
                offsets.Add((y, z));
                across.Add(new(0, 0, (y, z) == (0, 0) ? more / 2 : more));
            }
            if (across is [.., { StoreAt: < 0 } last])
                across[^1] = last with { StoreAt = lineCount++ * width };
            int line = (lineCount - 1) * width + margin;
            if (lineCount > 0)
                along.Add(new(line - x, line + x, x == 0 ? 0.5 : 1, x == 0 ? 0 : -1));
        }
        (rows, acrossRows, alongRow) = ([.. offsets], [.. across], [.. along]);
    }

    /// <summary>Roughly the processor cycles for one pack.</summary>
    public double Cost => acrossRows.Length * (1 + 2.0 * margin / Math.Min(lattice.Cells, Piece)) + 2 * alongRow.Length;

    /// <summary>Convolves the packs at <paramref name="sites"/> into a batch, which has room for one <see cref="Block"/> more.</summary>
    [MethodImpl(Hot)]
    public void Convolve(PackBuffer field, ReadOnlySpan<int> sites, PackBuffer batch)
    {
        lines ??= new(lineCount * width + Block);
        for (int first = 0, count; first < sites.Length; first += count)
        {
            count = 1;
            while (count < Piece / Lanes && first + count < sites.Length && sites[first + count] == sites[first] + count * Lanes)
                count++;
            var (x, y, z) = lattice.CellAt(sites[first]);
            for (int tap = 0; tap < rows.Length; tap++)
            {
                var (dy, dz) = rows[tap];
                acrossRows[tap] = acrossRows[tap] with { First = RowStart(y + dy, z + dz), Second = RowStart(y - dy, z - dz) };
            }
            SumColumns(field, x - margin, x + count * Lanes + reach, lines);
            Accumulate(ref lines.First, alongRow, ref batch.Values[first * Lanes], count * Lanes);
        }
    }

    [MethodImpl(Inline)]
    private int RowStart(int y, int z)
    {
        int cells = lattice.Cells;
        if ((uint)y >= cells || (uint)z >= cells)
        {
            if (lattice.Space.Boundary != Boundary.Periodic)
                return lattice.EmptyRow;
            (y, z) = ((y + cells) % cells, (z + cells) % cells);
        }
        return lattice.RowStarts[y + z * cells];
    }

    /// <summary>Fills the lines from left to right, so that each stretch overwrites what the last block of the one before spilled.</summary>
    [MethodImpl(Hot)]
    private void SumColumns(PackBuffer field, int from, int to, PackBuffer columns)
    {
        int cells = lattice.Cells;
        for (int x = from, length; x < to; x += length)
        {
            int wrapped = (x % cells + cells) % cells;
            length = Math.Min(to - x, cells - wrapped);
            if (wrapped == x || lattice.Space.Boundary == Boundary.Periodic)
            {
                Accumulate(ref field.Values[wrapped], acrossRows, ref columns.Values[x - from], length);
                continue;
            }
            for (int line = 0; line < lineCount; line++)
                columns.Values.Slice(line * width + x - from, length).Clear();
        }
    }

    /// <summary>Adds up the taps for whole blocks, and stores the sum so far wherever a tap says so.</summary>
    [MethodImpl(Hot)]
    private static void Accumulate(ref double source, Tap[] taps, ref double target, int length)
    {
        for (int x = 0; x < length; x += Block)
        {
            Pack sum0 = Pack.Zero, sum1 = Pack.Zero, sum2 = Pack.Zero, sum3 = Pack.Zero;
            foreach (ref readonly Tap tap in taps.AsSpan())
            {
                ref double a = ref Unsafe.Add(ref source, x + tap.First), b = ref Unsafe.Add(ref source, x + tap.Second);
                Pack weight = All(tap.Weight);
                sum0 = Fma(weight, Vector512.LoadUnsafe(ref a) + Vector512.LoadUnsafe(ref b), sum0);
                sum1 = Fma(weight, Vector512.LoadUnsafe(ref a, Lanes) + Vector512.LoadUnsafe(ref b, Lanes), sum1);
                sum2 = Fma(weight, Vector512.LoadUnsafe(ref a, 2 * Lanes) + Vector512.LoadUnsafe(ref b, 2 * Lanes), sum2);
                sum3 = Fma(weight, Vector512.LoadUnsafe(ref a, 3 * Lanes) + Vector512.LoadUnsafe(ref b, 3 * Lanes), sum3);
                if (tap.StoreAt < 0)
                    continue;
                ref double stored = ref Unsafe.Add(ref target, x + tap.StoreAt);
                sum0.StoreUnsafe(ref stored);
                sum1.StoreUnsafe(ref stored, Lanes);
                sum2.StoreUnsafe(ref stored, 2 * Lanes);
                sum3.StoreUnsafe(ref stored, 3 * Lanes);
            }
        }
    }

    /// <summary>Two mirror images with the same weight.</summary>
    private readonly record struct Tap(int First, int Second, double Weight, int StoreAt = -1);
}
