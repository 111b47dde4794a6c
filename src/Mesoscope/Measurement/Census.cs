using Mesoscope.Levels;
using Mesoscope.Models;

namespace Mesoscope.Measurement;

/// <summary>Where the individuals of one species are, whatever the level or the source of the data.</summary>
/// <param name="Counts">The individuals in each cell: density · Ω for a field.</param>
/// <param name="HasShotNoise">Whether the counts scatter as those of separate individuals do.</param>
/// <param name="Points">The positions, where they are known.</param>
internal sealed record Census(Box Box, double[] Counts, bool HasShotNoise, PointSet? Points = null)
{
    public double Individuals => Counts.Sum();

    /// <param name="box">The snapshot's own; particles may be counted in finer cells.</param>
    public static Census Of(Snapshot snapshot, int species, Box box)
    {
        if (snapshot is ParticleSnapshot particles)
            return Of(particles.Species[species], box);
        double omega = snapshot.V * snapshot.Space.CellVolume;
        return new(
            box, Array.ConvertAll(snapshot.Grid(species), density => density * omega), ((LatticeSnapshot)snapshot).HasShotNoise);
    }

    public static Census Of(PointSet points, Box box)
    {
        var sites = new int[points.Count];
        foreach (int axis in box.Axes.Reverse())
        {
            var (cells, perLength, coordinates) = (box.Cells[axis], 1 / box.Spacing(axis), points.Coordinates[axis]);
            for (int point = 0; point < sites.Length; point++)
                sites[point] = sites[point] * cells + Math.Clamp((int)(coordinates[point] * perLength), 0, cells - 1);
        }
        var counts = new double[box.Sites];
        foreach (int site in sites)
            counts[site]++;
        return new(box, counts, HasShotNoise: true, points);
    }

    /// <summary>The counts in a block of cells, which is not periodic.</summary>
    /// <param name="corner">The block's first cell along each axis.</param>
    public Census Part(IReadOnlyList<int> corner, ImmutableArray<int> cells)
    {
        var part = Box.Resized(cells, periodic: false);
        int[] sites = part.Tabulate((axis, index) => (corner[axis] + index) * Box.Stride(axis), (a, b) => a + b);
        return new(part, Array.ConvertAll(sites, site => Counts[site]), HasShotNoise);
    }
}
