using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Mesoscope.Models;
using static Mesoscope.Sampling.VectorMath;

namespace Mesoscope.Individuals.Particles;

/// <summary>
/// An upper bound on a kernel's sum at every point, for rates that rise with it. The box is cut into tiles of a fraction of
/// the reach, and each individual adds to the tiles around it the largest weight that it can have there. A box with too many
/// tiles is folded onto a smaller torus, which only raises the bounds.
/// </summary>
internal sealed class CrowdingMap<TSpace>
    where TSpace : struct, IDimensions
{
    /// <summary>A row of a stamp is one vector. A row of tiles has a margin as wide on both sides.</summary>
    private const int Lanes = 16;
    private const int FewTiles = 4096, TilesPerIndividual = 4, GaussianSteps = 64;

    private readonly double reach, period;
    private readonly long unit;
    private readonly Vector512<int>[][] stamps;
    private int[] tiles = [];
    private int fineness, side, highest;
    private double tilesPerLength;
    private (int Individuals, int Cells) laidOutFor;

    /// <param name="peak">What an individual at distance zero adds to a sum.</param>
    public CrowdingMap(Space space, Kernel kernel, long peak)
    {
        bool periodic = space.Boundary == Boundary.Periodic;
        reach = Math.Clamp(kernel.Reach, 1e-9 * space.Length, periodic ? space.Length / 2 : space.Length);
        period = periodic ? space.Length : space.Length + reach;
        int steps = kernel.Shape == KernelShape.TopHat ? 1 : GaussianSteps;
        unit = peak / steps;
        stamps = [.. Enumerable.Range(1, TSpace.Count < 3 ? 7 : 4).Select(tilesPerReach => Stamp(kernel, tilesPerReach, steps))];
    }

    /// <summary>
    /// A bound on the sum at all points. It rises in steps when it must, and falls only when the map is filled anew.
    /// </summary>
    public long Ceiling => highest * unit;

    private int Stride => side + 2 * Lanes;

    private int Rows => (TSpace.Count > 1 ? side : 1) * (TSpace.Count > 2 ? side : 1);

    /// <summary>A bound on the sum at a point.</summary>
    [MethodImpl(Inline)]
    public long At(in Point point)
    {
        var (x, y, z) = Tile(point);
        return tiles[(z * side + y) * Stride + Lanes + x] * unit;
    }

    public void Add(in Point point) => Press(Tile(point), 1);

    public void Remove(in Point point) => Press(Tile(point), -1);

    [MethodImpl(Hot)]
    public void Move(Point from, Point to)
    {
        var (before, after) = (Tile(from), Tile(to));
        if (before == after)
            return;
        Press(before, -1);
        Press(after, 1);
    }

    /// <summary>Replaces the content, on tiles as fine as a few for each individual allow.</summary>
    /// <param name="occupiedCells">How many cubes as wide as the reach hold anybody.</param>
    public void Fill(ReadOnlySpan<double> coordinates, int occupiedCells)
    {
        LayOut(coordinates.Length / TSpace.Count, occupiedCells);
        AddAll(coordinates);
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(laidOutFor.Individuals);
        writer.Write(laidOutFor.Cells);
        writer.Write(highest);
    }

    public void Restore(BinaryReader reader, ReadOnlySpan<double> coordinates)
    {
        var (individuals, cells, ceiling) = (reader.ReadInt32(), reader.ReadInt32(), reader.ReadInt32());
        Saved.Require(cells >= 0 && individuals >= cells && individuals <= GrowthLimit.MostIndividuals && ceiling >= 0);
        LayOut(individuals, cells);
        highest = ceiling;
        AddAll(coordinates);
    }

    private void LayOut(int individuals, int cells)
    {
        laidOutFor = (individuals, cells);
        double budget = Math.Max(FewTiles, TilesPerIndividual * (double)individuals);
        double cubes = Math.Min(2.0 * Math.Max(cells, 1), Math.Pow(period / reach, TSpace.Count));
        fineness = (int)Math.Clamp(Math.Pow(budget / cubes, 1.0 / TSpace.Count), 1, stamps.Length);
        // The tiles are a little wider than the stamps assume, to cover the rounding of distances.
        double across = Math.Floor(period * fineness / (reach * (1 + 1e-5)));
        double folds = Math.Ceiling(across / Math.Pow(budget, 1.0 / TSpace.Count));
        side = (int)(across / folds);
        (tilesPerLength, highest) = (side * folds / period, 0);
        if (tiles.Length < Rows * Stride)
            tiles = new int[Rows * Stride / 4 * 5 + Lanes];
        tiles.AsSpan(0, Rows * Stride).Clear();
    }

    private void AddAll(ReadOnlySpan<double> coordinates)
    {
        for (int index = 0; index < coordinates.Length / TSpace.Count; index++)
            Add(Point.Read<TSpace>(coordinates, index));
    }

    /// <summary>The largest weight between two tiles, in rows along x, for each displacement of up to one reach.</summary>
    private Vector512<int>[] Stamp(Kernel kernel, int tilesPerReach, int steps)
    {
        int width = 2 * tilesPerReach + 1;
        double SquaredGap(int index) => Math.Pow(Math.Max(Math.Abs(index - tilesPerReach) - 1, 0) * reach / tilesPerReach, 2);
        int Weight(int x, int y, int z) => x >= width ? 0 : (int)Math.Ceiling(
            steps * kernel.Profile(
                Math.Sqrt(SquaredGap(x) + (TSpace.Count > 1 ? SquaredGap(y) : 0) + (TSpace.Count > 2 ? SquaredGap(z) : 0))));

        return [.. Enumerable.Range(0, (int)Math.Pow(width, TSpace.Count - 1))
            .Select(
                row => Vector512.Create(Enumerable.Range(0, Lanes).Select(x => Weight(x, row % width, row / width)).ToArray()))];
    }

    [MethodImpl(Inline)]
    private (int X, int Y, int Z) Tile(in Point point) =>
        (Tile(point.X), TSpace.Count > 1 ? Tile(point.Y) : 0, TSpace.Count > 2 ? Tile(point.Z) : 0);

    [MethodImpl(Inline)]
    private int Tile(double x)
    {
        long index = double.ConvertToIntegerNative<long>(x * tilesPerLength);
        return (int)(index < side ? index : index % side);
    }

    /// <summary>Adds or takes away a stamp. A row that overhangs is pressed again from the other side.</summary>
    [MethodImpl(Hot)]
    private void Press((int X, int Y, int Z) tile, int sign)
    {
        var stamp = stamps[fineness - 1];
        int width = 2 * fineness + 1, row = 0;
        int firstX = Before(tile.X), firstY = TSpace.Count > 1 ? Before(tile.Y) : 0, z = TSpace.Count > 2 ? Before(tile.Z) : 0;
        Vector512<int> most = default;
        for (int layers = TSpace.Count > 2 ? width : 1; layers > 0; layers--, z = Next(z))
        {
            for (int rows = TSpace.Count > 1 ? width : 1, y = firstY; rows > 0; rows--, y = Next(y))
            {
                var weights = stamp.At(row++) * sign;
                for (int x = firstX; x > -width; x -= side)
                {
                    ref int first = ref tiles.At((z * side + y) * Stride + Lanes + x);
                    var sums = Vector512.LoadUnsafe(ref first) + weights;
                    sums.StoreUnsafe(ref first);
                    most = Vector512.Max(most, sums);
                }
            }
        }
        if (sign > 0 && Vector512.GreaterThanAny(most, Vector512.Create(highest)))
            RaiseCeiling(most);
    }

    [MethodImpl(Inline)]
    private int Before(int index) => index >= fineness ? index - fineness : (index + fineness * (side - 1)) % side;

    [MethodImpl(Inline)]
    private int Next(int index) => index + 1 < side ? index + 1 : 0;

    private void RaiseCeiling(Vector512<int> sums)
    {
        for (int lane = 0; lane < Lanes; lane++)
            highest = sums[lane] > highest ? sums[lane] + sums[lane] / 16 : highest;
    }
}
