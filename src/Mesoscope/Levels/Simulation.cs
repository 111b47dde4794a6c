using Mesoscope.Individuals.Particles;
using Mesoscope.Individuals.Patches;
using Mesoscope.Models;

namespace Mesoscope.Levels;

/// <summary>Chooses the engine for a level.</summary>
internal static class Simulation
{
    /// <param name="threads">How many threads the one simulation may use. They do not change its numbers.</param>
    public static ISimulation Create(Level level, Setup setup, ulong seed, int threads = 1) => level switch
    {
        Level.Individual when setup.Model.Habitat == Habitat.Patches || setup.Space.Dimensions == 0 => new PatchSimulation(setup, seed),
        Level.Individual => ParticleSimulation.Create(setup, seed),
        _ => throw new ArgumentOutOfRangeException(nameof(level), $"{setup.Model.Name} {seed} {threads}"),
    };
}
