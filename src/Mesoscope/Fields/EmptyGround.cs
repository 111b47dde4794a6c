using Mesoscope.Fields.Compilation;
using Mesoscope.Fields.Kernels;
using Mesoscope.Fields.Schemes;
using Mesoscope.Models;

namespace Mesoscope.Fields;

/// <summary>The uniform state in which nothing happens, so that the regions that are in it need no steps.</summary>
internal static class EmptyGround
{
    /// <summary>A field with a source, such as water, counts as on the ground within this share of its steady value.</summary>
    public const double Tolerance = 1e-5;

    /// <summary>
    /// 0 for the species without a source and the steady state of the others, or null if there is no such state.
    /// </summary>
    public static double[]? Of(Setup setup, LangevinEquation equation, ImmutableArray<FieldTerms> fields)
    {
        var species = setup.Model.Species;
        var flow = new UniformFlow(equation.Drifts, setup.Space.Dimensions);
        double[]? ground = [.. setup.Starts.Select(
            (start, index) => species[index].HasSource && start is UniformStart uniform ? uniform.Density : 0)];
        if (species.Any(one => one.HasSource))
        {
            // After a uniform start, no large region is ever left alone for long enough.
            if (setup.Starts.All(start => start is UniformStart)
                || fields.Any(field => species[field.Species].HasSource && !CanRest(field, setup)))
                return null;
            ground = flow.With([.. equation.Drifts.Select((drift, index) => species[index].HasSource ? drift.Guarded() : 0)])
                .SteadyStateFrom(ground);
        }
        return ground is not null && fields.All(field => Rests(field.Species)) ? ground : null;

        bool Rests(int index) =>
            species[index].HasSource || (Vanishes(equation.Drifts[index]) && Vanishes(equation.Variances[index]));
        bool Vanishes(Formula formula) => formula.Guarded().Evaluate(flow.At(ground)) == 0;
    }

    /// <summary>How many cells one step can carry a departure from the ground.</summary>
    public static int ReachOfStep(Setup setup, LangevinEquation equation, int stages)
    {
        // A kernel carries it only through a term that can do without a local population, such as the dispersal of seeds.
        var kernels =
            from formula in equation.Drifts.Concat(equation.Variances)
            from term in Polynomial.Of(formula).Terms
            where !term.Factors.Any(
                factor => factor is { Base: Density local, Power: > 0 } && !setup.Model.Species[local.Species].HasSource)
            from around in term.ToFormula().Variables().OfType<Neighbours>()
            select KernelWeights.ReachInCells(around.Kernel, setup.Space);
        return stages * kernels.Append(1).Max();
    }

    /// <summary>Noise, a loss at the edge and a flow against a wall each keep a field with a source from being uniform.</summary>
    private static bool CanRest(FieldTerms field, Setup setup) => field.Noise == Noise.None && setup.Space.Boundary switch
    {
        Boundary.Periodic => true,
        Boundary.Reflecting => setup.Model.Species[field.Species].Velocity.All(component => component == 0),
        _ => false,
    };
}
