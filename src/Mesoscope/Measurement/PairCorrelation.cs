// Edges are corrected by the overlap of the box with its translate: Ohser, Math. Operationsforsch. Stat. 14, 63 (1983).
using System.Numerics;
using Mesoscope.Measurement.Spectra;

namespace Mesoscope.Measurement;

/// <summary>
/// g(r) = ⟨n(x) n(x + r)⟩ / ⟨n⟩² between cells, averaged over rings one cell wide. Particles are counted in the same cells as
/// a field has, and an individual is not its own partner, so every level measures the same thing.
/// </summary>
internal sealed class PairCorrelation
{
    /// <summary>The longest distance measured, in cells.</summary>
    public const int LongestLag = 256;

    private readonly ModeTransform transform;
    private readonly double[] values, pairsOfCells;
    private readonly int[] paddedSites, rings;

    /// <param name="lags">The longest distance, in cells; by default half the box.</param>
    public PairCorrelation(Box box, int? lags = null)
    {
        int last = Math.Min(lags ?? box.Cells.Min() / 2, LongestLag);
        var padded = box.IsPeriodic
            ? box
            : box.Resized(
                [.. box.Cells.Select(count => (int)BitOperations.RoundUpToPowerOf2((uint)(count + last + 1)))], periodic: true);
        int Lag(int axis, int index) => Math.Min(index, padded.Cells[axis] - index);
        double[] squares = padded.Tabulate((axis, index) => Math.Pow(Lag(axis, index) * box.Spacing(axis), 2), (a, b) => a + b);
        double[] overlaps = padded.Tabulate(
            (axis, index) => (double)box.Cells[axis] - (box.IsPeriodic ? 0 : Lag(axis, index)), (a, b) => a * b);

        (rings, pairsOfCells, Distances) = (new int[padded.Sites], new double[last + 1], new double[last + 1]);
        double width = box.Axes.Min(box.Spacing);
        for (int site = 0; site < rings.Length; site++)
        {
            double distance = Math.Sqrt(squares[site]);
            int ring = rings[site] = (int)Math.Round(distance / width);
            if (ring > last)
                continue;
            pairsOfCells[ring] += overlaps[site];
            Distances[ring] += overlaps[site] * distance;
        }
        for (int ring = 0; ring <= last; ring++)
            Distances[ring] /= pairsOfCells[ring];

        paddedSites = box.Tabulate((axis, index) => index * padded.Stride(axis), (a, b) => a + b);
        (transform, values) = (new(padded), squares);
    }

    /// <summary>The mean distance in each ring. The first is 0, for pairs within a cell.</summary>
    public double[] Distances { get; }

    /// <summary>g in each ring; 1 where there is nobody.</summary>
    public double[] Measure(Census census)
    {
        double mean = census.Individuals / census.Counts.Length;
        var g = new double[Distances.Length];
        if (!(mean > 0 && double.IsNormal(mean)))
            return [.. g.Select(_ => 1.0)];

        Array.Clear(values);
        for (int site = 0; site < paddedSites.Length; site++)
            values[paddedSites[site]] = census.Counts[site] / mean - 1;

        // Wiener–Khinchin. The separable transform gives the correlation up to terms that cancel around a ring.
        transform.Apply(values);
        foreach (ref double value in values.AsSpan())
            value *= value;
        transform.Apply(values);
        for (int site = 0; site < values.Length; site++)
        {
            if (rings[site] < g.Length)
                g[rings[site]] += values[site];
        }
        for (int ring = 0; ring < g.Length; ring++)
            g[ring] = 1 + g[ring] * Math.Sqrt(values.Length) / pairsOfCells[ring];
        g[0] -= census.HasShotNoise ? 1 / mean : 0;
        return g;
    }
}
