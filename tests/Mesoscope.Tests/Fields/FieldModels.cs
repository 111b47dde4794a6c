using Mesoscope.Levels;
using Mesoscope.Models;
using Mesoscope.Models.Parsing;

namespace Mesoscope.Tests.Fields;

/// <summary>Equations and short ways to run them.</summary>
internal static class FieldModels
{
    public static Model DirectedPercolation(double a = 0.4) =>
        TestModels.Field(FormattableString.Invariant($"{a} * rho - rho^2"), "0.5 * rho", 0.25);

    /// <summary>Plants and water, whose ground is phi = rain.</summary>
    public static Model Shnerb(double rain = 0.6) => Pair(
        new("rho") { Drift = "rho * phi - 0.2 * rho", Variance = "2 * rho", Diffusion = 0.25, Initial = 1 },
        new("phi")
        {
            Drift = FormattableString.Invariant($"{rain} - 1.2 * rho * phi - phi"),
            Variance = "0",
            Diffusion = 0.25,
            Initial = rain
        });

    public static Model LevinSegel() => Pair(
        new("rho") { Drift = "0.4 * rho - rho * phi", Variance = "2 * rho", Diffusion = 0.25, Initial = 1 },
        new("phi") { Drift = "rho * phi - phi^2", Variance = "2 * rho * phi", Diffusion = 0.25, Initial = 1 });

    public static Model Pair(SpeciesDefinition first, SpeciesDefinition second) =>
        new ModelDefinition("test") { Species = [first, second], OrderParameter = first.Name }.Resolve();

    /// <summary>A box of unit cells.</summary>
    public static Space Box(int dimensions, int cells, Boundary boundary = Boundary.Periodic) =>
        new(dimensions, cells, cells, boundary);

    /// <summary>The same with a seed of the first species.</summary>
    public static Setup Seeded(this Setup setup, int individuals) =>
        setup with { Starts = setup.Starts.SetItem(0, new SeedStart(individuals)) };

    /// <summary>The same with the first species given site by site.</summary>
    public static Setup From(this Setup setup, Func<int, double> density) =>
        setup with
        {
            Starts = setup.Starts.SetItem(
            0, new GridStart([.. Enumerable.Range(0, setup.Space.Sites).Select(density)]))
        };

    public static ISimulation RunTo(this Setup setup, double time, Level level = Level.Langevin, ulong seed = 1, int threads = 1)
    {
        var simulation = Simulation.Create(level, setup, seed, threads);
        simulation.AdvanceTo(time);
        return simulation;
    }

    public static double[] Grid(this ISimulation simulation, int species = 0) => simulation.Observe().Grid(species);

    public static Tally Tally(this ISimulation simulation, string words) =>
        simulation.Tallies.First(tally => tally.What.Contains(words, StringComparison.Ordinal));
}
