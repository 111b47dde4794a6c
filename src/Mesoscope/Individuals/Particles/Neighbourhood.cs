using System.Runtime.CompilerServices;
using Mesoscope.Models;

namespace Mesoscope.Individuals.Particles;

/// <summary>All that serves one <see cref="Neighbours"/> term: its exact count, and bounds on it.</summary>
internal sealed class Neighbourhood<TSpace>
    where TSpace : struct, IDimensions
{
    private readonly Space space;

    public Neighbourhood(Neighbours term, Space space, double v)
    {
        (Term, this.space, Hash) = (term, space, new(space, term.Kernel));
        Divisor = Hash.Peak * v / term.Kernel.Height(TSpace.Count);
    }

    public Neighbours Term { get; }

    public SpatialHash<TSpace> Hash { get; }

    /// <summary>Kept only if some rate rises with the count.</summary>
    public CrowdingMap<TSpace>? Map { get; private set; }

    /// <summary>The count at which the term is 1.</summary>
    public double Divisor { get; }

    /// <summary>More than any count.</summary>
    public long Unreachable => GrowthLimit.MostIndividuals * Hash.Peak;

    public void KeepMap() => Map ??= new(space, Term.Kernel, Hash.Peak);

    public void FillMap(ReadOnlySpan<double> everybody) => Map?.Fill(everybody, Hash.OccupiedCells());

    /// <param name="everybody">The species' coordinates, after the change.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(Point point, ReadOnlySpan<double> everybody)
    {
        if (!Hash.TryAdd(point))
            Hash.Fill(everybody);
        Map?.Add(point);
    }

    /// <inheritdoc cref="Add"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Move(Point from, Point to, ReadOnlySpan<double> everybody)
    {
        if (!Hash.TryMove(from, to))
            Hash.Fill(everybody);
        Map?.Move(from, to);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Remove(Point point)
    {
        Hash.Remove(point);
        Map?.Remove(point);
    }
}
