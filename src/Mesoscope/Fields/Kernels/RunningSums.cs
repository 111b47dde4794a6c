using System.Runtime.CompilerServices;
using Mesoscope.Fields.Compilation;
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
    /// <summary>The most packs of a row that are taken at a time.</summary>
    private const int Piece = 32;

    /// <summary>The most terms in one compiled loop, and in all of them.</summary>
    private const int LoopTerms = 48, MostTerms = 4096;

    private readonly Lattice lattice;
    private readonly Row[] rows;
    private readonly VectorProgram[] acrossRows, alongRow;
    private readonly PackBuffer columns, target = NewPointer();
    private readonly int[] positions;
    private readonly int reach, margin, width;

    public RunningSums(KernelWeights weights, Lattice lattice)
    {
        (this.lattice, reach, margin) = (lattice, weights.Reach, PacksFor(weights.Reach) * Lanes);
        width = (Piece + 1) * Lanes + 2 * margin;
        positions = new int[width / Lanes];
        Gain[] gains = [.. Gains(weights, lattice.Dimensions)];
        var rowAt = gains.Select(gain => (gain.Y, gain.Z)).Distinct()
            .ToDictionary(at => at, at => new Row(at.Y, at.Z, NewPointer(), NewPointer()));
        int[] changes = [.. gains.Select(gain => gain.X).Distinct()];
        (rows, columns) = ([.. rowAt.Values], new(changes.Length * width));
        acrossRows = RunningSum(
            from gain in gains
            select (Operand.InBatch(target) with { Offset = Column(gain.X) }, gain.Weight * rowAt[(gain.Y, gain.Z)].Pair));
        alongRow = RunningSum(
            from x in Enumerable.Range(-changes[0], 2 * changes[0] + 1)
            let column = Operand.InBatch(columns) with { Offset = Column(Math.Abs(x)) + margin + x }
            select (Operand.InBatch(target), (Formula)column));

        int Column(int x) => Array.FindLastIndex(changes, change => change >= x) * width;
    }

    /// <summary>Roughly the processor cycles for one pack, or infinity for a kernel that is too large to compile.</summary>
    public static double Cost(KernelWeights weights, Lattice lattice) =>
        weights.Reach < MostTerms && Gains(weights, lattice.Dimensions).Take(MostTerms).Count() is < MostTerms and var terms
            ? terms * (1 + 2.0 * weights.Reach / Math.Min(lattice.Cells, Piece * Lanes)) + 4 * weights.Reach
            : double.PositiveInfinity;

    /// <summary>Convolves the packs at <paramref name="sites"/> into a batch.</summary>
    [MethodImpl(Hot)]
    public void Convolve(PackBuffer field, ReadOnlySpan<int> sites, PackBuffer batch)
    {
        for (int first = 0, count; first < sites.Length; first += count)
        {
            count = 1;
            while (count < Piece && first + count < sites.Length && sites[first + count] == sites[first] + count * Lanes)
                count++;
            var (x, y, z) = lattice.CellAt(sites[first]);
            foreach (var row in rows)
            {
                row.Ahead.PointAt(field, RowStart(y + row.Y, z + row.Z));
                row.Behind.PointAt(field, RowStart(y - row.Y, z - row.Z));
            }
            SumColumns(x - margin, x + count * Lanes + reach);
            target.PointAt(batch, first * Lanes);
            foreach (var program in alongRow)
                program.Run(sites.Slice(first, count));
        }
    }

    /// <summary>From the outermost column inwards, what each row of one half of the kernel gains in weight.</summary>
    private static IEnumerable<Gain> Gains(KernelWeights weights, int dimensions)
    {
        int reach = weights.Reach, reachY = dimensions > 1 ? reach : 0, reachZ = dimensions > 2 ? reach : 0;
        return from x in Enumerable.Range(0, reach + 1).Reverse()
               from z in Enumerable.Range(0, reachZ + 1)
               from y in Enumerable.Range(-reachY, 2 * reachY + 1)
               let gain = weights[x, y, z] - (x < reach ? weights[x + 1, y, z] : 0)
               where (z > 0 || y >= 0) && gain > 1e-13 * weights[x, y, z]
               select new Gain(x, y, z, gain);
    }

    /// <summary>Loops that add up terms, and leave the sum so far in the place of each.</summary>
    private static VectorProgram[] RunningSum(IEnumerable<(Operand Place, Formula Term)> terms)
    {
        List<VectorProgram> loops = [];
        Formula sum = 0;
        foreach (var chunk in terms.Chunk(LoopTerms))
        {
            loops.Add(new(
                chunk.Select(one => (one.Place, Sum: sum += one.Term)).GroupBy(one => one.Place, (_, sums) => sums.Last())));
            sum = chunk[^1].Place;
        }
        return [.. loops];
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

    /// <summary>
    /// Goes from left to right, so that each stretch between edges overwrites what the last pack of the one before spilled.
    /// </summary>
    [MethodImpl(Hot)]
    private void SumColumns(int from, int to)
    {
        int cells = lattice.Cells, listed = 0;
        bool isPeriodic = lattice.Space.Boundary == Boundary.Periodic;
        for (int x = from, length; x < to; x += length)
        {
            int wrapped = (uint)x < cells ? x : (x % cells + cells) % cells;
            length = Math.Min(to - x, cells - wrapped);
            if (wrapped != x && !isPeriodic)
            {
                for (int column = 0; column < columns.Length; column += width)
                    columns.Values.Slice(column + x - from, length).Clear();
                continue;
            }
            if (listed == 0)
                target.PointAt(columns, x - from);
            for (int pack = wrapped; pack < wrapped + length; pack += Lanes)
                positions[listed++] = pack;

            // Where packs wrap around as wholes, the stretches join.
            if (isPeriodic && !lattice.IsRagged && x + length < to)
                continue;
            foreach (var program in acrossRows)
                program.Run(positions.AsSpan(0, listed));
            listed = 0;
        }
    }

    private readonly record struct Gain(int X, int Y, int Z, double Weight);

    /// <summary>The rows at the offsets ±(Y, Z), which weigh the same.</summary>
    private sealed record Row(int Y, int Z, PackBuffer Ahead, PackBuffer Behind)
    {
        public Formula Pair => (Y, Z) == (0, 0) ? Operand.OnLattice(Ahead) : Operand.OnLattice(Ahead) + Operand.OnLattice(Behind);
    }
}
