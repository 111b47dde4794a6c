using System.Runtime.CompilerServices;
using Mesoscope.Models;
using Mesoscope.Sampling;
using static Mesoscope.Sampling.VectorMath;

namespace Mesoscope.Individuals.Particles;

/// <summary>Places individuals in the box.</summary>
internal sealed class Placement<TSpace>(Setup setup, RandomStream random)
    where TSpace : struct, IDimensions
{
    private readonly Space space = setup.Space;
    private readonly Box<TSpace> box = new(setup.Space);

    /// <summary>The centre of the central site, where a seed is placed.</summary>
    public Point Centre { get; } = CentreOf(setup.Space, setup.Space.CentralSite);

    [MethodImpl(Hot)]
    public Point Anywhere() => Scatter(default, space.Length);

    /// <summary>Replaces each population by its start.</summary>
    public void Start(Population<TSpace>[] populations)
    {
        int room = GrowthLimit.LargestStart;
        for (int species = 0; species < populations.Length; species++)
        {
            populations[species].Clear();
            Start(setup.Starts[species], populations[species], room);
            populations[species].Settle();
            room -= populations[species].Count;
        }
    }

    private static Point CentreOf(Space space, int site) =>
        new(space.Centre(site, 0), TSpace.Count > 1 ? space.Centre(site, 1) : 0, TSpace.Count > 2 ? space.Centre(site, 2) : 0);

    private void Start(Start start, Population<TSpace> population, int room)
    {
        switch (start)
        {
            case UniformStart uniform:
                for (int left = Reserve(uniform.Density * setup.Model.V * space.Volume); left > 0; left--)
                    population.Append(Anywhere());
                break;
            case SeedStart seed:
                for (int left = Reserve(seed.Individuals); left > 0; left--)
                    population.Append(Centre);
                break;
            case PointsStart { Points: var points }:
                for (int index = 0, count = Reserve(points.Count); index < count; index++)
                    population.Append(Stored(points.Coordinates, index));
                break;
            default:
                double[] densities = start.Densities(space, setup.Model.V);
                Follow(densities, Reserve(densities.Sum() * setup.Model.PatchVolume(space)), population);
                break;
        }

        int Reserve(double individuals)
        {
            if (!(individuals <= room))
            {
                throw setup.Model.Origin.Error(
                    FormattableString.Invariant(
                        $"The start has more than {GrowthLimit.LargestStart:N0} individuals off the lattice."),
                    "Lower the initial density, V or the length.");
            }
            int count = (int)Math.Round(individuals, MidpointRounding.AwayFromZero);
            population.Reserve(count);
            return count;
        }
    }

    /// <summary>Draws each of the rounded total independently: a site in proportion to its density, then a point in it.</summary>
    private void Follow(double[] densities, int count, Population<TSpace> population)
    {
        for (int site = 1; site < densities.Length; site++)
            densities[site] += densities[site - 1];
        while (population.Count < count)
        {
            int found = Array.BinarySearch(densities, random.NextUniform() * densities[^1]);
            if (found >= 0)
                continue;
            double Corner(int axis) => axis < TSpace.Count ? space.Index(~found, axis) * space.Spacing : 0;
            population.Append(Scatter(new(Corner(0), Corner(1), Corner(2)), space.Spacing));
        }
    }

    private Point Stored(double[][] axes, int index)
    {
        var point = new Point(axes[0][index], TSpace.Count > 1 ? axes[1][index] : 0, TSpace.Count > 2 ? axes[2][index] : 0);
        return double.IsFinite(point.X + point.Y + point.Z)
            ? box.Image(point)
            : throw setup.Model.Origin.Error("A stored position is not finite.", "Give positions inside the box.");
    }

    [MethodImpl(Inline)]
    private Point Scatter(Point corner, double side) => new(
        Along(corner.X, side), TSpace.Count > 1 ? Along(corner.Y, side) : 0, TSpace.Count > 2 ? Along(corner.Z, side) : 0);

    [MethodImpl(Inline)]
    private double Along(double from, double side) =>
        Math.Min(from + side * random.NextUniform(), Math.BitDecrement(space.Length));
}
