using Mesoscope.Models;

namespace Mesoscope.Studies.Kinds;

/// <summary>A small picture of a density: block means along a line or a plane, the middle slice of a cube.</summary>
internal static class Frame
{
    public static ImmutableArray<int> Shape(Space space) =>
        space.Dimensions == 1 ? [Math.Min(space.Cells, 512)] : [Math.Min(space.Cells, 128), Math.Min(space.Cells, 128)];

    public static double[] Of(double[] grid, Space space)
    {
        int side = Shape(space)[0], cells = space.Cells, rows = space.Dimensions == 1 ? 1 : cells;
        int offset = space.Dimensions == 3 ? cells / 2 * space.Stride(2) : 0;
        var sums = new double[space.Dimensions == 1 ? side : side * side];
        var counts = new int[sums.Length];
        for (int y = 0; y < rows; y++)
        {
            for (int x = 0; x < cells; x++)
            {
                long block = (long)y * side / cells * side + (long)x * side / cells;
                sums[block] += grid[offset + y * cells + x];
                counts[block]++;
            }
        }
        return [.. sums.Zip(counts, (sum, count) => sum / count)];
    }
}
