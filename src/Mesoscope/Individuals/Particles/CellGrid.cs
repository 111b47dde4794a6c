using System.Runtime.CompilerServices;
using Mesoscope.Models;
using static Mesoscope.Sampling.VectorMath;

namespace Mesoscope.Individuals.Particles;

/// <summary>A position within a cell, in fixed point. Differences wrap around at 2³².</summary>
internal readonly record struct Offset(int X, int Y, int Z)
{
    [MethodImpl(Inline)]
    public static Offset operator -(Offset a, Offset b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);
}

/// <summary>A position as a cell and an offset in it.</summary>
internal readonly record struct Place(long Cell, Offset Offset);

/// <summary>The way to an adjacent cell: the change in the cell's number, and where its corner lies.</summary>
internal readonly record struct Adjacent(long Step, Offset Corner);

/// <summary>
/// Cuts the box into cells no smaller than a kernel's reach, with 2³⁰ offsets along each side. A periodic box that holds
/// fewer than three is one cell of 2³² offsets, so that the wrap-around of a difference picks the nearest image.
/// </summary>
internal readonly struct CellGrid<TSpace>
    where TSpace : struct, IDimensions
{
    private readonly long side;
    private readonly int bits, mask;
    private readonly bool periodic;
    private readonly Adjacent[][] stencils;

    public CellGrid(Space space, double reach)
    {
        periodic = space.Boundary == Boundary.Periodic;
        side = (long)Math.Clamp(space.Length / reach, 1, 1 << (TSpace.Count < 3 ? 22 : 20));
        (side, bits, mask) = periodic && side < 3 ? (1, 32, -1) : (side, 30, (1 << 30) - 1);
        OffsetsPerLength = (side << bits) / space.Length;
        while (Fix(space.Length) >= side << bits)
            OffsetsPerLength = Math.BitDecrement(OffsetsPerLength);
        stencils = new Adjacent[(int)Math.Pow(3, TSpace.Count)][];
        for (int edges = 0; edges < stencils.Length; edges++)
            stencils[edges] = side == 1 ? [default] : Stencil(edges);
    }

    public double OffsetsPerLength { get; }

    public long Cells => side * (TSpace.Count > 1 ? side : 1) * (TSpace.Count > 2 ? side : 1);

    [MethodImpl(Inline)]
    public Place Locate(Point point)
    {
        long x = Fix(point.X), y = TSpace.Count > 1 ? Fix(point.Y) : 0, z = TSpace.Count > 2 ? Fix(point.Z) : 0;
        return new(((z >> bits) * side + (y >> bits)) * side + (x >> bits), new((int)x & mask, (int)y & mask, (int)z & mask));
    }

    /// <summary>The cells that can hold neighbours of a point, beginning with its own.</summary>
    [MethodImpl(Inline)]
    public Adjacent[] Around(Point point) =>
        stencils.At(Edge(point.X) + (TSpace.Count > 1 ? 3 * Edge(point.Y) : 0) + (TSpace.Count > 2 ? 9 * Edge(point.Z) : 0));

    [MethodImpl(Inline)]
    private long Fix(double x) => double.ConvertToIntegerNative<long>(x * OffsetsPerLength);

    /// <summary>
    /// 0 in the first cell, 2 in the last, and 1 between them; from sign bits, since a branch would be mispredicted.
    /// </summary>
    [MethodImpl(Inline)]
    private int Edge(double x)
    {
        long index = Fix(x) >> bits;
        return (int)((-index >>> 63) + ((side - 2 - index) >>> 63));
    }

    /// <param name="edges">The <see cref="Edge"/> along each axis, as digits in base 3.</param>
    private Adjacent[] Stencil(int edges)
    {
        var stencil = new List<Adjacent> { default };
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
