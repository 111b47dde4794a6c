using Mesoscope.Models;
using Mesoscope.Models.Parsing;

namespace Mesoscope.Tests;

/// <summary>Short ways to write a model and a setup in a test.</summary>
internal static class TestModels
{
    /// <summary>A model on patches with one diffusion constant and one initial density for all species.</summary>
    public static Model Reactions(string[] reactions, double diffusion = 0, double initial = 1, double v = 1)
    {
        var bare = new ModelDefinition("test") { Reactions = [.. reactions.Select(text => new Written(text))] };
        return (bare with
        {
            Parameters = [new("V", v)],
            Species = [.. bare.Resolve()
                .Species.Select(one => new SpeciesDefinition(one.Name) { Diffusion = diffusion, Initial = initial })],
        }).Resolve();
    }

    /// <summary>One field <c>rho</c> with a given drift and variance.</summary>
    public static Model Field(string drift, string variance, double diffusion = 0, double initial = 1) =>
        new ModelDefinition("test")
        {
            Species = [new("rho") { Drift = drift, Variance = variance, Diffusion = diffusion, Initial = initial }],
        }.Resolve();

    /// <summary>Plankton whose steady state is (1/3, 2/3).</summary>
    public static Model Plankton(double grazerDiffusion, double v = 1) => new ModelDefinition("plankton")
    {
        Reactions = ["P -> 2 P : 0.5", "2 P -> 3 P : 0.5", "P + H -> 2 H : 1", "2 H -> H : 0.5"],
        Parameters = [new("V", v)],
        Species = [new("P") { Diffusion = 1, Initial = "1 / 3" }, new("H") { Diffusion = grazerDiffusion, Initial = "2 / 3" }],
    }.Resolve();

    /// <summary>Brownian bugs with R = 0.1 and Ns = 50.</summary>
    public static Model Bugs(double mu = 0.7, double diffusion = 1e-5, string kernel = "neighbours") =>
        new ModelDefinition("bugs")
        {
            Habitat = Habitat.OffLattice,
            Reactions = [$"A -> 2 A : max(0, (1 + mu) / 2 - {kernel}(A, 0.1) / 50)", "A -> 0 : (1 - mu) / 2"],
            Parameters = [new("mu", mu)],
            Species = [new("A") { Diffusion = diffusion, Initial = 1100 }],
        }.Resolve();

    /// <summary>The model in a box, from its own initial densities.</summary>
    public static Setup In(this Model model, Space space, Integration? integration = null) => new(
        model,
        space,
        [.. model.Species.Select<Species,
            Start>(one => one.Initial is Constant c ? new UniformStart(c.Value) : new ProfileStart(one.Initial, default))],
        integration ?? new(0.1));
}
