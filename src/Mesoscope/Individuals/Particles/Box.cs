using System.Runtime.CompilerServices;
using Mesoscope.Models;
using static Mesoscope.Sampling.VectorMath;

namespace Mesoscope.Individuals.Particles;

/// <summary>The edges of the box, as a jumping individual meets them.</summary>
internal readonly struct Box<TSpace>(Space space)
    where TSpace : struct, IDimensions
{
    private readonly double length = space.Length;
    private readonly Boundary boundary = space.Boundary;

    public bool Absorbs => boundary == Boundary.Absorbing;

    [MethodImpl(Inline)]
    public bool Contains(Point point) =>
        Contains(point.X) && (TSpace.Count < 2 || Contains(point.Y)) && (TSpace.Count < 3 || Contains(point.Z));

    /// <summary>The periodic or mirror image of a point that lies in the box.</summary>
    public Point Image(Point point) => new(Image(point.X), Image(point.Y), Image(point.Z));

    [MethodImpl(Inline)]
    public bool Contains(double x) => x >= 0 && x < length;

    private double Image(double x)
    {
        if (Contains(x))
            return x;
        double period = boundary == Boundary.Periodic ? length : 2 * length;
        x -= period * Math.Floor(x / period);
        return Math.Clamp(x > length ? period - x : x, 0, Math.BitDecrement(length));
    }
}
