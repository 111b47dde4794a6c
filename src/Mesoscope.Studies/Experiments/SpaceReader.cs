using System.Numerics;
using Mesoscope.Models;
using Mesoscope.Studies.Toml;
using static System.FormattableString;

namespace Mesoscope.Studies.Experiments;

/// <summary>Reads the <c>[space]</c> table, with defaults that suit the model's patches or kernels.</summary>
internal static class SpaceReader
{
    public static Space Read(Section table, Model model)
    {
        int dimensions = table.Allow("dimensions", "length", "cells", "boundary").Count("dimensions", 0, 3) ?? 2;
        var (length, cells) = (table.Positive("length"), (double?)table.Count("cells", 1, Limits.Sites));
        Boundary boundary = table.Choice<Boundary>("boundary") ?? Boundary.Periodic;
        if (dimensions == 0)
            return Space.WellMixed;

        if (model.Kernels().ToList() is [_, ..] kernels)
        {
            length ??= double.Parse(Invariant($"{kernels.Max(kernel => kernel.Radius) * (dimensions == 3 ? 12 : 32):G12}"),
                System.Globalization.CultureInfo.InvariantCulture);
            double finest = kernels.Min(kernel => kernel.Radius / (kernel.Shape == KernelShape.TopHat && dimensions < 3 ? 8 : 4));
            cells ??= BitOperations.RoundUpToPowerOf2((ulong)Math.Clamp(Math.Ceiling(length.Value / finest - 1e-9), 1, 1e15));
        }
        length ??= cells ?? dimensions switch { 1 => 256, 2 => 64, _ => 32 };
        cells ??= model.Habitat == Habitat.OffLattice ? dimensions == 3 ? 32 : 128
            : double.IsInteger(length.Value) ? length
            : throw table.OriginOf("length").Error(
                Invariant($"The length {length} is not a whole number of patches of side 1."),
                "Round it, or give the number of cells too.");

        return Math.Pow(cells.Value, dimensions) <= Limits.Sites
            ? new(dimensions, length.Value, (int)cells, boundary)
            : throw table.OriginOf(table.Has("cells") ? "cells" : "length").Error(
                Invariant($"The lattice has {Math.Pow(cells.Value, dimensions):G3} sites, and the limit is {Limits.Sites:N0}."),
                "Give fewer cells, or a shorter length.");
    }
}
