using System.Runtime.CompilerServices;
using Mesoscope.Models;
using Mesoscope.Sampling;
using static Mesoscope.Sampling.PackBuffer;
using static Mesoscope.Sampling.VectorMath;

namespace Mesoscope.Fields.Kernels;

/// <summary>
/// Convolves a whole field by fast transforms. A kernel that is even along each axis is diagonal in the products of Hartley
/// modes, so all numbers stay real. A box that is not periodic, or has an awkward number of cells, is set in a larger one.
/// </summary>
internal sealed class SpectralConvolution
{
    private const int Width = Hartley.Width;

    private readonly Lattice lattice;
    private readonly Hartley hartley;
    private readonly PackBuffer work, spectrum;
    private readonly int length, pitch, rows;
    private readonly double largestWeight;

    /// <summary>For each index along an axis of the larger box, the cell that it shows, or −1.</summary>
    private readonly int[] shown;
    private double roundOff;

    public SpectralConvolution(KernelWeights weights, Lattice lattice)
    {
        (this.lattice, length, largestWeight) = (lattice, LengthFor(weights, lattice), weights[0, 0, 0]);
        var box = new Space(lattice.Dimensions, 1, length);
        (pitch, rows) = ((length + Width - 1) / Width * Width + Lanes, box.Sites / length);
        (hartley, work, spectrum) = (new(length), new(pitch * rows), new(pitch * rows));
        int cells = lattice.Cells, wrap = lattice.Space.Boundary == Boundary.Periodic ? weights.Reach : 0;
        shown = [.. Enumerable.Range(0, length)
            .Select(i => i < cells + wrap ? i % cells : i >= length - wrap ? i - length + cells : -1)];

        var offsets = new Space(lattice.Dimensions, 1, 2 * weights.Reach + 1);
        for (int site = 0; site < offsets.Sites; site++)
        {
            var (x, y, z) = (Offset(site, 0), Offset(site, 1), Offset(site, 2));
            work.Values[Wrap(x) + pitch * (Wrap(y) + length * Wrap(z))] += weights[x, y, z] / box.Sites;
        }
        Transform();
        work.SwapWith(spectrum);

        int Offset(int site, int axis) => axis < lattice.Dimensions ? offsets.Index(site, axis) - weights.Reach : 0;
        int Wrap(int offset) => (offset + length) % length;
    }

    /// <summary>Roughly the processor cycles for one field. A single line leaves 15 of the transform's 16 idle.</summary>
    public static double Cost(KernelWeights weights, Lattice lattice) =>
        Math.Pow(LengthFor(weights, lattice), lattice.Dimensions) * (lattice.Dimensions < 2 ? 80 : 6 * lattice.Dimensions) + 1000;

    [MethodImpl(Hot)]
    public void Convolve(PackBuffer field)
    {
        for (int row = 0; row < rows; row++)
        {
            Span<double> target = work.Values.Slice(row * pitch, length);
            int y = shown[row % length], z = shown[row / length];
            if (y < 0 || z < 0)
            {
                target.Clear();
                continue;
            }
            Span<double> source = field.Values.Slice(lattice.RowStarts[y + z * lattice.Cells], lattice.Cells);
            source.CopyTo(target);
            for (int x = source.Length; x < length; x++)
                target[x] = shown[x] < 0 ? 0 : source[shown[x]];
        }
        Transform();
        roundOff = 1e-15 * largestWeight * work.First;
        Span<Pack> modes = work.Packs, factors = spectrum.Packs;
        for (int i = 0; i < modes.Length; i++)
            modes[i] *= factors[i];
        Transform();
    }

    /// <summary>Copies packs of the last result to a batch. What lies within the round-off of the total mass is 0.</summary>
    [MethodImpl(Hot)]
    public void Read(ReadOnlySpan<int> sites, PackBuffer batch)
    {
        Span<Pack> result = work.Packs, packs = batch.Packs;
        for (int i = 0, from = 0; i < sites.Length; i++, from++)
        {
            if (i == 0 || sites[i] != sites[i - 1] + Lanes)
            {
                var (x, y, z) = lattice.CellAt(sites[i]);
                from = (x + pitch * (y + length * z)) / Lanes;
            }
            packs[i] = ZeroBelow(result[from], All(roundOff));
        }
    }

    private static int LengthFor(KernelWeights weights, Lattice lattice) =>
        lattice.Space.Boundary != Boundary.Periodic ? Hartley.LengthFrom(lattice.Cells + weights.Reach)
        : Hartley.LengthFrom(lattice.Cells) == lattice.Cells ? lattice.Cells
        : Hartley.LengthFrom(lattice.Cells + 2 * weights.Reach);

    [MethodImpl(Hot)]
    private void Transform()
    {
        for (int row = 0; row < rows; row += Width)
            TransformRows(row, Math.Min(Width, rows - row));
        for (int axis = 1; axis < lattice.Dimensions; axis++)
        {
            var (along, across) = axis == 1 ? (pitch, pitch * length) : (pitch * length, pitch);
            for (int layer = 0; layer < rows / length; layer++)
            {
                for (int x = 0; x < length; x += Width)
                    TransformColumns((x + layer * across) / Lanes, along / Lanes);
            }
        }
    }

    [MethodImpl(Hot)]
    private void TransformRows(int first, int count)
    {
        // Idle lines would keep what they held, and grow with each transform.
        if (count < Width)
            hartley.Lines.Packs.Clear();
        Transpose(ref work.Values[first * pitch], pitch, count, ref hartley.Lines.First, Width, length);
        hartley.Transform();
        Transpose(ref hartley.Lines.First, Width, length, ref work.Values[first * pitch], pitch, count);
    }

    [MethodImpl(Hot)]
    private void TransformColumns(int first, int stride)
    {
        Span<Pack> packs = work.Packs, lines = hartley.Lines.Packs;
        for (int i = 0, at = first; i < lines.Length; i += 2, at += stride)
        {
            lines[i] = packs[at];
            lines[i + 1] = packs[at + 1];
        }
        hartley.Transform();
        lines = hartley.Lines.Packs;
        for (int i = 0, at = first; i < lines.Length; i += 2, at += stride)
        {
            packs[at] = lines[i];
            packs[at + 1] = lines[i + 1];
        }
    }

    /// <summary>to[j, i] = from[i, j] for a matrix of so many rows and columns.</summary>
    [MethodImpl(Hot)]
    private static void Transpose(ref double from, nint fromPitch, nint height, ref double to, nint toPitch, nint width)
    {
        for (nint i = 0; i < height; i++)
        {
            ref double source = ref Unsafe.Add(ref from, i * fromPitch), target = ref Unsafe.Add(ref to, i);
            for (nint j = 0, at = 0; j < width; j++, at += toPitch)
                Unsafe.Add(ref target, at) = Unsafe.Add(ref source, j);
        }
    }
}
