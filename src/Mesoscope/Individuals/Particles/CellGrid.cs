using System.Runtime.CompilerServices;
using Mesoscope.Models;

namespace Mesoscope.Individuals.Particles;

/// <summary>A position within a cell, in fixed point. Differences wrap around at 2³².</summary>
internal readonly record struct Offset(int X, int Y, int Z)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Offset operator -(Offset a, Offset b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);
}

/// <summary>A position as a cell and an offset in it.</summary>
/// <param name="Edges">Which edges of the box the cell touches, as a digit in base 3 for each axis.</param>
internal readonly record struct Place(long Cell, Offset Offset, int Edges);

/// <summary>The way to an adjacent cell: the change in the cell's number, and where its corner lies.</summary>
internal readonly record struct Adjacent(long Step, Offset Corner);

/// <summary>
/// Cuts the box into cells no smaller than a kernel's reach, with 2³⁰ offsets along each side. A periodic box that holds
/// fewer than three is one cell of 2³² offsets, so that the wrap-around of a difference picks the nearest image.
/// </summary>
internal readonly struct CellGrid<TSpace>
    where TSpace : struct, IDimensions
{
    private readonly long side, lastOffset;
    private readonly int bits, mask;
    private readonly bool periodic;
    private readonly Adjacent[][] stencils;

    public CellGrid(Space space, double reach)
    {
        periodic = space.Boundary == Boundary.Periodic;
        side = (long)Math.Clamp(space.Length / reach, 1, 1 << (TSpace.Count < 3 ? 22 : 20));
        (side, bits, mask) = periodic && side < 3 ? (1, 32, -1) : (side, 30, (1 << 30) - 1);
        lastOffset = (side << bits) - 1;
        OffsetsPerLength = (side << bits) / space.Length;
        stencils = new Adjacent[(int)Math.Pow(3, TSpace.Count)][];
        for (int edges = 0; edges < stencils.Length; edges++)
            stencils[edges] = side == 1 ? [] : Stencil(edges);
    }

    public double OffsetsPerLength { get; }

    public long Cells => side * (TSpace.Count > 1 ? side : 1) * (TSpace.Count > 2 ? side : 1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Place Locate(Point point)
    {
        long x = Fix(point.X), y = TSpace.Count > 1 ? Fix(point.Y) : 0, z = TSpace.Count > 2 ? Fix(point.Z) : 0;
        return new(
            ((z >> bits) * side + (y >> bits)) * side + (x >> bits),
            new((int)x & mask, (int)y & mask, (int)z & mask),
            Edge(x) + (TSpace.Count > 1 ? 3 * Edge(y) : 0) + (TSpace.Count > 2 ? 9 * Edge(z) : 0));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Adjacent[] Around(Place place) => stencils.At(place.Edges);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long Fix(double x) => Math.Min(double.ConvertToIntegerNative<long>(x * OffsetsPerLength), lastOffset);

    /// <summary>0 in the first cell, 2 in the last, and 1 between them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Edge(long x) => (x >> bits > 0 ? 1 : 0) + (x >> bits == side - 1 ? 1 : 0);

    private Adjacent[] Stencil(int edges)
    {
        var stencil = new List<Adjacent>();
        Span<int> corner = stackalloc int[3];
        for (int direction = 0; direction < stencils.Length; direction++)
        {
            long step = 0, stride = 1;
            bool exists = direction != stencils.Length / 2;
            for (int axis = 0, digit = 1; axis < TSpace.Count; axis++, digit *= 3, stride *= side)
            {
                int move = direction / digit % 3 - 1;
                bool crosses = move != 0 && move == edges / digit % 3 - 1;
                exists &= periodic || !crosses;
                step += move * stride * (crosses ? 1 - side : 1);
                corner[axis] = move << bits;
            }
            if (exists)
                stencil.Add(new(step, new(corner[0], corner[1], corner[2])));
        }
        return [.. stencil];
    }
}
